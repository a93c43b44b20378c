// The gateway's background work. Each task runs until the loop stops.
#pragma once

#include "gateway/gateway.hpp"

namespace txgate::gateway {

/// Tells the gate of the node's new blocks.
class HeadFollower {
public:
    explicit HeadFollower(Gateway& gateway) : gateway_(gateway) {}

    Task<> poll();
    Task<> keep_polling();

private:
    Task<> catch_up(Setup& setup);

    Gateway& gateway_;
    std::optional<std::uint64_t> number_;
    std::string latest_text_;
};

Task<> poll_fee_peers(Gateway& gateway);

/// Reports a slow node as overload, sweeps the client tables, and announces a changed fee.
Task<> keep_house(Gateway& gateway);

}  // namespace txgate::gateway
