// IP addresses and networks. An IPv4 address is held in its IPv6-mapped form.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace txgate {

using IpAddress = std::array<std::uint8_t, 16>;

std::optional<IpAddress> parse_ip(std::string_view text);
std::string to_text(const IpAddress& address);

/// What limits count by: an IPv4 address, or the /64 of an IPv6 one, which is what one customer
/// gets.
IpAddress client_key(const IpAddress& address);

struct Network {
    /// With its host bits cleared.
    IpAddress base{};
    /// Out of 128, for IPv4 too.
    unsigned prefix_bits = 0;

    [[nodiscard]] bool contains(const IpAddress& address) const;

    auto operator<=>(const Network&) const = default;
};

/// "10.0.0.0/8", "2001:db8::/32", or one address.
std::optional<Network> parse_network(std::string_view text);
std::string to_text(const Network& network);

}  // namespace txgate
