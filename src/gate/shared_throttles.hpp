// A gate's throttles behind one lock, carried across reloads and restarts. It is thread-safe, and
// calls nothing while it holds its lock. Times are on the load clock unless stated.
#pragma once

#include <mutex>

#include "gate/config.hpp"
#include "policy/steady_time.hpp"

namespace txgate {

struct ThrottleReceipt {
    /// Tells which definitions were charged. 0 if nothing was.
    std::uint32_t generation = 0;
    ThrottleRequest request;
};

struct ThrottleOutcome {
    bool admitted = true;
    bool by_gas = false;
    /// The bucket that refused, or empty. The text lasts as long as the gate, and ends in a zero.
    std::string_view bucket{};
    std::optional<TimeMs> passes_at_ms;
};

/// Each share runs from 0 for empty to 1 for full.
struct ThrottleUse {
    std::vector<std::pair<std::string, double>> buckets;
    std::optional<double> gas;
    std::optional<double> execution_gas;
};

class SharedThrottles {
public:
    /// `stored` is an earlier save(), or empty. Throws InputError if it is malformed.
    SharedThrottles(const Config& config, std::string_view stored);

    /// A bucket that keeps its name stays as full as it was.
    void reconfigure(const Config& config);

    /// The size of the fleet, for cluster.split_throttles. REQUIRES: members > 0.
    void set_members(std::uint64_t members, const Config& config);

    OperationId operation_id(std::string_view name);

    ThrottleOutcome take(const TxFacts& tx, TimeMs now_ms, ThrottleReceipt& receipt);
    ThrottleOutcome take_query(OperationId operation, TimeMs now_ms);
    void give_back(const ThrottleReceipt& receipt);

    /// For a block builder. Its times are the caller's own, and move no other clock.
    ThrottleOutcome reserve_execution_gas(std::uint64_t gas, TimeMs caller_ms);
    void refund_execution_gas(std::uint64_t gas);

    /// Hedera samples congestion only at decisions, so a floor that turned everyone away would
    /// stay up for ever. Here, once no decision has come for a second, time alone is sampled too.
    Congestion advance(TimeMs now_ms);

    /// What advance() would give, and how full the buckets would be. It changes nothing.
    [[nodiscard]] std::pair<Congestion, ThrottleUse> outlook(TimeMs now_ms, TimeMs caller_ms) const;

    [[nodiscard]] std::string save() const;

private:
    // REQUIRES: mutex_ is held, or the object is being constructed.
    ThrottleOutcome take_locked(const ThrottleRequest& request, TimeMs now_ms);
    void configure(const Config& config);
    void restore(std::string_view stored);
    [[nodiscard]] std::string save_locked() const;

    mutable std::mutex mutex_;
    OperationNames operations_;
    /// Every name that a bucket has had.
    std::set<std::string> bucket_names_;
    std::vector<std::string_view> name_of_bucket_;
    /// Whatever decides what a charge means. Congestion starts anew when it changes.
    std::string fingerprint_;
    std::uint32_t generation_ = 0;
    std::atomic<std::uint64_t> members_ = 1;
    Throttles throttles_{{}, operations_};
    std::optional<GasBucket> execution_gas_;
    SteadyTime execution_time_;
};

}  // namespace txgate
