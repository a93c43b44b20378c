#include "base/amount.hpp"

#include <algorithm>
#include <bit>
#include <boost/multiprecision/cpp_int.hpp>
#include <charconv>

#include "base/hex.hpp"

namespace txgate {
namespace {

using Wide = boost::multiprecision::uint512_t;

Wide widen(const Amount& amount) {
    Wide wide;
    for (std::size_t i = amount.words.size(); i-- > 0;) {
        wide = (wide << 64U) | amount.words[i];
    }
    return wide;
}

std::optional<Amount> narrow(Wide wide) {
    Amount amount;
    for (std::uint64_t& word : amount.words) {
        word = static_cast<std::uint64_t>(wide & UINT64_MAX);
        wide >>= 64U;
    }
    return wide == 0 ? std::optional(amount) : std::nullopt;
}

std::optional<std::uint64_t> parse_word(std::string_view digits) {
    std::uint64_t word = 0;
    const char* last = digits.data() + digits.size();
    const auto [end, error] = std::from_chars(digits.data(), last, word);
    return error == std::errc() && end == last ? std::optional(word) : std::nullopt;
}

std::optional<Amount> parse_hex_digits(std::string_view digits) {
    constexpr std::size_t kWordDigits = 16;
    Amount amount;
    unsigned seen = 0;
    for (std::uint64_t& word : amount.words) {
        const std::size_t count = std::min(digits.size(), kWordDigits);
        for (const char digit : digits.substr(digits.size() - count)) {
            seen |= hex_digit_value(digit);
            word = (word << 4U) | hex_digit_value(digit);
        }
        digits.remove_suffix(count);
    }
    return digits.empty() && seen < kNotAHexDigit ? std::optional(amount) : std::nullopt;
}

std::optional<Amount> parse_decimal_digits(std::string_view digits) {
    constexpr std::size_t kMaxDigits = 78;
    if (const auto word = parse_word(digits)) {
        return Amount(*word);
    }
    if (digits.size() > kMaxDigits) {
        return std::nullopt;
    }
    Wide wide;
    for (const char digit : digits) {
        if (digit < '0' || digit > '9') {
            return std::nullopt;
        }
        wide = wide * 10 + static_cast<unsigned>(digit - '0');
    }
    return narrow(wide);
}

}  // namespace

Amount saturating_add(const Amount& a, const Amount& b) {
    if (a.fits_64_bits() && b.fits_64_bits() && a.words[0] <= UINT64_MAX - b.words[0]) {
        return a.words[0] + b.words[0];
    }
    return narrow(widen(a) + widen(b)).value_or(Amount::max());
}

Amount difference(const Amount& a, const Amount& b) {
    if (a.fits_64_bits()) {
        return a.words[0] - b.words[0];
    }
    return narrow(widen(a) - widen(b)).value_or(0);
}

Amount scale(const Amount& amount, std::uint64_t numerator, std::uint64_t denominator) {
    return narrow(widen(amount) * numerator / denominator).value_or(Amount::max());
}

double to_double(const Amount& amount) {
    return amount.fits_64_bits() ? static_cast<double>(amount.words[0])
                                 : widen(amount).convert_to<double>();
}

std::string to_decimal(const Amount& amount) {
    return amount.fits_64_bits() ? std::to_string(amount.words[0]) : widen(amount).str();
}

std::optional<Amount> parse_amount(std::string_view text) {
    std::string_view digits = without_hex_prefix(text);
    const bool is_hex = digits.size() != text.size();
    if (digits.empty()) {
        return std::nullopt;
    }
    digits.remove_prefix(std::min(digits.find_first_not_of('0'), digits.size() - 1));
    return is_hex ? parse_hex_digits(digits) : parse_decimal_digits(digits);
}

Amount amount_from_big_endian(std::span<const std::uint8_t> bytes) {
    Amount amount;
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        amount.words[i / 8] |= std::uint64_t{bytes[bytes.size() - 1 - i]} << (8 * (i % 8));
    }
    return amount;
}

std::array<std::uint8_t, 32> to_big_endian(const Amount& amount) {
    std::array<std::uint8_t, 32> bytes{};
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        bytes[31 - i] = static_cast<std::uint8_t>(amount.words[i / 8] >> (8 * (i % 8)));
    }
    return bytes;
}

std::size_t significant_bytes(const Amount& amount) {
    for (std::size_t i = amount.words.size(); i-- > 0;) {
        if (amount.words[i] != 0) {
            return 8 * i + 8 - static_cast<std::size_t>(std::countl_zero(amount.words[i])) / 8;
        }
    }
    return 0;
}

}  // namespace txgate
