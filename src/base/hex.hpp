// Hex text. Readers take any letter case, with or without "0x"; writers give "0x" and lower case.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace txgate {

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;

inline constexpr unsigned kNotAHexDigit = 0x10;

/// From 0 to 15, or kNotAHexDigit.
inline unsigned hex_digit_value(char digit) {
    static constexpr auto kValues = [] {
        std::array<std::uint8_t, 256> values{};
        values.fill(kNotAHexDigit);
        for (std::uint8_t value = 0; value < 16; ++value) {
            values[static_cast<std::uint8_t>("0123456789abcdef"[value])] = value;
            values[static_cast<std::uint8_t>("0123456789ABCDEF"[value])] = value;
        }
        return values;
    }();
    return kValues[static_cast<std::uint8_t>(digit)];
}

std::string_view without_hex_prefix(std::string_view text);

/// Whether every character is a hex digit.
bool is_hex_digits(std::string_view digits);

/// False unless the text holds exactly out.size() bytes.
bool decode_hex(std::string_view text, std::span<std::uint8_t> out);

std::optional<Bytes> parse_hex(std::string_view text);

template <std::size_t Size>
std::optional<std::array<std::uint8_t, Size>> parse_fixed_hex(std::string_view text) {
    std::array<std::uint8_t, Size> bytes{};
    return decode_hex(text, bytes) ? std::optional(bytes) : std::nullopt;
}

std::string to_hex(ByteView bytes);

inline ByteView as_bytes(std::string_view text) {
    return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

inline std::string_view as_chars(ByteView bytes) {
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

}  // namespace txgate
