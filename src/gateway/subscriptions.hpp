// One WebSocket client's subscriptions. Those that the node serves share one connection to it,
// which is opened for the first and closed with this.
#pragma once

#include "gateway/gateway.hpp"

namespace txgate::gateway {

class Subscriptions : public std::enable_shared_from_this<Subscriptions> {
public:
    /// `on_lost` is called if the node's connection ends, and with it the subscriptions.
    Subscriptions(Gateway& gateway, std::function<void(std::string)> on_message,
                  std::function<void()> on_lost)
        : gateway_(gateway),
          on_message_(std::move(on_message)),
          on_lost_(std::move(on_lost)),
          changed_(gateway.loop) {}

    Task<Answer> subscribe(const Call& call, Setup& setup);
    Task<Answer> unsubscribe(const Call& call, Setup& setup);

    /// No callback comes after this. REQUIRES: no call is running.
    void close();

private:
    using FeeListener = decltype(Gateway::fee_listeners)::iterator;

    Task<Answer> ask_node(const Call& call, Setup& setup);
    static Task<> relay(std::shared_ptr<Subscriptions> self, std::shared_ptr<Link> link);

    Gateway& gateway_;
    std::function<void(std::string)> on_message_;
    std::function<void()> on_lost_;
    std::map<std::string, FeeListener> fee_listeners_;
    std::size_t node_subscriptions_ = 0;
    std::shared_ptr<Link> link_;
    /// One call to the node runs at a time, and its response lands here.
    bool is_asking_ = false;
    std::optional<std::string> response_;
    Signal changed_;
};

}  // namespace txgate::gateway
