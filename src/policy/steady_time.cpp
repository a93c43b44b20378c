#include "policy/steady_time.hpp"

#include <algorithm>

namespace txgate {

void SteadyTime::advance(TimeMs caller_ms, TimeMs patience_ms) {
    constexpr std::size_t kMaxAbandoned = 16;
    const TimeMs steady_ms = now_ms();
    const TimeMs step_ms = caller_ms - current.caller_ms;
    if (step_ms < -patience_ms) {
        if (abandoned.size() < kMaxAbandoned) {
            abandoned.push_back(current);
        }
        current = {caller_ms, steady_ms - caller_ms};
        return;
    }
    if (step_ms <= 0) {
        return;
    }
    current.caller_ms = caller_ms;
    const bool leapt = step_ms > patience_ms;
    const auto rejoined =
        std::find_if(abandoned.begin(), abandoned.end(), [&](const Timeline& old) {
            return caller_ms + (leapt ? patience_ms : 0) >= old.caller_ms;
        });
    if (rejoined != abandoned.end() && leapt) {
        current.caller_ms = std::max(caller_ms, rejoined->caller_ms);
        current.offset_ms = std::max(rejoined->offset_ms, steady_ms - current.caller_ms);
    }
    abandoned.erase(rejoined, abandoned.end());
}

}  // namespace txgate
