#pragma once

#include <array>
#include <boost/container_hash/hash.hpp>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string_view>

namespace txgate {

using Address = std::array<std::uint8_t, 20>;
using TxHash = std::array<std::uint8_t, 32>;

/// Letter case is not checked: EIP-55 and EIP-1191 spell the same address differently.
std::optional<Address> parse_address(std::string_view text);

/// A different value on each call, from the operating system.
std::uint64_t random_seed();

/// For an address or another array of bytes. It is seeded, so that nobody can choose keys that
/// collide.
struct AddressHash {
    std::uint64_t seed = random_seed();

    template <std::size_t Size>
    std::size_t operator()(const std::array<std::uint8_t, Size>& bytes) const {
        std::array<std::uint64_t, (Size + 7) / 8> words{};
        std::memcpy(words.data(), bytes.data(), Size);
        std::size_t hash = seed;
        for (const std::uint64_t word : words) {
            boost::hash_combine(hash, word);
        }
        return hash;
    }
};

}  // namespace txgate
