// Numbers as they travel to and from the scripts in Redis: little-endian doubles.
#pragma once

#include <array>
#include <bit>
#include <boost/endian/conversion.hpp>

#include "base/hex.hpp"
#include "store/redis_connection.hpp"

namespace txgate {

template <typename... Numbers>
std::string packed(Numbers... numbers) {
    const std::array words{boost::endian::native_to_little(
        std::bit_cast<std::uint64_t>(static_cast<double>(numbers)))...};
    return {reinterpret_cast<const char*>(words.data()), sizeof(words)};
}

/// The first Count numbers. Throws RedisError.
template <std::size_t Count>
std::array<double, Count> unpacked(std::string_view bytes) {
    if (bytes.size() < Count * sizeof(double)) {
        throw RedisError("a key under cluster.prefix holds something that is not txgate's");
    }
    std::array<double, Count> numbers{};
    for (std::size_t i = 0; i < Count; ++i) {
        numbers[i] = std::bit_cast<double>(
            boost::endian::load_little_u64(&as_bytes(bytes)[i * sizeof(double)]));
    }
    return numbers;
}

}  // namespace txgate
