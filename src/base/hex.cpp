#include "base/hex.hpp"

namespace txgate {
namespace {

constexpr std::string_view kDigits = "0123456789abcdef";

}  // namespace

std::string_view without_hex_prefix(std::string_view text) {
    return text.starts_with("0x") || text.starts_with("0X") ? text.substr(2) : text;
}

bool is_hex_digits(std::string_view digits) {
    // Calldata is most of a dump. Blocks of a fixed size, with no table, become vector
    // instructions.
    constexpr std::size_t kBlock = 64;
    for (; digits.size() >= kBlock; digits.remove_prefix(kBlock)) {
        std::uint8_t bad = 0;
        for (std::size_t i = 0; i < kBlock; ++i) {
            const auto c = static_cast<std::uint8_t>(digits[i]);
            bad |= static_cast<std::uint8_t>(
                static_cast<int>(static_cast<std::uint8_t>(c - '0') > 9) &
                static_cast<int>(static_cast<std::uint8_t>((c | 0x20U) - 'a') > 5));
        }
        if (bad != 0) {
            return false;
        }
    }
    unsigned seen = 0;
    for (const char digit : digits) {
        seen |= hex_digit_value(digit);
    }
    return seen < kNotAHexDigit;
}

bool decode_hex(std::string_view text, std::span<std::uint8_t> out) {
    const std::string_view digits = without_hex_prefix(text);
    if (digits.size() != 2 * out.size()) {
        return false;
    }
    unsigned seen = 0;
    for (std::size_t i = 0; i < out.size(); ++i) {
        const unsigned high = hex_digit_value(digits[2 * i]);
        const unsigned low = hex_digit_value(digits[2 * i + 1]);
        seen |= high | low;
        out[i] = static_cast<std::uint8_t>(high << 4U | low);
    }
    return seen < kNotAHexDigit;
}

std::optional<Bytes> parse_hex(std::string_view text) {
    Bytes bytes(without_hex_prefix(text).size() / 2);
    if (!decode_hex(text, bytes)) {
        return std::nullopt;
    }
    return bytes;
}

std::string to_hex(ByteView bytes) {
    std::string text = "0x";
    text.reserve(2 + 2 * bytes.size());
    for (const std::uint8_t byte : bytes) {
        text += kDigits[byte >> 4U];
        text += kDigits[byte & 0xfU];
    }
    return text;
}

}  // namespace txgate
