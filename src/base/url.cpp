#include "base/url.hpp"

#include <algorithm>

#include "base/amount.hpp"
#include "base/hex.hpp"
#include "base/text.hpp"

namespace txgate {
namespace {

bool is_host_character(char c) {
    return (c >= '0' && c <= ':') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '.' ||
           c == '-' || c == '_';
}

}  // namespace

std::string HostPort::text() const {
    return (host.find(':') == std::string::npos ? host : "[" + host + "]") +
           (port ? ":" + std::to_string(*port) : "");
}

std::optional<HostPort> parse_host_port(std::string_view text) {
    const bool bracketed = text.starts_with('[');
    const std::size_t host_end = text.find(bracketed ? ']' : ':');
    if (bracketed && host_end == std::string_view::npos) {
        return std::nullopt;
    }
    HostPort result{
        std::string(bracketed ? text.substr(1, host_end - 1) : text.substr(0, host_end)),
        std::nullopt};
    text.remove_prefix(result.host.size() + (bracketed ? 2 : 0));
    if (!text.empty()) {
        const std::optional<Amount> port = parse_amount(text.substr(1));
        if (text.front() != ':' || !port || *port > UINT16_MAX) {
            return std::nullopt;
        }
        result.port = static_cast<std::uint16_t>(port->words[0]);
    }
    if (result.host.empty() || !std::ranges::all_of(result.host, is_host_character)) {
        return std::nullopt;
    }
    return result;
}

std::string Url::origin() const {
    std::string text;
    for (const HostPort& host : hosts) {
        text += (text.empty() ? scheme + "://" : ",") + host.text();
    }
    return text;
}

std::optional<Url> parse_url(std::string_view text) {
    const std::size_t scheme_end = text.find("://");
    if (scheme_end == std::string_view::npos ||
        std::ranges::any_of(text, [](char c) { return c <= ' ' || c > '~'; })) {
        return std::nullopt;
    }
    Url url;
    url.scheme = to_lower(text.substr(0, scheme_end));
    text.remove_prefix(scheme_end + 3);
    std::string_view authority = text.substr(0, text.find_first_of("/?"));
    text.remove_prefix(authority.size());
    url.target = (text.starts_with('/') ? "" : "/") + std::string(text);
    if (const std::size_t at = authority.rfind('@'); at != std::string_view::npos) {
        const std::size_t colon = std::min(at, authority.find(':'));
        url.user = percent_decoded(authority.substr(0, colon));
        url.password =
            colon < at ? percent_decoded(authority.substr(colon + 1, at - colon - 1)) : "";
        authority.remove_prefix(at + 1);
    }
    for (const std::string_view item : split(authority, ',')) {
        const std::optional<HostPort> host = parse_host_port(item);
        if (!host) {
            return std::nullopt;
        }
        url.hosts.push_back(*host);
    }
    return url;
}

std::string without_secrets(std::string_view text) {
    const std::optional<Url> url = parse_url(text);
    if (!url) {
        return text.empty() ? "" : "REDACTED";
    }
    std::string shown = url->origin();
    if (!url->user.empty() || !url->password.empty()) {
        shown.insert(url->scheme.size() + 3, "REDACTED@");
    }
    if (url->target != "/") {
        shown += url->scheme.starts_with("redis") ? url->target : "/REDACTED";
    }
    return shown;
}

std::string percent_decoded(std::string_view text) {
    std::string decoded;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const auto byte = text[i] == '%' ? parse_fixed_hex<1>(text.substr(i + 1, 2)) : std::nullopt;
        decoded += byte ? static_cast<char>(byte->front()) : text[i];
        i += byte ? 2U : 0U;
    }
    return decoded;
}

}  // namespace txgate
