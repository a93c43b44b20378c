#include "gateway/dispatch.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "gate/quota_json.hpp"
#include "gateway/fees.hpp"
#include "gateway/sends.hpp"

namespace txgate::gateway {
namespace {

/// Calls that are neighbours in a batch, and take the same way, go to the node together.
enum class Way { kQuery, kSend, kSyncSend, kOwn };

Way way_of(MethodKind kind) {
    switch (kind) {
        case MethodKind::kQuery:
        case MethodKind::kGasPrice:
        case MethodKind::kTip:
            return Way::kQuery;
        case MethodKind::kSend:
            return Way::kSend;
        case MethodKind::kSyncSend:
            return Way::kSyncSend;
        default:
            return Way::kOwn;
    }
}

class Exchange {
public:
    Exchange(Gateway& gateway, const Client& client, std::string_view body,
             Subscriptions* subscriptions)
        : gateway_(gateway),
          setup_(gateway.setup()),
          client_(client),
          subscriptions_(subscriptions),
          request_(parse_request(body, setup_->config.max_batch_calls, shared_parser())),
          pass_(gateway.limits, client) {}

    Task<HttpResponse> run() {
        HttpResponse response;
        const bool any_within_limits = screen();
        pass_.add_headers(response.headers, !any_within_limits);
        response.status = any_within_limits ? 200 : 429;
        Call& first = request_.calls.front();
        if (!request_.is_batch && first.id && !first.answer &&
            routes_.front().kind == MethodKind::kQuery) {
            response.body = co_await relay_unparsed(first);
        }
        if (response.body.empty()) {
            co_await answer_all();
        }
        const bool warned = gateway_.limits.should_warn(client_, gateway_.loop.now_ms());
        if (response.body.empty()) {
            response.body = response_body(request_, warned);
        } else if (warned) {
            add_warning(response.body);
        }
        co_return response;
    }

private:
    /// Applies the client's limits and the method list. False if the limiter refused every call.
    bool screen() {
        const TimeMs now_ms = gateway_.loop.now_ms();
        bool any_within_limits = false;
        bool is_dropped = false;
        for (Call& call : request_.calls) {
            const MethodRoute& route = routes_.emplace_back(setup_->routes.method(call.method));
            ++gateway_.counters.calls;
            is_dropped =
                is_dropped || (routes_.size() > 1 && gateway_.limits.should_drop(client_, now_ms));
            if (is_dropped) {
                call.answer =
                    Answer::refusal(kServerOverloaded, kOverloadedText, "usage", std::nullopt);
            } else if (!pass_.admit(route.group, now_ms)) {
                const std::string_view rule = reason_name(pass_.refusal().reason);
                call.answer = Answer::refusal(
                    kLimitExceeded,
                    fmt::format("too many requests from your address ({} of the group {})", rule,
                                route.group),
                    rule, pass_.refusal().reset_ms);
                gateway_.limits.charge(client_, setup_->config.usage.default_cost, now_ms);
            } else {
                any_within_limits = true;
                gateway_.limits.charge(client_, route.cost, now_ms);
                screen_method(call, route);
            }
        }
        return any_within_limits;
    }

    void screen_method(Call& call, const MethodRoute& route) {
        if (call.answer || route.kind == MethodKind::kClosed) {
            ++gateway_.counters.invalid_calls;
            call.answer = call.answer.value_or(Answer::error(
                kMethodNotFound, "the method " + quote(call.method) + " is not available here"));
        } else if (route.operation != 0 && !route.is_send()) {
            const Verdict verdict = gateway_.gate().admit_query(route.operation, system_time_ms());
            if (!verdict.admit) {
                ++gateway_.counters.throttled_queries;
                call.answer = refusal_of(verdict);
            }
        }
    }

    /// The commonest request, whose response needs no parsing. Empty if it has set the answer
    /// instead.
    Task<std::string> relay_unparsed(Call& call) {
        HttpRequest request;
        append_call(request.body, call, *call.id);
        try {
            HttpResponse response = co_await setup_->queries.exchange(request, Repeat::kHarmless);
            if (response.status == 200 && response.body.starts_with("{\"")) {
                co_return std::move(response.body);
            }
            call.answer = answers_in(response, 1)[0].value_or(unavailable(kUnanswered));
        } catch (const UpstreamError& error) {
            gateway_.note_upstream_error(error);
            call.answer = unavailable(error.what());
        }
        co_return std::string();
    }

    Task<> answer_all() {
        std::vector<Call*> run;
        for (std::size_t next = 0; next < routes_.size(); run.clear()) {
            const Way way = way_of(routes_[next].kind);
            for (; next < routes_.size() && way_of(routes_[next].kind) == way; ++next) {
                if (!request_.calls[next].answer) {
                    run.push_back(&request_.calls[next]);
                }
            }
            if (!run.empty()) {
                co_await answer_run(way, run);
            }
        }
    }

    Task<> answer_run(Way way, const std::vector<Call*>& run) {
        if (answered_bytes_ > setup_->config.max_response_bytes) {
            for (Call* call : run) {
                call->answer = Answer::error(
                    kInvalidRequest,
                    "not run: the batch's response is larger than gateway.max_response_bytes");
            }
        } else if (way == Way::kQuery) {
            co_await query(run);
        } else if (way == Way::kOwn) {
            for (Call* call : run) {
                call->answer = co_await answer_own(*call);
            }
        } else {
            co_await send_transactions(gateway_, setup_, client_, run, way == Way::kSyncSend);
        }
        for (Call* call : run) {
            const MethodRoute& route = route_of(*call);
            answered_bytes_ += call->answer->json_text.size();
            if (route.is_send() && !call->answer->is_error) {
                pass_.give_token_back(route.group);
            } else if (route.kind == MethodKind::kGasPrice || route.kind == MethodKind::kTip) {
                lift_to_floor(*call->answer, gateway_.gate(), route.kind == MethodKind::kTip,
                              client_.is_admin);
            }
        }
    }

    Task<> query(const std::vector<Call*>& run) {
        std::vector<std::optional<Answer>> answers(run.size());
        std::string failure = kUnanswered;
        try {
            answers = co_await setup_->queries.call(run, Repeat::kHarmless);
        } catch (const UpstreamError& error) {
            gateway_.note_upstream_error(error);
            failure = error.what();
        }
        for (std::size_t i = 0; i < run.size(); ++i) {
            run[i]->answer = answers[i] ? std::move(*answers[i]) : unavailable(failure);
        }
    }

    Task<Answer> answer_own(const Call& call) {
        const MethodKind kind = route_of(call).kind;
        if (kind == MethodKind::kFee) {
            co_return Answer::result(
                json::Text::raw(fee_report(gateway_.gate(), client_.is_admin)));
        }
        if (kind == MethodKind::kQuota) {
            const std::optional<Address> address = parse_address(call.first_text.value_or(""));
            if (!address) {
                co_return Answer::error(kInvalidParams, "the first parameter must be an address");
            }
            QuotaView view;
            const std::function<void()> look = [&] {
                view = view_quota(gateway_.gate(), *address, system_time_ms());
            };
            co_await gateway_.with_quotas(look);
            co_return Answer::result(to_json(view));
        }
        if (subscriptions_ == nullptr) {
            co_return Answer::error(kMethodNotFound, "subscriptions need a WebSocket connection");
        }
        if (kind == MethodKind::kSubscribe) {
            co_return co_await subscriptions_->subscribe(call, *setup_);
        }
        co_return co_await subscriptions_->unsubscribe(call, *setup_);
    }

    [[nodiscard]] const MethodRoute& route_of(const Call& call) const {
        return routes_[static_cast<std::size_t>(&call - request_.calls.data())];
    }

    static constexpr const char* kUnanswered = "it left the call unanswered";

    Gateway& gateway_;
    std::shared_ptr<Setup> setup_;
    Client client_;
    Subscriptions* subscriptions_;
    Request request_;
    std::vector<MethodRoute> routes_;
    ClientLimits::Pass pass_;
    std::size_t answered_bytes_ = 0;
};

}  // namespace

Task<HttpResponse> answer_rpc(Gateway& gateway, const Client& client, std::string body,
                              Subscriptions* subscriptions) {
    Exchange exchange(gateway, client, std::exchange(body, {}), subscriptions);
    co_return co_await exchange.run();
}

Task<HttpResponse> answer_proxied(Gateway& gateway, std::shared_ptr<Setup> setup,
                                  const Client& client, const PathRoute& route,
                                  const HttpRequest& request) {
    ClientLimits::Pass pass(gateway.limits, client);
    gateway.limits.charge(client, setup->config.usage.default_cost, gateway.loop.now_ms());
    const bool admitted = pass.admit(route.group, gateway.loop.now_ms());
    HttpResponse response;
    if (!admitted) {
        response = plain_text(429, "Too Many Requests");
    } else if (setup->config.json_rpc && might_be_rpc(request.body, shared_parser())) {
        response = plain_text(400, "txgate: JSON-RPC goes to /, and GraphQL is closed");
    } else {
        try {
            const Repeat repeat = request.method == "GET" ? Repeat::kHarmless : Repeat::kNever;
            response = co_await setup->proxied.exchange(request, repeat);
            if (route.is_send && request.method == "POST" && response.status == 200) {
                pass.give_token_back(route.group);
            }
        } catch (const UpstreamError& error) {
            gateway.note_upstream_error(error);
            response = plain_text(
                502, std::string("txgate: the upstream node is unavailable: ") + error.what());
        }
    }
    pass.add_headers(response.headers, !admitted);
    co_return response;
}

HttpResponse plain_text(unsigned status, std::string text) {
    return {status, {{"Content-Type", "text/plain; charset=utf-8"}}, std::move(text)};
}

}  // namespace txgate::gateway
