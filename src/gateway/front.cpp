#include "gateway/front.hpp"

#include <strings.h>

namespace txgate::gateway {
namespace {

std::string_view path_of(const HttpRequest& request) {
    return std::string_view(request.target).substr(0, request.target.find('?'));
}

bool is_named(const std::string& header, std::string_view name) {
    return header.size() == name.size() &&
           strncasecmp(header.data(), name.data(), name.size()) == 0;
}

bool allows_origin(const GatewayConfig& config, const std::string& origin) {
    return config.cors_origins.contains("*") || config.cors_origins.contains(origin);
}

HttpResponse health(const Gateway& gateway) {
    if (gateway.is_draining) {
        return plain_text(503, "draining\n");
    }
    return gateway.upstream_is_up ? plain_text(200, "ok\n")
                                  : plain_text(503, "the upstream node is unavailable\n");
}

HttpResponse preflight(const HttpRequest& request) {
    return {204,
            {{"Access-Control-Allow-Methods", "GET, POST"},
             {"Access-Control-Allow-Headers",
              header_value(request.headers, "Access-Control-Request-Headers")},
             {"Access-Control-Max-Age", "600"}},
            ""};
}

/// The node learns the client's address from the gateway alone.
void prepare_for_node(HttpRequest& request, const GatewayConfig& config, const Client& client) {
    const Url upstream = parse_url(config.upstream).value();
    const bool has_login = !upstream.user.empty() || !upstream.password.empty();
    std::erase_if(request.headers, [&](const auto& header) {
        const std::string& name = header.first;
        return is_hop_header(name) || (has_login && is_named(name, "Authorization")) ||
               is_named(name, "Forwarded") || is_named(name, "X-Forwarded-For") ||
               is_named(name, "X-Real-IP") || is_named(name, config.forwarded_header);
    });
    request.headers.emplace_back("X-Forwarded-For", to_text(client.key));
}

}  // namespace

std::string header_value(const Headers& headers, std::string_view name) {
    std::string joined;
    for (const auto& [header, value] : headers) {
        if (is_named(header, name)) {
            joined.append(joined.empty() ? "" : ",").append(value);
        }
    }
    return joined;
}

Client client_of(const GatewayConfig& config, const IpAddress& peer, const Headers& headers) {
    return identify(
        config, peer,
        config.trusted_proxies.empty() ? "" : header_value(headers, config.forwarded_header));
}

bool is_for_rpc(const GatewayConfig& config, const HttpRequest& request) {
    return config.json_rpc && path_of(request) == "/";
}

std::optional<HttpResponse> refuse_early(Gateway& gateway, const GatewayConfig& config,
                                         const Client& client, const HttpRequest& request) {
    if (gateway.limits.should_drop(client, gateway.loop.now_ms())) {
        HttpResponse response = plain_text(503, std::string(kOverloadedText) + "\r\n");
        response.reason = kOverloadedText;
        return response;
    }
    std::optional<HttpResponse> refusal;
    const std::string origin = header_value(request.headers, "Origin");
    // Some WebSocket libraries send the server's own address as their origin.
    if (!origin.empty() && !allows_origin(config, origin) &&
        !origin.ends_with("://" + header_value(request.headers, "Host"))) {
        refusal = plain_text(403, "txgate: this origin is not in gateway.cors_origins");
    } else if (!header_value(request.headers, "Content-Encoding").empty()) {
        refusal = plain_text(415, "txgate: a request must not be compressed");
    }
    if (refusal) {
        gateway.limits.charge(client, config.usage.invalid_cost, gateway.loop.now_ms());
    }
    return refusal;
}

Task<HttpResponse> answer_http(Gateway& gateway, std::shared_ptr<Setup> setup, const Client& client,
                               HttpRequest& request) {
    const GatewayConfig& config = setup->config;
    const bool for_rpc = is_for_rpc(config, request);
    if (for_rpc && request.method == "POST") {
        HttpResponse response =
            co_await answer_rpc(gateway, client, std::move(request.body), nullptr);
        if (response.status == 429) {
            // Not JSON-RPC, for viem would then ignore Retry-After.
            response.body = "Too Many Requests";
        }
        response.headers.emplace_back("Content-Type",
                                      response.status == 429 ? "text/plain" : "application/json");
        co_return response;
    }
    const PathRoute route = for_rpc ? PathRoute() : setup->routes.path(request.target);
    if (route.is_proxied) {
        prepare_for_node(request, config, client);
        co_return co_await answer_proxied(gateway, setup, client, route, request);
    }
    gateway.limits.charge(client, config.usage.default_cost, gateway.loop.now_ms());
    if (request.method == "OPTIONS") {
        co_return preflight(request);
    }
    if (path_of(request) == "/health") {
        co_return health(gateway);
    }
    HttpResponse response =
        plain_text(for_rpc ? 405 : 404,
                   config.json_rpc ? "txgate: POST JSON-RPC to /" : "txgate: no such path");
    if (for_rpc) {
        response.headers.emplace_back("Allow", "POST, OPTIONS");
    }
    co_return response;
}

HttpResponse answer_admin(Gateway& gateway, const HttpRequest& request) {
    if (path_of(request) == "/metrics") {
        return {
            200, {{"Content-Type", "text/plain; version=0.0.4; charset=utf-8"}}, gateway.metrics()};
    }
    return path_of(request) == "/health" ? health(gateway)
                                         : plain_text(404, "txgate: try /metrics or /health");
}

void add_cors_headers(const GatewayConfig& config, const std::string& origin,
                      HttpResponse& response) {
    if (!origin.empty() && allows_origin(config, origin) &&
        header_value(response.headers, "Access-Control-Allow-Origin").empty()) {
        response.headers.insert(
            response.headers.end(),
            {{"Access-Control-Allow-Origin", origin},
             {"Vary", "Origin"},
             {"Access-Control-Expose-Headers",
              "RateLimit-Limit, RateLimit-Remaining, RateLimit-Reset, Retry-After"}});
    }
}

}  // namespace txgate::gateway
