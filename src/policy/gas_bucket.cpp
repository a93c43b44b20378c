#include "policy/gas_bucket.hpp"

namespace txgate {

std::int64_t GasBucket::leaked_in(TimeNs elapsed_ns) const {
    if (elapsed_ns >= kSecondNs) {
        return gas_per_second;
    }
    if (compat && elapsed_ns > 0 && gas_per_second > INT64_MAX / elapsed_ns) {
        return INT64_MAX / kSecondNs;
    }
    // In two parts, so that neither product overflows.
    return (gas_per_second / kSecondNs * elapsed_ns) +
           (gas_per_second % kSecondNs * elapsed_ns / kSecondNs);
}

void GasBucket::leak(TimeNs now_ns) {
    if (now_ns > last_ns) {
        level -= std::min(level, leaked_in(now_ns - last_ns));
        last_ns = now_ns;
    }
}

bool GasBucket::reserve(std::uint64_t gas) {
    if (gas > static_cast<std::uint64_t>(gas_per_second - level)) {
        return false;
    }
    level += static_cast<std::int64_t>(gas);
    return true;
}

std::optional<TimeNs> GasBucket::wait_ns(std::uint64_t gas) const {
    if (gas > static_cast<std::uint64_t>(gas_per_second)) {
        return std::nullopt;
    }
    const std::int64_t excess = static_cast<std::int64_t>(gas) - (gas_per_second - level);
    // A search, so that the answer agrees with every rounding of the leak.
    TimeNs too_soon_ns = -1;
    TimeNs enough_ns = kSecondNs;
    while (enough_ns - too_soon_ns > 1) {
        const TimeNs middle_ns = (too_soon_ns + enough_ns) / 2;
        (leaked_in(middle_ns) >= excess ? enough_ns : too_soon_ns) = middle_ns;
    }
    return enough_ns;
}

}  // namespace txgate
