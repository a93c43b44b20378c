// A client's connection, from its first byte to its last.
#pragma once

#include <boost/beast/http/message.hpp>
#include <boost/beast/http/string_body.hpp>

#include "gateway/front.hpp"

namespace txgate::gateway {

using UpgradeRequest = boost::beast::http::request<boost::beast::http::string_body>;

Task<> serve_http(Gateway& gateway, Socket& socket, const IpAddress& peer, Listener listener);
Task<> serve_websocket(Gateway& gateway, Socket& socket, const Client& client,
                       const UpgradeRequest& upgrade);

/// Answers 503 without reading the request, if that needs no waiting.
void turn_away(Socket& socket);

inline void close_socket(Socket& socket) {
    ErrorCode ignored;
    socket.close(ignored);
}

}  // namespace txgate::gateway
