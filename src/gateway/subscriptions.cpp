#include "gateway/subscriptions.hpp"

namespace txgate::gateway {
namespace {

constexpr std::size_t kMaxSubscriptions = 128;

bool is_notification(const std::string& message) {
    return std::ranges::any_of(shared_parser().split(message), [](const json::RawMember& member) {
        return member.key == "method";
    });
}

}  // namespace

Task<Answer> Subscriptions::subscribe(const Call& call, Setup& setup) {
    if (fee_listeners_.size() + node_subscriptions_ >= kMaxSubscriptions) {
        co_return Answer::refusal(kLimitExceeded, "a connection may have at most 128 subscriptions",
                                  "subscriptions", std::nullopt);
    }
    if (call.first_text == "txgate_fee") {
        const std::string id = to_quantity(random_seed());
        gateway_.fee_listeners.emplace_front([this, id](const std::string& fee) {
            const auto params =
                json::Object().add("subscription", id).add("result", json::Text::raw(fee));
            on_message_(json::Object()
                            .add("jsonrpc", "2.0")
                            .add("method", "eth_subscription")
                            .add("params", params)
                            .str());
        });
        fee_listeners_[id] = gateway_.fee_listeners.begin();
        co_return Answer::result(id);
    }
    ++node_subscriptions_;
    Answer answer = co_await ask_node(call, setup);
    node_subscriptions_ -= answer.is_error ? 1 : 0;
    co_return answer;
}

Task<Answer> Subscriptions::unsubscribe(const Call& call, Setup& setup) {
    if (const auto own = fee_listeners_.find(call.first_text.value_or(""));
        own != fee_listeners_.end()) {
        gateway_.fee_listeners.erase(own->second);
        fee_listeners_.erase(own);
        co_return Answer::result(true);
    }
    if (!link_) {
        co_return Answer::result(false);
    }
    Answer answer = co_await ask_node(call, setup);
    node_subscriptions_ -= answer.json_text == "true" && node_subscriptions_ > 0 ? 1U : 0U;
    co_return answer;
}

Task<Answer> Subscriptions::ask_node(const Call& call, Setup& setup) {
    while (is_asking_) {
        co_await changed_.wait();
    }
    is_asking_ = true;
    const AtExit pass_turn([this] {
        is_asking_ = false;
        changed_.wake_all();
    });
    const std::uint64_t timeout_ms = setup.config.upstream_timeout_ms;
    try {
        std::shared_ptr<Link> link = link_;
        if (!link) {
            link = std::make_shared<Link>(gateway_.loop, setup.config.max_response_bytes);
            co_await link->connect(setup.subscription_url, timeout_ms);
            link_ = link;
            gateway_.loop.spawn(relay(shared_from_this(), link));
        }
        std::string message;
        append_call(message, call, "0");
        response_.reset();
        Deadline deadline(gateway_.loop, [&] { link->close(); });
        deadline.set(timeout_ms);
        co_await link->write(message, timeout_ms);
        while (!response_ && link_ == link) {
            co_await changed_.wait();
        }
        if (!response_) {
            throw UpstreamError("its WebSocket closed", true);
        }
        co_return answers_in({200, {}, *response_}, 1)[0].value_or(
            unavailable("it left the call unanswered"));
    } catch (const UpstreamError& error) {
        gateway_.note_upstream_error(error);
        co_return unavailable(std::string(error.what()) +
                              " (subscriptions use gateway.upstream_ws)");
    }
}

Task<> Subscriptions::relay(std::shared_ptr<Subscriptions> self, std::shared_ptr<Link> link) {
    try {
        while (true) {
            std::string message = co_await link->read();
            if (self->link_ != link) {
                co_return;
            }
            if (is_notification(message)) {
                self->on_message_(std::move(message));
            } else {
                self->response_ = std::move(message);
                self->changed_.wake_all();
            }
        }
    } catch (const std::runtime_error&) {
        if (self->link_ == link) {
            self->link_.reset();
            self->changed_.wake_all();
            self->on_lost_();
        }
    }
}

void Subscriptions::close() {
    for (const auto& [id, listener] : std::exchange(fee_listeners_, {})) {
        gateway_.fee_listeners.erase(listener);
    }
    if (const std::shared_ptr<Link> link = std::exchange(link_, nullptr)) {
        link->close();
    }
}

}  // namespace txgate::gateway
