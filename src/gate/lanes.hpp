// Lets many threads decide at once without writing to the same memory. Each thread uses one lane,
// which has its own lock, counters, and reference to the rules. A change visits every lane.
#pragma once

#include <atomic>
#include <mutex>

#include "gate/batch_nonces.hpp"
#include "gate/rules.hpp"
#include "gate/verdict.hpp"

namespace txgate {

struct Counters {
    /// Passed every rule, or were exempt. It includes those undone later.
    std::uint64_t admitted = 0;
    std::uint64_t exempt = 0;
    std::uint64_t undone = 0;
    RuleCounts refused;
    /// Admitted only because of a dry run.
    RuleCounts would_refuse;

    void add(const Counters& other) {
        admitted += other.admitted;
        exempt += other.exempt;
        undone += other.undone;
        for (const Rule rule : kRules) {
            refused[rule] += other.refused[rule];
            would_refuse[rule] += other.would_refuse[rule];
        }
    }
};

/// One time from the caller, on the gate's two steady clocks.
struct Moment {
    struct Reading {
        TimeMs now_ms = 0;
        /// How long this clock will stand still, because the caller's has stepped back.
        TimeMs lag_ms = 0;

        /// The caller's wait until this clock shows `time_ms`.
        [[nodiscard]] std::optional<TimeMs> wait_until(std::optional<TimeMs> time_ms) const {
            return time_ms ? std::optional(std::max<TimeMs>(1, *time_ms - now_ms + lag_ms))
                           : std::nullopt;
        }
    };

    TimeMs caller_ms = -1;
    Reading quota;
    Reading load;

    [[nodiscard]] QuotaTime quota_time() const {
        return {quota.now_ms,
                quota.now_ms - quota.lag_ms - std::clamp<TimeMs>(caller_ms, 0, kMaxTimeMs)};
    }
};

struct alignas(64) Lane {
    std::mutex mutex;
    std::shared_ptr<const Rules> rules;
    Moment moment;
    LoadMeter meter;
    /// The second that `meter` belongs to.
    std::int64_t second = -1;
    Counters counters;
    BatchNonces batch;
};

class Lanes {
public:
    Lane& of_this_thread() {
        static std::atomic<std::size_t> thread_count = 0;
        thread_local const std::size_t thread_number = thread_count++;
        return lanes_[thread_number % lanes_.size()];
    }

    /// REQUIRES: this thread holds no lane.
    template <typename Visit>
    void for_each(Visit visit) {
        for (Lane& lane : lanes_) {
            const std::lock_guard lock(lane.mutex);
            visit(lane);
        }
    }

private:
    std::array<Lane, 16> lanes_;
};

}  // namespace txgate
