// Whether the node is slow to take transactions. Slow queries do not count, since a higher fee
// floor would not relieve them, nor do sends that the node refuses, which are free at any price.
#pragma once

#include <algorithm>
#include <list>

#include "base/time.hpp"

namespace txgate::gateway {

class SendMeter {
public:
    using Ticket = std::list<TimeMs>::iterator;

    Ticket start(TimeMs now_ms) { return started_ms_.insert(started_ms_.end(), now_ms); }

    void finish(Ticket ticket, bool was_accepted, TimeMs now_ms, TimeMs slow_ms) {
        if (was_accepted) {
            ++(now_ms - *ticket > slow_ms ? slow_ : quick_);
        }
        started_ms_.erase(ticket);
    }

    /// Whether most sends since the last call were slow, counting those that still wait.
    bool take_verdict(TimeMs now_ms, TimeMs slow_ms) {
        const auto overdue = std::ranges::count_if(
            started_ms_, [&](TimeMs start_ms) { return now_ms - start_ms > slow_ms; });
        const bool is_slow = slow_ms > 0 && slow_ + overdue > quick_;
        slow_ = quick_ = 0;
        return is_slow;
    }

private:
    std::list<TimeMs> started_ms_;
    std::int64_t slow_ = 0;
    std::int64_t quick_ = 0;
};

}  // namespace txgate::gateway
