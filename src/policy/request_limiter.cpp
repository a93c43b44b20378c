#include "policy/request_limiter.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace txgate {
namespace {

TimeMs as_time(std::uint64_t duration_ms) {
    return static_cast<TimeMs>(duration_ms);
}

std::uint64_t whole_seconds(std::uint64_t duration_ms) {
    return (duration_ms + 999) / 1000;
}

}  // namespace

LimiterOptions LimiterOptions::times(double multiplier) const {
    LimiterOptions scaled = *this;
    if (multiplier != 1) {
        for (std::uint64_t* limit : {&scaled.sliding_window_limit, &scaled.leaky_limit,
                                     &scaled.leaky_tick_reduction, &scaled.concurrency_limit}) {
            *limit = static_cast<std::uint64_t>(
                std::min(1e9, std::ceil(static_cast<double>(*limit) * multiplier)));
        }
    }
    return scaled;
}

std::string_view reason_name(LimiterReason reason) {
    constexpr std::array<std::string_view, 4> kNames{"sliding", "leaky", "concurrency",
                                                     "rate_limit"};
    return kNames[static_cast<std::size_t>(reason)];
}

std::string rate_limit_policies(const LimiterOptions& options) {
    return fmt::format(
        R"(, {0};w={1};policy="sliding window", {2};w={3};burst={2};policy="leaky bucket", {4};w=1;policy="concurrency")",
        options.sliding_window_limit, whole_seconds(options.sliding_window_duration_ms),
        options.leaky_limit, whole_seconds(options.leaky_tick_interval_ms),
        options.concurrency_limit);
}

std::size_t RequestLimiter::Entry::first_after(TimeMs time_ms) const {
    return static_cast<std::size_t>(
        std::upper_bound(stamps_ms.begin() + first_stamp, stamps_ms.end(), time_ms) -
        stamps_ms.begin());
}

void RequestLimiter::Entry::drop_stamps_before(std::size_t index) {
    first_stamp = static_cast<std::uint32_t>(index);
    if (first_stamp >= stamp_count()) {
        stamps_ms.erase(stamps_ms.begin(), stamps_ms.begin() + first_stamp);
        first_stamp = 0;
    }
}

RequestLimiter::RequestLimiter(const LimiterOptions& options, std::size_t max_clients,
                               TimeMs now_ms)
    : options_(options),
      entries_(max_clients),
      next_leak_ms_(now_ms + as_time(options.leaky_tick_interval_ms)),
      next_cleanup_ms_(now_ms + as_time(options.cleanup_interval_ms)) {}

void RequestLimiter::reconfigure(const LimiterOptions& options, TimeMs now_ms) {
    advance(now_ms);
    options_ = options;
    next_leak_ms_ = std::min(next_leak_ms_, now_ms + as_time(options.leaky_tick_interval_ms));
    next_cleanup_ms_ = std::min(next_cleanup_ms_, now_ms + as_time(options.cleanup_interval_ms));
}

void RequestLimiter::advance_bucket(TimeMs now_ms) {
    for (; next_leak_ms_ <= now_ms; next_leak_ms_ += as_time(options_.leaky_tick_interval_ms)) {
        leaky_tick();
    }
}

void RequestLimiter::advance(TimeMs now_ms) {
    advance_bucket(now_ms);
    for (; next_cleanup_ms_ <= now_ms; next_cleanup_ms_ += as_time(options_.cleanup_interval_ms)) {
        cleanup_tick();
    }
}

void RequestLimiter::leaky_tick() {
    ++counters_.leaky_ticks;
    entries_.sweep([&](const IpAddress& /*client*/, Entry& entry) {
        counters_.leaky_tick_clients += entry.tokens ? 1U : 0U;
        if (entry.tokens == 0U) {
            entry.tokens.reset();
            ++counters_.leaky_tick_deletions;
        } else if (entry.tokens) {
            const std::uint64_t leaked = std::min<std::uint64_t>(
                *entry.tokens, options_.times(entry.multiplier).leaky_tick_reduction);
            *entry.tokens -= static_cast<std::uint32_t>(leaked);
            counters_.leaky_tick_tokens += leaked;
        }
        return entry.is_unused();
    });
}

void RequestLimiter::cleanup_tick() {
    entries_.sweep([&](const IpAddress& /*client*/, Entry& entry) {
        if (entry.stamp_count() > 0) {
            entry.drop_stamps_before(
                entry.first_after(next_cleanup_ms_ - as_time(options_.cleanup_expiry_ms)));
            counters_.cleanup_deletions += entry.stamp_count() == 0 ? 1U : 0U;
        }
        return entry.is_unused();
    });
}

LimiterDecision RequestLimiter::request(const IpAddress& client, TimeMs now_ms, double multiplier,
                                        bool joins_request) {
    advance(now_ms);
    ++counters_.requests;
    const LimiterOptions limits = options_.times(multiplier);
    Entry& entry = entries_.open(client, [](const Entry& other) {
        return std::tuple(other.in_flight, other.tokens, other.stamp_count());
    });
    entry.multiplier = static_cast<float>(multiplier);
    if (!joins_request && entry.in_flight >= limits.concurrency_limit) {
        ++counters_.rejected_for_concurrency;
        return {LimiterReason::kConcurrency, limits.concurrency_limit, 0, kSecondMs};
    }
    const LimiterDecision decision = take(entry, now_ms, limits);
    if (!decision.admitted()) {
        ++counters_.rejected_for_rate;
    } else if (!joins_request) {
        ++entry.in_flight;
    }
    return decision;
}

LimiterDecision RequestLimiter::take(Entry& entry, TimeMs now_ms,
                                     const LimiterOptions& limits) const {
    const TimeMs window_ms = as_time(limits.sliding_window_duration_ms);
    const std::size_t first_live = entry.first_after(now_ms - window_ms);
    const std::size_t live = entry.stamps_ms.size() - first_live;
    if (live < limits.sliding_window_limit) {
        entry.drop_stamps_before(first_live);
        entry.stamps_ms.push_back(now_ms);
        return {LimiterReason::kSliding, limits.sliding_window_limit,
                limits.sliding_window_limit - live - 1,
                entry.stamps_ms[entry.first_stamp] + window_ms - now_ms};
    }
    std::optional<TimeMs> reset_ms;
    if (limits.leaky_limit > 0) {
        reset_ms = next_leak_ms_ - now_ms;
    }
    if (limits.sliding_window_limit > 0) {
        const TimeMs slot_frees_ms =
            entry.stamps_ms[entry.stamps_ms.size() - limits.sliding_window_limit] + window_ms -
            now_ms;
        reset_ms = std::min(slot_frees_ms, reset_ms.value_or(slot_frees_ms));
    }
    if (entry.tokens.value_or(0) >= limits.leaky_limit) {
        return {LimiterReason::kRateLimit, limits.leaky_limit, 0, reset_ms};
    }
    entry.tokens = entry.tokens.value_or(0) + 1;
    return {LimiterReason::kLeaky, limits.leaky_limit, limits.leaky_limit - *entry.tokens,
            reset_ms};
}

std::uint64_t RequestLimiter::finish(const IpAddress& client) {
    Entry* entry = entries_.find(client);
    return entry != nullptr && entry->in_flight > 0 ? --entry->in_flight : 0;
}

std::uint64_t RequestLimiter::reduce(const IpAddress& client) {
    Entry* entry = entries_.find(client);
    const bool has_tokens = entry != nullptr && entry->tokens > 0U;
    if (!options_.is_manual_reduction_disabled) {
        ++counters_.reductions;
        return has_tokens ? --*entry->tokens : 0;
    }
    return has_tokens ? *entry->tokens : 0;
}

LimiterGauges RequestLimiter::gauges() const {
    LimiterGauges gauges;
    for (const auto& [client, entry] : entries_.rows()) {
        const std::array<std::uint64_t, 3> items{entry.in_flight, entry.stamp_count(),
                                                 entry.tokens ? 1U : 0U};
        for (std::size_t i = 0; i < items.size(); ++i) {
            gauges.clients[i] += items[i] > 0 ? 1U : 0U;
            gauges.items[i] += items[i];
        }
    }
    return gauges;
}

}  // namespace txgate
