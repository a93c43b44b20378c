#include "base/address.hpp"

#include <random>

#include "base/hex.hpp"
#include "base/text.hpp"

namespace txgate {

std::optional<Address> parse_address(std::string_view text) {
    return parse_fixed_hex<20>(trim(text));
}

std::uint64_t random_seed() {
    std::random_device device;
    return std::uniform_int_distribution<std::uint64_t>()(device);
}

}  // namespace txgate
