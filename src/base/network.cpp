#include "base/network.hpp"

#include <arpa/inet.h>

#include <algorithm>

#include "base/amount.hpp"

namespace txgate {
namespace {

constexpr Network kIpv4{{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff}, 96};

IpAddress masked(IpAddress address, unsigned bits) {
    for (std::uint8_t& byte : address) {
        const unsigned kept = std::min(bits, 8U);
        byte &= static_cast<std::uint8_t>(0xff00U >> kept);
        bits -= kept;
    }
    return address;
}

}  // namespace

std::optional<IpAddress> parse_ip(std::string_view text) {
    const std::string terminated(text);
    IpAddress address = kIpv4.base;
    if (text.find('\0') == std::string_view::npos &&
        (inet_pton(AF_INET, terminated.c_str(), &address[12]) == 1 ||
         inet_pton(AF_INET6, terminated.c_str(), address.data()) == 1)) {
        return address;
    }
    return std::nullopt;
}

std::string to_text(const IpAddress& address) {
    std::array<char, INET6_ADDRSTRLEN> text{};
    const bool is_ipv4 = kIpv4.contains(address);
    return inet_ntop(is_ipv4 ? AF_INET : AF_INET6, &address[is_ipv4 ? 12 : 0], text.data(),
                     text.size());
}

IpAddress client_key(const IpAddress& address) {
    return kIpv4.contains(address) ? address : masked(address, 64);
}

bool Network::contains(const IpAddress& address) const {
    return masked(address, prefix_bits) == base;
}

std::optional<Network> parse_network(std::string_view text) {
    const std::size_t slash = text.find('/');
    const std::optional<IpAddress> address = parse_ip(text.substr(0, slash));
    const unsigned width = text.find(':') == std::string_view::npos ? 32 : 128;
    const std::optional<Amount> bits =
        slash == std::string_view::npos ? width : parse_amount(text.substr(slash + 1));
    if (!address || !bits || *bits > width) {
        return std::nullopt;
    }
    const unsigned prefix_bits = 128 - width + static_cast<unsigned>(bits->words[0]);
    return Network{masked(*address, prefix_bits), prefix_bits};
}

std::string to_text(const Network& network) {
    return to_text(network.base) + "/" +
           std::to_string(network.prefix_bits -
                          (kIpv4.contains(network.base) ? kIpv4.prefix_bits : 0));
}

}  // namespace txgate
