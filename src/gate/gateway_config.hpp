// The settings of `txgate serve`. They are part of the one config, so that it is checked and
// reloaded as a whole. docs/gateway.md describes them.
#pragma once

#include <set>

#include "base/url.hpp"
#include "policy/client_usage.hpp"
#include "policy/request_limiter.hpp"

namespace txgate {

using Names = std::set<std::string>;

struct LimiterGroup {
    LimiterOptions limits;
    /// A method may end in "*". In a path, "*" is one segment and "**" all that follow.
    Names methods;
    Names paths;
};

inline constexpr std::string_view kGeneralGroup = "general";

struct UsageConfig {
    bool enabled = true;
    UsageOptions thresholds;
    std::uint64_t default_cost = 20;
    std::uint64_t send_cost = 400;
    std::uint64_t invalid_cost = 100;
    std::uint64_t subscription_message_cost = 5;
    std::map<std::string, double> costs{
        {"eth_call", 50},           {"eth_estimateGas", 50}, {"eth_getBlockReceipts", 400},
        {"eth_getFilterLogs", 400}, {"eth_getLogs", 400},    {"eth_getProof", 400},
        {"eth_simulateV1", 400}};
};

struct GatewayConfig {
    std::string listen = "127.0.0.1:8645";
    std::string admin_listen;
    std::string upstream;
    std::string upstream_ws;
    bool json_rpc = true;
    Names allow_methods;
    Names deny_methods;
    Names raw_send_methods;
    Names proxy_paths;
    Names send_paths;
    Names cors_origins;
    Names fee_peers;
    std::set<Network> trusted_proxies;
    std::string forwarded_header = "X-Forwarded-For";
    std::set<Network> admin_networks;
    std::set<Network> local_peers;
    std::map<std::string, double> network_overrides;

    std::uint64_t max_connections = 10'000;
    std::uint64_t max_connections_per_client = 256;
    std::uint64_t max_clients = 100'000;
    std::uint64_t max_body_bytes = 5U << 20U;
    std::uint64_t max_response_bytes = 32U << 20U;
    std::uint64_t max_batch_calls = 1000;
    std::uint64_t max_upstream_connections = 256;
    std::uint64_t idle_timeout_ms = 60'000;
    std::uint64_t client_timeout_ms = 10'000;
    std::uint64_t upstream_timeout_ms = 30'000;
    std::uint64_t slow_upstream_ms = 500;
    std::uint64_t poll_ms = 1000;
    std::uint64_t drain_ms = 10'000;

    UsageConfig usage;
    /// A wallet or a deployment script stays far below these.
    std::map<std::string, LimiterGroup> groups{
        {std::string(kGeneralGroup),
         {{500, 1000, 120'000, 120'000, 5000, 1000, 250, 256, false}, {}, {}}}};
};

/// Whether a method's name suggests that it submits a transaction, in any letter case.
bool looks_like_a_send(std::string_view method);

}  // namespace txgate
