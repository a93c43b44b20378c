#include "gateway/client.hpp"

#include "base/text.hpp"

namespace txgate::gateway {
namespace {

/// "192.0.2.1", "[2001:db8::1]:443" or "proto=https;for=192.0.2.1", with or without quotes.
std::optional<IpAddress> hop_address(std::string_view hop) {
    for (const std::string_view part : split(hop, ';')) {
        std::string text = to_lower(trim(part));
        std::erase(text, '"');
        text.erase(0, text.starts_with("for=") ? 4 : 0);
        const std::optional<HostPort> endpoint = parse_host_port(text);
        if (const auto address = parse_ip(endpoint ? endpoint->host : text)) {
            return address;
        }
    }
    return std::nullopt;
}

double multiplier_for(const GatewayConfig& config, const IpAddress& address) {
    double multiplier = 1;
    unsigned longest_bits = 0;
    for (const auto& [text, value] : config.network_overrides) {
        const std::optional<Network> network = parse_network(text);
        if (network && network->prefix_bits >= longest_bits && network->contains(address)) {
            longest_bits = network->prefix_bits;
            multiplier = value;
        }
    }
    return multiplier;
}

}  // namespace

bool is_in(const std::set<Network>& networks, const IpAddress& address) {
    return std::ranges::any_of(networks,
                               [&](const Network& network) { return network.contains(address); });
}

Client identify(const GatewayConfig& config, const IpAddress& socket_address,
                std::string_view forwarded) {
    IpAddress address = socket_address;
    while (!forwarded.empty() && is_in(config.trusted_proxies, address)) {
        const std::size_t comma = forwarded.rfind(',');
        const std::optional<IpAddress> hop = hop_address(forwarded.substr(comma + 1));
        if (!hop) {
            // Somebody behind the proxy, who must not get the proxy's own exemptions.
            return {client_key(address)};
        }
        address = *hop;
        forwarded = forwarded.substr(0, comma == std::string_view::npos ? 0 : comma);
    }
    return {client_key(address), is_in(config.admin_networks, address),
            is_in(config.local_peers, address), multiplier_for(config, address)};
}

}  // namespace txgate::gateway
