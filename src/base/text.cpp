#include "base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/locale/utf.hpp>
#include <charconv>
#include <cmath>
#include <numeric>
#include <system_error>

namespace txgate {
namespace {

bool is_space(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

char lower(char c) {
    return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

bool is_safe_to_show(std::uint32_t code_point) {
    const bool control = code_point < 0x20 || (code_point >= 0x7f && code_point < 0xa0);
    const bool layout_mark = (code_point >= 0x2028 && code_point <= 0x202e) ||
                             (code_point >= 0x2066 && code_point <= 0x2069);
    return code_point <= 0x10ffff && !control && !layout_mark;
}

}  // namespace

std::string_view trim(std::string_view text) {
    constexpr std::string_view kNoBreakSpace = "\xc2\xa0";
    while (!text.empty()) {
        if (is_space(text.front())) {
            text.remove_prefix(1);
        } else if (is_space(text.back())) {
            text.remove_suffix(1);
        } else if (text.starts_with(kNoBreakSpace)) {
            text.remove_prefix(kNoBreakSpace.size());
        } else if (text.ends_with(kNoBreakSpace)) {
            text.remove_suffix(kNoBreakSpace.size());
        } else {
            break;
        }
    }
    return text;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
    std::vector<std::string_view> parts;
    for (std::size_t end = 0; end != std::string_view::npos; text.remove_prefix(end + 1)) {
        end = text.find(separator);
        parts.push_back(text.substr(0, end));
    }
    return parts;
}

std::string to_lower(std::string_view text) {
    std::string lowered(text);
    std::transform(lowered.begin(), lowered.end(), lowered.begin(), lower);
    return lowered;
}

std::string printable(std::string_view text) {
    std::string shown;
    const char* const end = text.data() + text.size();
    for (const char* at = text.data(); at != end;) {
        const char* next = at;
        if (is_safe_to_show(boost::locale::utf::utf_traits<char>::decode(next, end))) {
            shown.append(at, next);
            at = next;
        } else {
            shown += fmt::format("\\x{:02x}", static_cast<std::uint8_t>(*at++));
        }
    }
    return shown;
}

std::string quote(std::string_view text) {
    constexpr std::size_t kShownBytes = 70;
    return "'" + printable(text.substr(0, kShownBytes)) +
           (text.size() > kShownBytes ? "...'" : "'");
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), std::size_t{0});
    for (const char letter : a) {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j < row.size(); ++j) {
            const std::size_t replaced = diagonal + (lower(letter) == lower(b[j - 1]) ? 0 : 1);
            diagonal = row[j];
            row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
        }
    }
    return row.back();
}

std::string_view nearest(std::string_view name, const std::vector<std::string_view>& candidates) {
    // A name that is part of a candidate was probably shortened, not mistyped.
    const auto distance = [&](std::string_view candidate) {
        const std::size_t edits = edit_distance(name, candidate);
        return candidate.find(name) == std::string_view::npos ? 8 * edits : edits;
    };
    return *std::min_element(candidates.begin(), candidates.end(),
                             [&](auto a, auto b) { return distance(a) < distance(b); });
}

std::optional<double> parse_double(std::string_view text) {
    double value = 0;
    const char* last = text.data() + text.size();
    const auto [end, error] = std::from_chars(text.data(), last, value);
    if (error != std::errc() || end != last || !std::isfinite(value)) {
        return std::nullopt;
    }
    return value;
}

std::string with_commas(std::uint64_t count) {
    std::string text = std::to_string(count);
    for (std::size_t at = text.size(); at > 3; at -= 3) {
        text.insert(at - 3, ",");
    }
    return text;
}

std::string counted(std::uint64_t count, std::string_view noun) {
    return fmt::format("{} {}{}", with_commas(count), noun, count == 1 ? "" : "s");
}

std::string compact(double value) {
    if (std::abs(value) < 999.5) {
        return fmt::format("{:.3g}", value);
    }
    double scaled = value;
    for (const char unit : std::string_view("kMGTP")) {
        scaled /= 1000;
        if (std::abs(scaled) < 999.5) {
            const int decimals =
                std::abs(scaled) < 9.995 ? 2 : static_cast<int>(std::abs(scaled) < 99.95);
            return fmt::format("{:.{}f}{}", scaled, decimals, unit);
        }
    }
    return fmt::format("{:.2e}", value);
}

std::string error_text(int error_number) {
    return std::generic_category().message(error_number);
}

}  // namespace txgate
