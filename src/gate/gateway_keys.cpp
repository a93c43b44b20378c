#include "base/text.hpp"
#include "gate/config_keys.hpp"

namespace txgate {
namespace {

constexpr std::uint64_t kBillion = 1'000'000'000;

std::string_view check_endpoint(std::string_view text) {
    const std::optional<HostPort> endpoint = parse_host_port(text);
    return text.empty() || (endpoint && endpoint->port) ? ""
                                                        : "a host and a port, as in 127.0.0.1:8645";
}

std::string_view check_url(std::string_view text) {
    const std::optional<Url> url = parse_url(text);
    const bool valid =
        url && url->hosts.size() == 1 && Names{"http", "https", "ws", "wss"}.contains(url->scheme);
    return text.empty() || valid ? "" : "a URL that starts with http://, https://, ws:// or wss://";
}

std::string_view check_method(std::string_view text) {
    return !text.empty() && text.find('*') >= text.size() - 1
               ? ""
               : "method names, each of which may end in *";
}

std::string_view check_allowed_method(std::string_view text) {
    return looks_like_a_send(text) ? "free of send methods, which would pass ungated. List those "
                                     "in gateway.raw_send_methods"
                                   : check_method(text);
}

std::string_view check_whole_method(std::string_view text) {
    return !text.empty() && text.find('*') == std::string_view::npos ? "" : "whole method names";
}

std::string_view check_path(std::string_view text) {
    return text.starts_with('/') &&
                   text.find("**") >= text.size() - std::min<std::size_t>(2, text.size())
               ? ""
               : "paths that start with /, and have ** only at the end";
}

std::string_view check_network(std::string_view text) {
    return parse_network(text) ? "" : "networks, as in 10.0.0.0/8";
}

std::string_view check_origin(std::string_view text) {
    return text == "*" || (parse_url(text) && !text.ends_with('/'))
               ? ""
               : R"(origins, as in "https://app.example.org", or "*")";
}

std::string_view check_header(std::string_view text) {
    return !text.empty() && text.find_first_of(" :,") == std::string_view::npos
               ? ""
               : "the name of one header";
}

CountField positive(std::uint64_t& value) {
    return {&value, 1, kBillion};
}

CountField count(std::uint64_t& value) {
    return {&value, 0, kBillion};
}

void add_group_keys(const std::string& name, LimiterGroup& group, std::vector<ConfigKey>& keys) {
    const std::string prefix = std::string(kLimiterSection) + name + ".";
    LimiterOptions& limits = group.limits;
    keys.insert(
        keys.end(),
        {{prefix + "methods", NamesField{&group.methods, check_method},
          "The methods that count in this group. The general group has all others."},
         {prefix + "paths", NamesField{&group.paths, check_path}, "The same for proxied paths."},
         {prefix + "concurrency_limit", positive(limits.concurrency_limit),
          "A client's requests in flight."},
         {prefix + "sliding_window_limit", count(limits.sliding_window_limit),
          "A client's requests within the window. 0 turns the window off."},
         {prefix + "sliding_window_duration", positive(limits.sliding_window_duration_ms),
          "The window, in milliseconds."},
         {prefix + "sliding_window_timestamp_cleanup_interval",
          positive(limits.cleanup_interval_ms),
          "How often old requests are forgotten, in milliseconds."},
         {prefix + "sliding_window_timestamp_cleanup_expiry", positive(limits.cleanup_expiry_ms),
          "How old they must be then, in milliseconds."},
         {prefix + "leaky_limit", count(limits.leaky_limit),
          "The tokens that a client may use beyond the window. 0 turns the bucket off."},
         {prefix + "leaky_tick_interval", positive(limits.leaky_tick_interval_ms),
          "How often tokens come back, in milliseconds."},
         {prefix + "leaky_tick_reduction", positive(limits.leaky_tick_reduction),
          "How many come back each time."},
         {prefix + "is_manual_reduction_disabled", &limits.is_manual_reduction_disabled,
          "Give no token back for an accepted transaction."}});
}

}  // namespace

bool looks_like_a_send(std::string_view method) {
    const std::string name = to_lower(method);
    // "Sender" occurs in queries, such as eth_getTransactionBySenderAndNonce.
    for (std::size_t at = name.find("send"); at != std::string::npos;
         at = name.find("send", at + 1)) {
        if (name.compare(at, 6, "sender") != 0) {
            return true;
        }
    }
    return name.find("submit") != std::string::npos;
}

std::vector<ConfigKey> gateway_keys(GatewayConfig& gateway) {
    UsageConfig& usage = gateway.usage;
    std::vector<ConfigKey> keys{
        {"gateway.listen", TextField{&gateway.listen, check_endpoint},
         "Where 'txgate serve' listens. Port 0 picks a free one."},
        {"gateway.admin_listen", TextField{&gateway.admin_listen, check_endpoint},
         "Where it serves /metrics and /health. Empty is nowhere."},
        {"gateway.upstream", TextField{&gateway.upstream, check_url, true}, "The node's URL."},
        {"gateway.upstream_ws", TextField{&gateway.upstream_ws, check_url, true},
         "Its URL for subscriptions, if that differs."},
        {"gateway.json_rpc", &gateway.json_rpc,
         "False for a node that has only the paths in proxy_paths."},
        {"gateway.allow_methods", NamesField{&gateway.allow_methods, check_allowed_method},
         "Methods to open beside the usual queries."},
        {"gateway.deny_methods", NamesField{&gateway.deny_methods, check_method},
         "Methods to close."},
        {"gateway.raw_send_methods", NamesField{&gateway.raw_send_methods, check_whole_method},
         "More methods to gate, whose first parameter is a signed transaction."},
        {"gateway.proxy_paths", NamesField{&gateway.proxy_paths, check_path},
         "Paths to pass on as plain HTTP."},
        {"gateway.send_paths", NamesField{&gateway.send_paths, check_path},
         "Those of them on which a successful POST earns a token back."},
        {"gateway.cors_origins", NamesField{&gateway.cors_origins, check_origin},
         R"(The web pages that may call the gateway, or "*".)"},
        {"gateway.fee_peers", NamesField{&gateway.fee_peers, check_url, true},
         "The URLs of other gateways, whose load gives the remote factor."},
        {"gateway.trusted_proxies", &gateway.trusted_proxies,
         "The networks that are believed about a client's address."},
        {"gateway.forwarded_header", TextField{&gateway.forwarded_header, check_header},
         R"(The one header that they set, such as "Forwarded" or "X-Real-IP".)"},
        {"gateway.admin_networks", &gateway.admin_networks,
         "Clients with no client limits, who pay the privileged fee."},
        {"gateway.local_peers", &gateway.local_peers,
         "Clients that the request limiter leaves alone."},
        {"gateway.network_overrides",
         NumbersField{&gateway.network_overrides, check_network, 1e-3, 1e6},
         R"(Multiplies the client limits in a network, as in { "203.0.113.0/24" = 10 }.)"},
        {"gateway.max_connections", positive(gateway.max_connections), "Open connections in all."},
        {"gateway.max_connections_per_client", positive(gateway.max_connections_per_client),
         "Open connections of one client."},
        {"gateway.max_clients", CountField{&gateway.max_clients, 1, 10'000'000},
         "The most clients, and senders' nonces, to remember."},
        {"gateway.max_body_bytes", positive(gateway.max_body_bytes), "The size of a request."},
        {"gateway.max_response_bytes", positive(gateway.max_response_bytes),
         "The size of a response, and of what may wait for one slow client."},
        {"gateway.max_batch_calls", positive(gateway.max_batch_calls), "The calls in a batch."},
        {"gateway.max_upstream_connections", positive(gateway.max_upstream_connections),
         "Calls to the node at once. Others wait."},
        {"gateway.idle_timeout_ms", positive(gateway.idle_timeout_ms),
         "How long a silent connection stays open."},
        {"gateway.client_timeout_ms", positive(gateway.client_timeout_ms),
         "How long a client may take to send a request, or to read a response."},
        {"gateway.upstream_timeout_ms", positive(gateway.upstream_timeout_ms),
         "How long the node may take. A Sync send gets a minute more."},
        {"gateway.slow_upstream_ms", count(gateway.slow_upstream_ms),
         "A second in which most sends take longer than this is overload. 0 is never."},
        {"gateway.poll_ms", CountField{&gateway.poll_ms, 10, 60'000},
         "How often to ask the node for its head, and peers for their load."},
        {"gateway.drain_ms", count(gateway.drain_ms),
         "How long requests may run on after SIGTERM."},

        {"usage.enabled", &usage.enabled, "Charge each client of the gateway for its calls."},
        {"usage.warn_threshold", positive(usage.thresholds.warn_threshold),
         "Warn a client that keeps spending this much a second."},
        {"usage.drop_threshold", positive(usage.thresholds.drop_threshold),
         "Turn away a client that keeps spending this much a second."},
        {"usage.warn_cost", count(usage.thresholds.warn_cost), "The cost of being warned."},
        {"usage.drop_cost", count(usage.thresholds.drop_cost), "The cost of being turned away."},
        {"usage.default_cost", count(usage.default_cost),
         "The cost of a call, or of a proxied request."},
        {"usage.send_cost", count(usage.send_cost), "The cost of sending a transaction."},
        {"usage.invalid_cost", count(usage.invalid_cost),
         "The cost of a malformed or forbidden call."},
        {"usage.subscription_message_cost", count(usage.subscription_message_cost),
         "The cost of each message of a subscription."},
        {"usage.costs", NumbersField{&usage.costs, check_whole_method, 0, 1e9},
         "The costs of single methods."},
    };
    for (auto& [name, group] : gateway.groups) {
        add_group_keys(name, group, keys);
    }
    return keys;
}

}  // namespace txgate
