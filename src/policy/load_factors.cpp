#include "policy/load_factors.hpp"

#include <utility>

namespace txgate {

bool LoadFactors::raise() {
    if (!std::exchange(raising, true)) {
        return false;
    }
    const std::uint64_t start = std::max(local, remote);
    const auto raised =
        static_cast<std::uint32_t>(std::min<std::uint64_t>(kMaxLocalFactor, start + start / 4));
    return std::exchange(local, raised) != raised;
}

bool LoadFactors::lower() {
    raising = false;
    const std::uint32_t lowered = std::max(kLoadBase, local - local / 4);
    return std::exchange(local, lowered) != lowered;
}

std::uint32_t LoadFactors::charged(bool privileged, bool charge_cluster) const {
    const std::uint32_t full = charge_cluster ? highest() : std::max(local, remote);
    const std::uint32_t others = std::max(remote, cluster);
    return privileged && others < full && full < std::uint64_t{4} * others ? others : full;
}

}  // namespace txgate
