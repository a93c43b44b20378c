#include "gateway/gateway.hpp"

#include "gate/status.hpp"

namespace txgate::gateway {
namespace {

/// geth waits up to a minute for a Sync send to be mined.
constexpr std::uint64_t kSyncWaitMs = 60'000;
constexpr std::uint64_t kPollTimeoutMs = 3000;

/// With its scheme changed to "http" or "ws" if that is given, and as secure as it was.
Url url_of(const std::string& text, const std::string& plain_scheme = "") {
    Url url = parse_url(text).value();
    if (!plain_scheme.empty()) {
        url.scheme = plain_scheme + (url.scheme == "https" || url.scheme == "wss" ? "s" : "");
    }
    return url;
}

UpstreamLimits limits_of(const GatewayConfig& config, std::uint64_t timeout_ms) {
    return {config.max_upstream_connections, config.max_response_bytes, timeout_ms};
}

std::map<std::string, OperationId> listed_operations(Gate& gate, const Config& config) {
    std::map<std::string, OperationId> operations;
    for (const BucketDefinition& bucket : config.throttle.buckets) {
        for (const ThrottleGroup& group : bucket.groups) {
            for (const std::string& name : group.operations) {
                operations[name] = gate.operation_id(name);
            }
        }
    }
    return operations;
}

}  // namespace

Setup::Setup(Loop& loop, Gate& gate, std::shared_ptr<const Settings> new_settings)
    : settings(std::move(new_settings)),
      config(settings->config.gateway),
      routes(config, listed_operations(gate, settings->config)),
      subscription_url(
          url_of(config.upstream_ws.empty() ? config.upstream : config.upstream_ws, "ws")),
      queries(loop, url_of(config.upstream), limits_of(config, config.upstream_timeout_ms)),
      sends(loop, queries.url(), limits_of(config, config.upstream_timeout_ms)),
      sync_sends(loop, queries.url(), limits_of(config, config.upstream_timeout_ms + kSyncWaitMs)),
      proxied(loop, url_of(config.upstream, "http"), limits_of(config, config.upstream_timeout_ms)),
      polls(loop, queries.url(),
            limits_of(config, std::min(kPollTimeoutMs, config.upstream_timeout_ms))) {
    for (const std::string& peer : config.fee_peers) {
        fee_peers.emplace_back(loop, url_of(peer), UpstreamLimits{1, 1U << 16U, kPollTimeoutMs});
    }
}

Gateway::Gateway(Loop& event_loop, GateService& gate_service)
    : loop(event_loop),
      service(gate_service),
      limits(gate().rules()->config().gateway),
      senders(gate().rules()->config().gateway.max_clients),
      setup_(std::make_shared<Setup>(loop, gate(), gate().rules()->settings)) {}

std::shared_ptr<Setup> Gateway::setup() {
    if (auto settings = gate().rules()->settings; settings != setup_->settings) {
        setup_ = std::make_shared<Setup>(loop, gate(), std::move(settings));
        limits.reconfigure(setup_->config, loop.now_ms());
    }
    return setup_;
}

Task<> Gateway::with_quotas(const std::function<void()>& work) {
    if (gate().shared_ledger() != nullptr) {
        co_await loop.run_aside(work);
    } else {
        work();
    }
}

void Gateway::note_upstream_error(const UpstreamError& error) {
    ++counters.upstream_errors;
    if (!loop.is_stopping()) {
        loop.log(LogLevel::kWarning, "upstream",
                 "the upstream " + setup_->queries.url().origin() + " failed: " + error.what());
    }
}

std::string Gateway::metrics() {
    Exposition out;
    out.add("gateway_connections", "Open client connections.", counters.connections);
    out.add("gateway_connections_refused_total", "Connections over a limit.",
            counters.connections_refused);
    out.add("gateway_calls_total", "JSON-RPC calls.", counters.calls);
    out.add("gateway_invalid_calls_total", "Calls that were malformed or closed.",
            counters.invalid_calls);
    out.add("gateway_throttled_queries_total",
            "Calls that a throttle bucket refused by their method.", counters.throttled_queries);
    out.add("gateway_signatures_checked_total", "Transactions decoded to recover their sender.",
            counters.signatures_checked);
    out.add("gateway_duplicates_total", "Transactions forwarded again, uncharged.",
            counters.duplicates);
    out.add("gateway_upstream_errors_total", "Requests that the node did not answer.",
            counters.upstream_errors);
    out.add("gateway_upstream_up", "1 if the latest poll reached the node.", upstream_is_up);
    limits.add_metrics(out);
    return to_prometheus_text(read_status(service, system_time_ms())) + out.text();
}

}  // namespace txgate::gateway
