#include "gate/shared_throttles.hpp"

#include <fmt/core.h>

#include "gate/conditions.hpp"
#include "gate/throttle_file.hpp"

namespace txgate {
namespace {

TimeNs to_ns(TimeMs time_ms) {
    return std::clamp<TimeMs>(time_ms, 0, kMaxTimeMs) * kMillisecondNs;
}

std::optional<TimeMs> passes_at_ms(TimeNs from_ns, std::optional<TimeNs> wait_ns) {
    if (!wait_ns) {
        return std::nullopt;
    }
    return (from_ns / kMillisecondNs) + divide_rounding_up(*wait_ns, kMillisecondNs);
}

std::optional<std::int64_t> unless_zero(std::uint64_t gas_per_second) {
    return gas_per_second == 0 ? std::nullopt
                               : std::optional(static_cast<std::int64_t>(gas_per_second));
}

Congestion advance_congestion(Throttles& throttles, TimeNs now_ns) {
    ThrottleState& state = throttles.state;
    const TimeNs idle_from_ns = state.latest_ns + kSecondNs + 1;
    if (now_ns >= idle_from_ns) {
        throttles.leak_watched_buckets(now_ns);
        if (state.gas) {
            state.gas->level = 0;
        }
        throttles.sample_congestion(now_ns);
    }
    if (throttles.congestion_multiplier() == 1) {
        return {};
    }
    // Rounded up to a second, so that the fee floor is not rebuilt for every decision.
    const TimeNs ends_ns = std::max(idle_from_ns, throttles.watched_buckets_calm_at_ns());
    return {throttles.congestion_multiplier(), divide_rounding_up(ends_ns, kSecondNs) * kSecondMs};
}

double share(std::int64_t used, std::int64_t capacity) {
    return static_cast<double>(used) / static_cast<double>(capacity);
}

std::optional<double> share_at(std::optional<GasBucket> gas, TimeNs now_ns) {
    if (!gas) {
        return std::nullopt;
    }
    gas->leak(now_ns);
    return share(gas->level, gas->gas_per_second);
}

json::Object write(const BucketLevel& level, std::int64_t capacity) {
    return json::Object()
        .add("used", level.used)
        .add("capacity", capacity)
        .add("last_ns", level.last_ns);
}

std::optional<json::Object> write(const std::optional<GasBucket>& gas) {
    return gas ? std::optional(write({gas->level, gas->last_ns}, gas->gas_per_second))
               : std::nullopt;
}

json::Object write(const CongestionTracker& tracker) {
    json::Array since;
    for (const TimeNs time_ns : tracker.reached_since_ns) {
        since.add(time_ns);
    }
    return json::Object().add("reached_since_ns", since).add("multiplier", tracker.multiplier);
}

TimeNs read_ns(const json::Value& time) {
    return std::clamp<TimeNs>(time.int64(), 0, to_ns(kMaxTimeMs));
}

/// The same share of a capacity that may have changed.
BucketLevel read_level(const json::Value& level, std::int64_t capacity) {
    const std::uint64_t old_capacity = std::max<std::uint64_t>(1, level["capacity"].uint64());
    const Amount used = scale(std::min(level["used"].uint64(), old_capacity),
                              static_cast<std::uint64_t>(capacity), old_capacity);
    return {static_cast<std::int64_t>(used.words[0]), read_ns(level["last_ns"])};
}

void read(const json::Value* source, std::optional<GasBucket>& gas) {
    if (source != nullptr && gas) {
        const BucketLevel level = read_level(*source, gas->gas_per_second);
        gas->level = level.used;
        gas->last_ns = level.last_ns;
    }
}

CongestionTracker read_tracker(const json::Value& source) {
    CongestionTracker tracker{{}, std::max(1U, source["multiplier"].uint32())};
    for (const json::Value& time : source["reached_since_ns"]) {
        tracker.reached_since_ns.push_back(read_ns(time));
    }
    return tracker;
}

}  // namespace

SharedThrottles::SharedThrottles(const Config& config, std::string_view stored) {
    configure(config);
    if (!stored.empty()) {
        restore(stored);
    }
}

void SharedThrottles::reconfigure(const Config& config) {
    const std::lock_guard lock(mutex_);
    const std::string before = save_locked();
    configure(config);
    restore(before);
}

void SharedThrottles::set_members(std::uint64_t members, const Config& config) {
    if (members_.exchange(members) != members && config.cluster.split_throttles) {
        reconfigure(config);
    }
}

void SharedThrottles::configure(const Config& config) {
    const ThrottleConfig& settings = config.throttle;
    throttles_ =
        Throttles({settings.buckets,
                   config.cluster.split_throttles ? members_.load() : settings.capacity_split,
                   unless_zero(settings.gas_per_second), settings.congestion, config.compat},
                  operations_);
    execution_gas_.reset();
    if (const auto gas_per_second = unless_zero(settings.execution_gas_per_second)) {
        execution_gas_ = GasBucket{*gas_per_second, config.compat};
    }
    std::string fingerprint =
        fmt::format("{} {} {}", settings.gas_per_second, to_text(settings.congestion.levels),
                    settings.congestion.min_period_seconds);
    name_of_bucket_.clear();
    for (const BucketDefinition& bucket : settings.buckets) {
        const BucketSize& size = throttles_.size(name_of_bucket_.size());
        fingerprint += fmt::format("; {} {}/{}", bucket.name, size.capacity, size.leak_per_ns);
        for (const std::int64_t cost : size.costs) {
            fingerprint += fmt::format(" {}", cost / kUnitsPerWeight);
        }
        name_of_bucket_.emplace_back(*bucket_names_.insert(bucket.name).first);
    }
    generation_ += fingerprint != fingerprint_ ? 1U : 0U;
    fingerprint_ = std::move(fingerprint);
}

OperationId SharedThrottles::operation_id(std::string_view name) {
    const std::lock_guard lock(mutex_);
    return operations_.resolve(name);
}

ThrottleOutcome SharedThrottles::take(const TxFacts& tx, TimeMs now_ms, ThrottleReceipt& receipt) {
    const std::lock_guard lock(mutex_);
    const ThrottleRequest request = throttles_.request_for(tx);
    const ThrottleOutcome outcome = take_locked(request, now_ms);
    if (outcome.admitted) {
        receipt = {generation_, request};
    }
    return outcome;
}

ThrottleOutcome SharedThrottles::take_query(OperationId operation, TimeMs now_ms) {
    const std::lock_guard lock(mutex_);
    if (throttles_.charges(operation, false).empty()) {
        return {};
    }
    return take_locked({operation, false, std::nullopt}, now_ms);
}

ThrottleOutcome SharedThrottles::take_locked(const ThrottleRequest& request, TimeMs now_ms) {
    const std::optional<ThrottleRefusal> refusal = throttles_.take(request, to_ns(now_ms));
    const TimeNs now_ns = throttles_.state.latest_ns;
    throttles_.leak_watched_buckets(now_ns);
    throttles_.sample_congestion(now_ns);
    if (!refusal) {
        return {};
    }
    return {false, refusal->by_gas, refusal->bucket ? name_of_bucket_[*refusal->bucket] : "",
            passes_at_ms(now_ns, refusal->wait_ns)};
}

void SharedThrottles::give_back(const ThrottleReceipt& receipt) {
    if (receipt.generation == 0) {
        return;
    }
    const std::lock_guard lock(mutex_);
    if (receipt.generation == generation_) {
        throttles_.give_back(receipt.request);
        // Or transactions that the pool refuses, which cost nothing, could hold the price up.
        throttles_.sample_congestion(throttles_.state.latest_ns);
    }
}

ThrottleOutcome SharedThrottles::reserve_execution_gas(std::uint64_t gas, TimeMs caller_ms) {
    const std::lock_guard lock(mutex_);
    if (!execution_gas_) {
        return {};
    }
    execution_time_.advance(std::clamp<TimeMs>(caller_ms, 0, kMaxTimeMs),
                            Conditions::kLoadPatienceMs);
    execution_gas_->leak(to_ns(execution_time_.now_ms()));
    if (execution_gas_->reserve(gas)) {
        return {};
    }
    return {false, true, "",
            passes_at_ms(to_ns(execution_time_.current.caller_ms), execution_gas_->wait_ns(gas))};
}

void SharedThrottles::refund_execution_gas(std::uint64_t gas) {
    const std::lock_guard lock(mutex_);
    if (execution_gas_) {
        execution_gas_->refund(gas);
    }
}

Congestion SharedThrottles::advance(TimeMs now_ms) {
    const std::lock_guard lock(mutex_);
    return advance_congestion(throttles_, to_ns(now_ms));
}

std::pair<Congestion, ThrottleUse> SharedThrottles::outlook(TimeMs now_ms, TimeMs caller_ms) const {
    const std::lock_guard lock(mutex_);
    const TimeNs now_ns = to_ns(now_ms);
    ThrottleUse use{{},
                    share_at(throttles_.state.gas, now_ns),
                    share_at(execution_gas_, to_ns(caller_ms + execution_time_.current.offset_ms))};
    for (std::size_t i = 0; i < name_of_bucket_.size(); ++i) {
        use.buckets.emplace_back(name_of_bucket_[i],
                                 share(throttles_.used_at(i, now_ns), throttles_.size(i).capacity));
    }
    Throttles ahead = throttles_;
    return {advance_congestion(ahead, now_ns), std::move(use)};
}

std::string SharedThrottles::save() const {
    const std::lock_guard lock(mutex_);
    return save_locked();
}

std::string SharedThrottles::save_locked() const {
    const ThrottleState& state = throttles_.state;
    json::Object buckets;
    for (std::size_t i = 0; i < name_of_bucket_.size(); ++i) {
        buckets.add(name_of_bucket_[i], write(state.levels[i], throttles_.size(i).capacity));
    }
    return json::Object()
        .add("fingerprint", fingerprint_)
        .add("latest_ns", state.latest_ns)
        .add("buckets", buckets)
        .add("gas", write(state.gas))
        .add("execution_gas", write(execution_gas_))
        .add("execution_time", to_json(execution_time_))
        .add("transfer_congestion", write(state.transfer_congestion))
        .add("gas_congestion", write(state.gas_congestion))
        .str();
}

void SharedThrottles::restore(std::string_view stored) {
    json::Parser parser;
    const json::Value& source = parser.parse(stored);
    ThrottleState& state = throttles_.state;
    state.latest_ns = read_ns(source["latest_ns"]);
    for (std::size_t i = 0; i < name_of_bucket_.size(); ++i) {
        if (const json::Value* level = source["buckets"].find(name_of_bucket_[i])) {
            state.levels[i] = read_level(*level, throttles_.size(i).capacity);
        }
    }
    read(source.find("gas"), state.gas);
    read(source.find("execution_gas"), execution_gas_);
    execution_time_ = steady_time_from_json(source["execution_time"]);
    if (source["fingerprint"].string() == fingerprint_) {
        state.transfer_congestion = read_tracker(source["transfer_congestion"]);
        state.gas_congestion = read_tracker(source["gas_congestion"]);
    }
}

}  // namespace txgate
