// The URLs of a config. They may hold credentials, so no error here quotes one.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace txgate {

struct HostPort {
    /// An IPv6 address has no brackets here.
    std::string host;
    std::optional<std::uint16_t> port;

    /// With brackets where they are needed.
    [[nodiscard]] std::string text() const;

    bool operator==(const HostPort&) const = default;
};

/// "host", "host:80" or "[::1]:80".
std::optional<HostPort> parse_host_port(std::string_view text);

struct Url {
    /// In lower case.
    std::string scheme;
    /// Both without their %XX escapes.
    std::string user;
    std::string password;
    /// At least one. Commas separate more.
    std::vector<HostPort> hosts;
    /// The path and the query. It starts with "/".
    std::string target;

    /// The scheme and hosts alone, for logs: providers put keys in the path too.
    [[nodiscard]] std::string origin() const;

    bool operator==(const Url&) const = default;
};

std::optional<Url> parse_url(std::string_view text);

/// The URL with "REDACTED" for its credentials, and for an HTTP or WebSocket one's path and query.
std::string without_secrets(std::string_view text);

/// A malformed escape stays as it is.
std::string percent_decoded(std::string_view text);

}  // namespace txgate
