// What all of a gateway's connections share.
#pragma once

#include "gate/service.hpp"
#include "gateway/client_limits.hpp"
#include "gateway/routes.hpp"
#include "gateway/send_meter.hpp"
#include "gateway/sender_book.hpp"
#include "gateway/upstream.hpp"

namespace txgate::gateway {

/// All that follows from one config. A request keeps the one that it started with.
struct Setup {
    Setup(Loop& loop, Gate& gate, std::shared_ptr<const Settings> new_settings);

    std::shared_ptr<const Settings> settings;
    const GatewayConfig& config;
    Routes routes;
    Url subscription_url;
    // A pool for each kind of traffic, so that none can starve another.
    Upstream queries;
    Upstream sends;
    Upstream sync_sends;
    Upstream proxied;
    Upstream polls;
    std::list<Upstream> fee_peers;
};

struct GatewayCounters {
    std::uint64_t connections = 0;
    std::uint64_t connections_refused = 0;
    std::uint64_t calls = 0;
    std::uint64_t invalid_calls = 0;
    std::uint64_t throttled_queries = 0;
    std::uint64_t signatures_checked = 0;
    std::uint64_t duplicates = 0;
    std::uint64_t upstream_errors = 0;
};

class Gateway {
public:
    /// REQUIRES: the config names an upstream.
    Gateway(Loop& event_loop, GateService& gate_service);

    [[nodiscard]] Gate& gate() { return service.gate(); }

    /// Follows a reload, whoever made it.
    std::shared_ptr<Setup> setup();

    /// For a call to the gate that reads or writes quotas, which in a fleet waits for Redis.
    Task<> with_quotas(const std::function<void()>& work);

    void note_upstream_error(const UpstreamError& error);

    [[nodiscard]] std::string metrics();

    Loop& loop;
    GateService& service;
    ClientLimits limits;
    SenderBook senders;
    SendMeter send_meter;
    GatewayCounters counters;
    /// Whether the latest poll reached the node.
    bool upstream_is_up = true;
    bool is_draining = false;
    /// Each is told when draining starts, and must not change the list then.
    std::list<std::function<void()>> drain_listeners;
    /// Each gets the new result of txgate_fee, and must not change the list then.
    std::list<std::function<void(const std::string&)>> fee_listeners;

private:
    std::shared_ptr<Setup> setup_;
};

}  // namespace txgate::gateway
