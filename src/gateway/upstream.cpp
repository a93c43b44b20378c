#include "gateway/upstream.hpp"

#include "base/errors.hpp"

namespace txgate::gateway {

Task<> Upstream::wait_for_turn() {
    Deadline deadline(loop_, [this] { link_freed_.wake_all(); });
    deadline.set(limits_.timeout_ms);
    while (busy_count_ >= limits_.max_connections) {
        if (deadline.has_expired()) {
            throw UpstreamError("every connection to it is busy", false);
        }
        co_await link_freed_.wait();
    }
}

Task<HttpResponse> Upstream::exchange(const HttpRequest& request, Repeat repeat) {
    constexpr std::uint64_t kConnectTimeoutMs = 5000;
    if (busy_count_ >= limits_.max_connections) {
        co_await wait_for_turn();
    }
    ++busy_count_;
    const AtExit free_turn([this] {
        --busy_count_;
        link_freed_.wake_one();
    });
    while (true) {
        while (!idle_.empty() && repeat == Repeat::kNever && !idle_.back()->is_quiet()) {
            idle_.pop_back();
        }
        const bool is_kept = !idle_.empty();
        std::unique_ptr<Link> link;
        if (is_kept) {
            link = std::move(idle_.back());
            idle_.pop_back();
        } else {
            link = std::make_unique<Link>(loop_, limits_.max_response_bytes);
            co_await link->connect(url_, std::min(kConnectTimeoutMs, limits_.timeout_ms));
        }
        try {
            HttpResponse response = co_await link->exchange(request, limits_.timeout_ms);
            if (link->is_open()) {
                idle_.push_back(std::move(link));
            }
            co_return response;
        } catch (const UpstreamError&) {
            if (!is_kept || repeat == Repeat::kNever || link->has_timed_out()) {
                throw;
            }
            // The others are as old.
            idle_.clear();
        }
    }
}

Task<std::vector<std::optional<Answer>>> Upstream::call(std::span<const Call* const> calls,
                                                        Repeat repeat) {
    HttpRequest request;
    for (std::size_t i = 0; i < calls.size(); ++i) {
        request.body += calls.size() == 1 ? "" : i == 0 ? "[" : ",";
        append_call(request.body, *calls[i], std::to_string(i));
    }
    request.body += calls.size() == 1 ? "" : "]";
    const HttpResponse response = co_await exchange(request, repeat);
    co_return answers_in(response, calls.size());
}

Task<Answer> Upstream::ask(const char* method, std::string params) {
    Call question;
    question.method = method;
    question.params = std::move(params);
    const std::array<const Call*, 1> calls{&question};
    auto answers = co_await call(calls, Repeat::kHarmless);
    if (!answers[0]) {
        throw UpstreamError("it left a call unanswered", true);
    }
    co_return std::move(*answers[0]);
}

std::vector<std::optional<Answer>> answers_in(const HttpResponse& response, std::size_t count) {
    const std::string status = "it answered with HTTP " + std::to_string(response.status);
    if (response.status == 429) {
        throw UpstreamError(status + ", its own rate limit", false);
    }
    try {
        return parse_answers(response.body, count, shared_parser());
    } catch (const InputError&) {
        throw UpstreamError(status + ", and not with JSON-RPC", response.status / 100 != 4);
    }
}

Answer unavailable(std::string_view why) {
    return Answer::refusal(kUnavailable, "the upstream node is unavailable: " + std::string(why),
                           "upstream", kSecondMs);
}

json::Parser& shared_parser() {
    thread_local json::Parser parser;
    return parser;
}

}  // namespace txgate::gateway
