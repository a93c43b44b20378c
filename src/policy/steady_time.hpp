// Turns the caller's timestamps, which may step either way, into a time that never goes back.
#pragma once

#include <vector>

#include "base/time.hpp"

namespace txgate {

/// A step back within the patience makes time stand still until the caller catches up. After a
/// longer one, time runs on from where it was, so that a corrected clock freezes nothing. If the
/// caller then leaps forward to where it came from, that leap does not count as time passed.
struct SteadyTime {
    struct Timeline {
        /// The latest caller time seen on it.
        TimeMs caller_ms = 0;
        /// Steady time minus caller time.
        TimeMs offset_ms = 0;
    };

    Timeline current;
    /// The timelines that the caller stepped back from, oldest first.
    std::vector<Timeline> abandoned;

    void advance(TimeMs caller_ms, TimeMs patience_ms);

    [[nodiscard]] TimeMs now_ms() const { return current.caller_ms + current.offset_ms; }
};

}  // namespace txgate
