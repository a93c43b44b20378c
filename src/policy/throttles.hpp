// The limits that all senders share: operation buckets, the gas throttle, and the congestion that
// they show. Everything is exact integer arithmetic.
#pragma once

#include "policy/congestion.hpp"
#include "policy/gas_bucket.hpp"
#include "policy/operations.hpp"
#include "policy/throttle_definitions.hpp"

namespace txgate {

struct ThrottleOptions {
    std::vector<BucketDefinition> buckets;
    std::uint64_t capacity_split = 1;
    std::optional<std::int64_t> gas_per_second;
    CongestionOptions congestion;
    /// Refuse an operation that no bucket lists, as Hedera does.
    bool compat = false;
};

struct ThrottleRequest {
    OperationId operation = kUnlisted;
    bool high_volume = false;
    /// None unless it runs contract code.
    std::optional<std::uint64_t> gas;
};

struct ThrottleRefusal {
    bool by_gas = false;
    /// The bucket with the longest wait. None for gas, and for an operation that no bucket lists.
    std::optional<std::size_t> bucket;
    /// None if waiting cannot help.
    std::optional<TimeNs> wait_ns;
};

struct BucketLevel {
    std::int64_t used = 0;
    TimeNs last_ns = 0;
};

/// Everything that decisions change.
struct ThrottleState {
    /// In the order of the definitions.
    std::vector<BucketLevel> levels;
    std::optional<GasBucket> gas;
    CongestionTracker transfer_congestion;
    CongestionTracker gas_congestion;
    /// The time of the latest decision. An earlier time counts as this one.
    TimeNs latest_ns = 0;
};

class Throttles {
public:
    struct Charge {
        std::size_t bucket;
        std::int64_t cost;
    };

    /// Throws BucketError.
    Throttles(const ThrottleOptions& options, OperationNames& names);

    /// Classes a transaction whose host named no operation.
    [[nodiscard]] ThrottleRequest request_for(const TxFacts& tx) const;

    /// Charges every bucket of the operation, or none.
    std::optional<ThrottleRefusal> take(const ThrottleRequest& request, TimeNs now_ns);
    void give_back(const ThrottleRequest& request);

    /// Updates both trackers from the levels as they are stored, with no further leak.
    void sample_congestion(TimeNs now_ns);

    /// Leaks the buckets whose congestion counts. That changes no later decision.
    void leak_watched_buckets(TimeNs now_ns);

    [[nodiscard]] std::uint64_t congestion_multiplier() const {
        return std::max(state.transfer_congestion.multiplier, state.gas_congestion.multiplier);
    }

    /// With no more traffic: when every watched operation bucket is below the lowest level.
    [[nodiscard]] TimeNs watched_buckets_calm_at_ns() const;

    [[nodiscard]] const std::vector<Charge>& charges(OperationId operation, bool high_volume) const;
    [[nodiscard]] const BucketSize& size(std::size_t bucket) const { return sizes_[bucket]; }
    [[nodiscard]] std::int64_t used_at(std::size_t bucket, TimeNs now_ns) const;

    ThrottleState state;

private:
    struct Route {
        std::vector<Charge> normal;
        std::vector<Charge> high_volume;
    };

    std::optional<ThrottleRefusal> take_from_buckets(const ThrottleRequest& request);
    void leak(std::size_t bucket, TimeNs now_ns);

    std::vector<BucketSize> sizes_;
    /// By operation. The first stays empty, and serves every operation that no bucket lists.
    std::vector<Route> routes_{1};
    CongestionOptions congestion_;
    bool refuses_unlisted_;
};

}  // namespace txgate
