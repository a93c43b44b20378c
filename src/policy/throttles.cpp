#include "policy/throttles.hpp"

namespace txgate {

Throttles::Throttles(const ThrottleOptions& options, OperationNames& names)
    : congestion_(options.congestion),
      refuses_unlisted_(options.compat && !options.buckets.empty()) {
    for (const BucketDefinition& bucket : options.buckets) {
        const std::size_t index = sizes_.size();
        sizes_.push_back(resolve_bucket(bucket, static_cast<std::int64_t>(options.capacity_split)));
        for (std::size_t group = 0; group < bucket.groups.size(); ++group) {
            for (const std::string& name : bucket.groups[group].operations) {
                const std::size_t operation = names.define(name);
                routes_.resize(std::max(routes_.size(), operation + 1));
                Route& route = routes_[operation];
                (bucket.high_volume ? route.high_volume : route.normal)
                    .push_back({index, sizes_[index].costs[group]});
            }
        }
    }
    state.levels.resize(sizes_.size());
    if (options.gas_per_second) {
        state.gas = GasBucket{*options.gas_per_second, options.compat};
    }
}

const std::vector<Throttles::Charge>& Throttles::charges(OperationId operation,
                                                         bool high_volume) const {
    const Route& route = routes_[operation < routes_.size() ? operation : 0];
    return high_volume && !route.high_volume.empty() ? route.high_volume : route.normal;
}

ThrottleRequest Throttles::request_for(const TxFacts& tx) const {
    constexpr std::uint8_t kBlobEnvelope = 3;
    constexpr std::uint8_t kSetCodeEnvelope = 4;
    OperationId operation = tx.operation;
    bool runs_code = runs_contract_code(operation);
    if (operation == kUnnamed) {
        operation = plain_operation(tx);
        runs_code = runs_contract_code(operation) || tx.type == kSetCodeEnvelope;
        const OperationId special = tx.type == kBlobEnvelope ? kBlob : kSetCode;
        if ((tx.type == kBlobEnvelope || tx.type == kSetCodeEnvelope) &&
            !charges(special, tx.high_volume).empty()) {
            operation = special;
        }
    }
    return {operation, tx.high_volume, runs_code ? std::optional(tx.gas) : std::nullopt};
}

std::int64_t Throttles::used_at(std::size_t bucket, TimeNs now_ns) const {
    const BucketLevel& level = state.levels[bucket];
    std::int64_t leaked = 0;
    if (__builtin_mul_overflow(std::max<TimeNs>(0, now_ns - level.last_ns),
                               sizes_[bucket].leak_per_ns, &leaked)) {
        return 0;
    }
    return level.used - std::min(level.used, leaked);
}

void Throttles::leak(std::size_t bucket, TimeNs now_ns) {
    state.levels[bucket] = {used_at(bucket, now_ns),
                            std::max(now_ns, state.levels[bucket].last_ns)};
}

std::optional<ThrottleRefusal> Throttles::take(const ThrottleRequest& request, TimeNs now_ns) {
    state.latest_ns = std::max(state.latest_ns, now_ns);
    const std::uint64_t gas = request.gas.value_or(0);
    if (state.gas) {
        state.gas->leak(state.latest_ns);
        if (!state.gas->reserve(gas)) {
            return ThrottleRefusal{true, std::nullopt, state.gas->wait_ns(gas)};
        }
    }
    const std::optional<ThrottleRefusal> refusal = take_from_buckets(request);
    if (refusal && state.gas) {
        state.gas->refund(gas);
    }
    return refusal;
}

std::optional<ThrottleRefusal> Throttles::take_from_buckets(const ThrottleRequest& request) {
    const std::vector<Charge>& route = charges(request.operation, request.high_volume);
    if (route.empty() && refuses_unlisted_) {
        return ThrottleRefusal{};
    }
    ThrottleRefusal refusal;
    for (const auto& [bucket, cost] : route) {
        leak(bucket, state.latest_ns);
        const std::int64_t excess = cost - (sizes_[bucket].capacity - state.levels[bucket].used);
        if (excess > 0) {
            const TimeNs wait_ns = divide_rounding_up(excess, sizes_[bucket].leak_per_ns);
            if (wait_ns > refusal.wait_ns.value_or(0)) {
                refusal = {false, bucket, wait_ns};
            }
        }
    }
    if (refusal.bucket) {
        return refusal;
    }
    for (const auto& [bucket, cost] : route) {
        state.levels[bucket].used += cost;
    }
    return std::nullopt;
}

void Throttles::give_back(const ThrottleRequest& request) {
    for (const auto& [bucket, cost] : charges(request.operation, request.high_volume)) {
        state.levels[bucket].used -= std::min(cost, state.levels[bucket].used);
    }
    if (state.gas) {
        state.gas->refund(request.gas.value_or(0));
    }
}

void Throttles::leak_watched_buckets(TimeNs now_ns) {
    for (const Charge& charge : charges(kTransfer, false)) {
        leak(charge.bucket, now_ns);
    }
}

void Throttles::sample_congestion(TimeNs now_ns) {
    std::size_t reached = 0;
    for (const Charge& charge : charges(kTransfer, false)) {
        reached = std::max(reached, levels_reached(state.levels[charge.bucket].used,
                                                   sizes_[charge.bucket].capacity, congestion_));
    }
    state.transfer_congestion.sample(reached, now_ns, congestion_);
    if (state.gas) {
        state.gas_congestion.sample(
            levels_reached(state.gas->level, state.gas->gas_per_second, congestion_), now_ns,
            congestion_);
    }
}

TimeNs Throttles::watched_buckets_calm_at_ns() const {
    constexpr TimeNs kLatestNs = kMaxTimeMs * kMillisecondNs;
    TimeNs calm_ns = 0;
    for (const Charge& charge : charges(kTransfer, false)) {
        const BucketLevel& level = state.levels[charge.bucket];
        const BucketSize& size = sizes_[charge.bucket];
        if (levels_reached(level.used, size.capacity, congestion_) > 0) {
            const TimeNs wait_ns =
                (level.used - congestion_.levels[0].threshold(size.capacity)) / size.leak_per_ns;
            calm_ns =
                std::max(calm_ns, level.last_ns + std::min(wait_ns, kLatestNs - level.last_ns) + 1);
        }
    }
    return calm_ns;
}

}  // namespace txgate
