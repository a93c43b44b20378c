// Who a request comes from.
#pragma once

#include "gate/gateway_config.hpp"

namespace txgate::gateway {

struct Client {
    /// What its limits count by.
    IpAddress key{};
    bool is_admin = false;
    bool is_local_peer = false;
    double multiplier = 1;
};

bool is_in(const std::set<Network>& networks, const IpAddress& address);

/// `forwarded` is every gateway.forwarded_header of the request, joined by commas. Only a trusted
/// proxy's counts, and it is read from the right, since a client can write what it likes on the
/// left.
Client identify(const GatewayConfig& config, const IpAddress& socket_address,
                std::string_view forwarded);

}  // namespace txgate::gateway
