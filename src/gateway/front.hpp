// Decides what an HTTP request is, and answers it. The sessions do the reading and writing.
#pragma once

#include "gateway/dispatch.hpp"

namespace txgate::gateway {

enum class Listener { kPublic, kAdmin };

/// Every value of that header, joined by commas.
std::string header_value(const Headers& headers, std::string_view name);

Client client_of(const GatewayConfig& config, const IpAddress& peer, const Headers& headers);

/// A refusal that needs no body, so that a client over its limit costs next to nothing.
std::optional<HttpResponse> refuse_early(Gateway& gateway, const GatewayConfig& config,
                                         const Client& client, const HttpRequest& request);

Task<HttpResponse> answer_http(Gateway& gateway, std::shared_ptr<Setup> setup, const Client& client,
                               HttpRequest& request);
HttpResponse answer_admin(Gateway& gateway, const HttpRequest& request);

/// Lets the web page that sent the request read the response, if the config allows that page.
void add_cors_headers(const GatewayConfig& config, const std::string& origin,
                      HttpResponse& response);

/// Whether the request is for "/", where JSON-RPC is.
bool is_for_rpc(const GatewayConfig& config, const HttpRequest& request);

}  // namespace txgate::gateway
