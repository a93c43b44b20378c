// The slow half of a gate. It keeps the clocks, the head, the load and the config under one lock,
// and hands the rules that follow from them to the lanes. It is thread-safe.
//
// Lock order: this, then a lane, then a shard or the throttles.
// So a thread that holds a lane never calls it.
#pragma once

#include "gate/conditions.hpp"
#include "gate/lanes.hpp"

namespace txgate {

/// How things stand at some moment, worked out without moving the gate there.
struct Outlook {
    Conditions conditions;
    std::shared_ptr<const Rules> rules;
    /// The moment on the quota clock. Unlike a decision's, it may lie in the past.
    TimeMs quota_ms = 0;
    ThrottleUse throttles{};
};

class Coordinator {
public:
    Coordinator(Config config, Conditions conditions, Lanes& lanes, SharedThrottles& throttles);

    /// Whether advance() would give the same moment again.
    [[nodiscard]] bool is_current(const Moment& moment, TimeMs caller_ms) const {
        return moment.caller_ms == caller_ms &&
               latest_caller_ms_.load(std::memory_order_relaxed) == caller_ms;
    }

    /// Takes every step that is due by this time.
    Moment advance(TimeMs caller_ms);

    /// True once in each cleaner period.
    bool claim_cleaning();

    void set_head(const ChainHead& head);
    void add_block(const MinedBlock& block);
    void report_overload(bool overloaded, TimeMs caller_ms);
    void forget_host_overload();
    void report_factor(LoadSource source, std::string_view peer, std::uint32_t factor,
                       TimeMs caller_ms);
    void set_fleet(std::uint32_t factor, std::uint64_t members);
    void reconfigure(Config config);

    [[nodiscard]] std::shared_ptr<const Rules> rules() const;
    [[nodiscard]] Conditions conditions();
    [[nodiscard]] Outlook outlook(TimeMs caller_ms);

private:
    // REQUIRES: mutex_ is held.
    Moment advance_locked(TimeMs caller_ms);
    void collect_meters(std::int64_t second);
    void publish();

    Lanes& lanes_;
    SharedThrottles& throttles_;
    alignas(64) std::atomic<TimeMs> latest_caller_ms_ = -1;
    alignas(64) mutable std::mutex mutex_;
    std::shared_ptr<const Settings> settings_;
    Conditions conditions_;
    PriceTracker tracker_;
    std::shared_ptr<const Rules> rules_;
    TimeMs next_load_step_ms_ = 0;
};

}  // namespace txgate
