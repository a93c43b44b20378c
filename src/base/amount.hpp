// A 256-bit unsigned amount. It is a plain value; whatever does not fit one machine word is
// computed by Boost.Multiprecision, which stays out of this header for the sake of build time.
#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace txgate {

struct Amount {
    /// Least significant first.
    std::array<std::uint64_t, 4> words{};

    constexpr Amount() = default;
    // NOLINTNEXTLINE(google-explicit-constructor): widening an integer loses nothing.
    constexpr Amount(std::uint64_t value) : words{value, 0, 0, 0} {}

    static constexpr Amount max() {
        Amount all_ones;
        all_ones.words.fill(UINT64_MAX);
        return all_ones;
    }

    [[nodiscard]] constexpr bool fits_64_bits() const {
        return (words[1] | words[2] | words[3]) == 0;
    }

    friend constexpr bool operator==(const Amount&, const Amount&) = default;
    friend constexpr std::strong_ordering operator<=>(const Amount& a, const Amount& b) {
        for (std::size_t i = 3; i > 0; --i) {
            if (a.words[i] != b.words[i]) {
                return a.words[i] <=> b.words[i];
            }
        }
        return a.words[0] <=> b.words[0];
    }
};

Amount saturating_add(const Amount& a, const Amount& b);

/// REQUIRES: a >= b.
Amount difference(const Amount& a, const Amount& b);

/// floor(amount * numerator / denominator) from the exact product, or Amount::max() if larger.
/// REQUIRES: denominator > 0.
Amount scale(const Amount& amount, std::uint64_t numerator, std::uint64_t denominator);

/// The nearest double.
double to_double(const Amount& amount);

std::string to_decimal(const Amount& amount);

/// Decimal digits, or hex digits after "0x". Nothing if malformed or wider than 256 bits.
std::optional<Amount> parse_amount(std::string_view text);

/// REQUIRES: at most 32 bytes.
Amount amount_from_big_endian(std::span<const std::uint8_t> bytes);
std::array<std::uint8_t, 32> to_big_endian(const Amount& amount);

/// Bytes needed without leading zeros: 0 for zero.
std::size_t significant_bytes(const Amount& amount);

}  // namespace txgate
