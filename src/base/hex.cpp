#include "base/hex.hpp"

namespace txgate {
namespace {

constexpr std::string_view kDigits = "0123456789abcdef";
constexpr unsigned kNotADigit = 0x10;

constexpr auto kDigitValues = [] {
    std::array<std::uint8_t, 256> values{};
    values.fill(kNotADigit);
    for (std::uint8_t value = 0; value < 16; ++value) {
        values[static_cast<std::uint8_t>(kDigits[value])] = value;
        values[static_cast<std::uint8_t>("0123456789ABCDEF"[value])] = value;
    }
    return values;
}();

unsigned digit_value(char digit) {
    return kDigitValues[static_cast<std::uint8_t>(digit)];
}

}  // namespace

std::string_view without_hex_prefix(std::string_view text) {
    return text.starts_with("0x") || text.starts_with("0X") ? text.substr(2) : text;
}

bool is_hex_digits(std::string_view digits) {
    unsigned seen = 0;
    for (const char digit : digits) {
        seen |= digit_value(digit);
    }
    return seen < kNotADigit;
}

bool decode_hex(std::string_view text, std::span<std::uint8_t> out) {
    const std::string_view digits = without_hex_prefix(text);
    if (digits.size() != 2 * out.size()) {
        return false;
    }
    unsigned seen = 0;
    for (std::size_t i = 0; i < out.size(); ++i) {
        const unsigned high = digit_value(digits[2 * i]);
        const unsigned low = digit_value(digits[2 * i + 1]);
        seen |= high | low;
        out[i] = static_cast<std::uint8_t>(high << 4U | low);
    }
    return seen < kNotADigit;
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
