#include <boost/asio/redirect_error.hpp>
#include <boost/beast/websocket.hpp>
#include <deque>

#include "gateway/sessions.hpp"

namespace txgate::gateway {
namespace {

namespace websocket = boost::beast::websocket;

/// Past this, the connection is not read until one ends.
constexpr std::size_t kMaxRequestsInFlight = 16;

class WebSocketSession {
public:
    WebSocketSession(Gateway& gateway, Socket& socket, const Client& client)
        : gateway_(gateway),
          setup_(gateway.setup()),
          socket_(socket),
          stream_(socket),
          client_(client),
          changed_(gateway.loop),
          write_deadline_(gateway.loop, [this] { close_socket(socket_); }),
          subscriptions_(std::make_shared<Subscriptions>(
              gateway, [this](std::string message) { notify(std::move(message)); },
              [this] {
                  close(websocket::close_code::service_restart,
                        "the upstream node closed the subscriptions");
              })),
          on_drain_(gateway.drain_listeners.emplace(gateway.drain_listeners.end(), [this] {
              close(websocket::close_code::going_away, "shutting down");
          })) {}
    WebSocketSession(const WebSocketSession&) = delete;
    WebSocketSession& operator=(const WebSocketSession&) = delete;
    ~WebSocketSession() {
        subscriptions_->close();
        gateway_.drain_listeners.erase(on_drain_);
    }

    Task<> run(const UpgradeRequest& upgrade) {
        const GatewayConfig& config = setup_->config;
        stream_.read_message_max(config.max_body_bytes);
        stream_.auto_fragment(false);
        stream_.set_option(websocket::stream_base::timeout{
            std::chrono::milliseconds(config.client_timeout_ms),
            std::chrono::milliseconds(config.idle_timeout_ms), true});
        gateway_.limits.charge(client_, config.usage.default_cost, gateway_.loop.now_ms());
        ErrorCode error;
        co_await stream_.async_accept(upgrade, asio::redirect_error(kAwait, error));
        if (error) {
            co_return;
        }
        is_writing_ = true;
        gateway_.loop.spawn(write_all());
        co_await read_all();
        close(websocket::close_code::normal, "");
        while (is_writing_ || requests_in_flight_ > 0) {
            co_await changed_.wait();
        }
    }

private:
    Task<> read_all() {
        ErrorCode error;
        while (!close_reason_) {
            if (requests_in_flight_ >= kMaxRequestsInFlight) {
                co_await changed_.wait();
                continue;
            }
            std::string message;
            auto buffer = asio::dynamic_buffer(message);
            co_await stream_.async_read(buffer, asio::redirect_error(kAwait, error));
            if (error || close_reason_) {
                co_return;
            }
            if (within_usage()) {
                ++requests_in_flight_;
                gateway_.loop.spawn(answer(std::move(message)));
            }
        }
    }

    Task<> answer(std::string message) {
        // A subscription's first message must not overtake the response that gives its id.
        const std::size_t holds = message.find("eth_subscribe") != std::string::npos ? 1 : 0;
        holds_ += holds;
        const AtExit finish([&] {
            holds_ -= holds;
            --requests_in_flight_;
            changed_.wake_all();
        });
        HttpResponse response =
            co_await answer_rpc(gateway_, client_, std::move(message), subscriptions_.get());
        if (!response.body.empty()) {
            queue(responses_, std::move(response.body));
        }
    }

    void notify(std::string message) {
        gateway_.limits.charge(client_, setup_->config.usage.subscription_message_cost,
                               gateway_.loop.now_ms());
        if (!close_reason_ && within_usage()) {
            if (message.starts_with('{') &&
                gateway_.limits.should_warn(client_, gateway_.loop.now_ms())) {
                add_warning(message);
            }
            queue(notifications_, std::move(message));
        }
    }

    bool within_usage() {
        const bool dropped = gateway_.limits.should_drop(client_, gateway_.loop.now_ms());
        if (dropped) {
            close(websocket::close_code::policy_error, "threshold exceeded");
        }
        return !dropped;
    }

    void queue(std::deque<std::string>& messages, std::string message) {
        if (queued_bytes_ > setup_->config.max_response_bytes) {
            close(websocket::close_code::policy_error, "the client reads too slowly");
            return;
        }
        queued_bytes_ += message.size();
        messages.push_back(std::move(message));
        changed_.wake_all();
    }

    /// The requests in flight are answered first.
    void close(websocket::close_code code, const char* reason) {
        if (!close_reason_) {
            close_reason_.emplace(code, reason);
        }
        changed_.wake_all();
    }

    Task<> write_all() {
        const AtExit finish([this] {
            close_socket(socket_);
            is_writing_ = false;
            close(websocket::close_code::normal, "");
        });
        ErrorCode error;
        while (!error) {
            std::deque<std::string>& messages =
                responses_.empty() && holds_ == 0 && !close_reason_ ? notifications_ : responses_;
            if (messages.empty() && close_reason_ && requests_in_flight_ == 0) {
                write_deadline_.set(1000);
                co_await stream_.async_close(*close_reason_, asio::redirect_error(kAwait, error));
                co_return;
            }
            if (messages.empty()) {
                co_await changed_.wait();
                continue;
            }
            const std::string message = std::move(messages.front());
            messages.pop_front();
            queued_bytes_ -= message.size();
            const auto bytes = asio::buffer(message);
            write_deadline_.set(setup_->config.client_timeout_ms);
            co_await stream_.async_write(bytes, asio::redirect_error(kAwait, error));
            write_deadline_.clear();
        }
    }

    Gateway& gateway_;
    std::shared_ptr<Setup> setup_;
    Socket& socket_;
    websocket::stream<Socket&, false> stream_;
    Client client_;
    Signal changed_;
    Deadline write_deadline_;
    std::shared_ptr<Subscriptions> subscriptions_;
    decltype(Gateway::drain_listeners)::iterator on_drain_;
    std::deque<std::string> responses_;
    std::deque<std::string> notifications_;
    std::size_t queued_bytes_ = 0;
    std::size_t requests_in_flight_ = 0;
    std::size_t holds_ = 0;
    bool is_writing_ = false;
    std::optional<websocket::close_reason> close_reason_;
};

}  // namespace

Task<> serve_websocket(Gateway& gateway, Socket& socket, const Client& client,
                       const UpgradeRequest& upgrade) {
    WebSocketSession session(gateway, socket, client);
    co_await session.run(upgrade);
}

}  // namespace txgate::gateway
