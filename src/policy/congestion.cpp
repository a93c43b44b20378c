#include "policy/congestion.hpp"

#include <algorithm>

namespace txgate {

void CongestionTracker::sample(std::size_t levels_reached, TimeNs now_ns,
                               const CongestionOptions& options) {
    reached_since_ns.resize(levels_reached, now_ns);
    multiplier = 1;
    for (std::size_t i = 0; i < levels_reached; ++i) {
        if ((now_ns - reached_since_ns[i]) / kSecondNs >=
            static_cast<std::int64_t>(options.min_period_seconds)) {
            multiplier = options.levels[i].multiplier;
        }
    }
}

std::size_t levels_reached(std::int64_t used, std::int64_t capacity,
                           const CongestionOptions& options) {
    return static_cast<std::size_t>(std::count_if(
        options.levels.begin(), options.levels.end(),
        [&](const CongestionLevel& level) { return used >= level.threshold(capacity); }));
}

}  // namespace txgate
