// Answers requests, whichever transport they came by.
#pragma once

#include "gateway/subscriptions.hpp"

namespace txgate::gateway {

inline constexpr const char* kOverloadedText = "Server is overloaded";

/// The status is 200, or 429 if the limiter refused every call. `subscriptions` is null over HTTP.
/// REQUIRES: the client's usage has been checked.
Task<HttpResponse> answer_rpc(Gateway& gateway, const Client& client, std::string body,
                              Subscriptions* subscriptions);

/// Passes a request on as plain HTTP.
Task<HttpResponse> answer_proxied(Gateway& gateway, std::shared_ptr<Setup> setup,
                                  const Client& client, const PathRoute& route,
                                  const HttpRequest& request);

HttpResponse plain_text(unsigned status, std::string text);

}  // namespace txgate::gateway
