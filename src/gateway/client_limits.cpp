#include "gateway/client_limits.hpp"

#include <chrono>

namespace txgate::gateway {

ClientLimits::Pass::~Pass() {
    for (Group* group : entered_) {
        group->limiter.finish(client_.key);
    }
}

bool ClientLimits::Pass::admit(std::string_view group_name, TimeMs now_ms) {
    if (client_.is_admin || client_.is_local_peer) {
        ++limits_.unlimited_requests_;
        return true;
    }
    Group& group = limits_.groups_.find(group_name)->second;
    const bool has_entered = std::ranges::find(entered_, &group) != entered_.end();
    const auto start = std::chrono::steady_clock::now();
    latest_ = group.limiter.request(client_.key, now_ms, client_.multiplier, has_entered);
    const double seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    group.total_seconds += seconds;
    ++group.time_counts[static_cast<std::size_t>(
        std::ranges::lower_bound(kTimeBoundsSeconds, seconds) - kTimeBoundsSeconds.begin())];
    latest_group_ = &group;
    if (latest_->admitted() && !has_entered) {
        entered_.push_back(&group);
    }
    return latest_->admitted();
}

void ClientLimits::Pass::give_token_back(std::string_view group) {
    if (latest_) {
        limits_.groups_.find(group)->second.limiter.reduce(client_.key);
    }
}

void ClientLimits::Pass::add_headers(Headers& headers, bool with_retry_after) const {
    if (!latest_) {
        return;
    }
    headers.reserve(headers.size() + 5);
    // Rounded up, so that a client that obeys it does not come back too soon.
    const std::string reset =
        std::to_string((latest_->reset_ms.value_or(kMinuteMs) + kSecondMs - 1) / kSecondMs);
    headers.emplace_back(
        "RateLimit-Limit",
        std::to_string(latest_->limit) +
            (client_.multiplier == 1 ? latest_group_->policies
                                     : rate_limit_policies(latest_group_->limiter.options().times(
                                           client_.multiplier))));
    headers.emplace_back("RateLimit-Remaining", std::to_string(latest_->remaining));
    headers.emplace_back("RateLimit-Reset", reset);
    if (with_retry_after) {
        headers.emplace_back("Retry-After", reset);
    }
}

ClientLimits::ClientLimits(const GatewayConfig& config)
    : max_clients_(config.max_clients), usage_(max_clients_) {
    reconfigure(config, 0);
}

void ClientLimits::reconfigure(const GatewayConfig& config, TimeMs now_ms) {
    usage_enabled_ = config.usage.enabled;
    thresholds_ = config.usage.thresholds;
    for (const auto& [name, settings] : config.groups) {
        if (!groups_.contains(name)) {
            groups_.emplace(name, Group{{settings.limits, max_clients_, now_ms}});
        }
        Group& group = groups_.at(name);
        group.limiter.reconfigure(settings.limits, now_ms);
        group.policies = rate_limit_policies(settings.limits);
    }
}

void ClientLimits::sweep(TimeMs now_ms) {
    usage_.sweep(now_ms / kSecondMs);
    for (auto& [name, group] : groups_) {
        group.limiter.advance(now_ms);
    }
}

UsageOptions ClientLimits::thresholds_for(const Client& client) const {
    UsageOptions scaled = thresholds_;
    for (std::uint64_t* threshold : {&scaled.warn_threshold, &scaled.drop_threshold}) {
        *threshold = std::max<std::uint64_t>(
            1, static_cast<std::uint64_t>(static_cast<double>(*threshold) * client.multiplier));
    }
    return scaled;
}

void ClientLimits::charge(const Client& client, std::uint64_t cost, TimeMs now_ms) {
    if (has_usage_limit(client)) {
        usage_.charge(client.key, cost, now_ms / kSecondMs);
    }
}

bool ClientLimits::should_warn(const Client& client, TimeMs now_ms) {
    const bool warned = has_usage_limit(client) &&
                        usage_.warn(client.key, now_ms / kSecondMs, thresholds_for(client));
    warnings_ += warned ? 1 : 0;
    return warned;
}

bool ClientLimits::should_drop(const Client& client, TimeMs now_ms) {
    const bool dropped = has_usage_limit(client) &&
                         usage_.drop(client.key, now_ms / kSecondMs, thresholds_for(client));
    drops_ += dropped ? 1 : 0;
    return dropped;
}

void ClientLimits::add_metrics(Exposition& out) const {
    out.add("usage_clients", "Clients whose usage is remembered.", usage_.size());
    out.add("usage_warnings_total", "Responses that carried the load warning.", warnings_);
    out.add("usage_drops_total", "Requests turned away for their client's usage.", drops_);
    constexpr const char* kRequestsHelp = "Calls, admitted or not.";
    out.add("limiter_requests_total", kRequestsHelp, unlimited_requests_,
            {{"limiter_id", "local_peers"}});
    for (const auto& [name, group] : groups_) {
        const Exposition::Labels id{{"limiter_id", name}};
        const auto with = [&](const char* label, const char* value) {
            return Exposition::Labels{id[0], {label, value}};
        };
        const LimiterCounters& counters = group.limiter.counters();
        out.add_histogram("limiter_response_time_seconds", "The time of a decision.",
                          kTimeBoundsSeconds, group.time_counts, group.total_seconds, id);
        out.add("limiter_requests_total", kRequestsHelp, counters.requests, id);
        out.add("limiter_rejected_total", "Calls refused.", counters.rejected_for_concurrency,
                with("reason", "concurrency"));
        out.add("limiter_rejected_total", "Calls refused.", counters.rejected_for_rate,
                with("reason", "rate_limit"));
        out.add("limiter_reduce_requests_total", "Tokens given back for accepted transactions.",
                counters.reductions, id);
        out.add("limiter_leaky_ticks_total", "Leaky ticks.", counters.leaky_ticks, id);
        out.add("limiter_leaky_tick_reductions_peer_total", "Token entries that ticks met.",
                counters.leaky_tick_clients, id);
        out.add("limiter_leaky_tick_token_reductions_total", "Tokens that ticks removed.",
                counters.leaky_tick_tokens, id);
        out.add("limiter_leaky_tick_delete_peer_total", "Token entries that ticks deleted.",
                counters.leaky_tick_deletions, id);
        out.add("limiter_cleanup_tick_expired_sliding_peers_deleted_total",
                "Clients whose last timestamp a cleanup removed.", counters.cleanup_deletions, id);
        const LimiterGauges gauges = group.limiter.gauges();
        constexpr std::array kTypes{"concurrency", "sliding_window_timestamps",
                                    "leaky_bucket_tokens"};
        for (std::size_t i = 0; i < kTypes.size(); ++i) {
            out.add("limiter_peers", "Clients in each register.", gauges.clients[i],
                    with("limiting_type", kTypes[i]));
            out.add("limiter_tracked_items", "Requests in flight, timestamps and token entries.",
                    gauges.items[i], with("limiting_type", kTypes[i]));
        }
    }
}

}  // namespace txgate::gateway
