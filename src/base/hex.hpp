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
