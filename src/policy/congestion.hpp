// Congestion pricing: a multiplier that applies once a bucket has stayed full for a while.
#pragma once

#include <optional>
#include <vector>

#include "base/time.hpp"

namespace txgate {

struct CongestionLevel {
    std::int64_t percent = 0;
    std::uint64_t multiplier = 1;

    /// Hedera divides first.
    [[nodiscard]] std::int64_t threshold(std::int64_t capacity) const {
        return capacity / 100 * percent;
    }

    bool operator==(const CongestionLevel&) const = default;
};

struct CongestionOptions {
    /// Both members rise strictly. Empty turns congestion pricing off.
    std::vector<CongestionLevel> levels{{90, 10}, {95, 25}, {99, 100}};
    std::uint64_t min_period_seconds = 60;

    bool operator==(const CongestionOptions&) const = default;
};

struct CongestionTracker {
    /// When each level that is now reached was first reached, lowest first.
    std::vector<TimeNs> reached_since_ns;
    std::uint64_t multiplier = 1;

    /// One dip below a level forgets how long it had lasted.
    void sample(std::size_t levels_reached, TimeNs now_ns, const CongestionOptions& options);
};

/// How many of the levels a bucket has reached.
std::size_t levels_reached(std::int64_t used, std::int64_t capacity,
                           const CongestionOptions& options);

}  // namespace txgate
