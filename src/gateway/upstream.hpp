// A pool of keep-alive connections to one URL.
#pragma once

#include <span>

#include "gateway/link.hpp"
#include "gateway/rpc.hpp"

namespace txgate::gateway {

struct UpstreamLimits {
    std::uint64_t max_connections = 1;
    std::uint64_t max_response_bytes = 0;
    std::uint64_t timeout_ms = 0;
};

/// Whether a request may go out again after a kept connection turned out to be dead.
enum class Repeat { kHarmless, kNever };

/// Every task throws UpstreamError.
class Upstream {
public:
    Upstream(Loop& loop, Url url, const UpstreamLimits& limits)
        : loop_(loop), url_(std::move(url)), limits_(limits), link_freed_(loop) {}

    Task<HttpResponse> exchange(const HttpRequest& request, Repeat repeat);

    /// Sends the calls in one request. None for a call that the node left out.
    Task<std::vector<std::optional<Answer>>> call(std::span<const Call* const> calls,
                                                  Repeat repeat);

    /// One call of the gateway's own.
    Task<Answer> ask(const char* method, std::string params);

    [[nodiscard]] const Url& url() const { return url_; }

private:
    Task<> wait_for_turn();

    Loop& loop_;
    Url url_;
    UpstreamLimits limits_;
    std::vector<std::unique_ptr<Link>> idle_;
    std::uint64_t busy_count_ = 0;
    Signal link_freed_;
};

/// Reads a node's response to `count` calls. Throws UpstreamError.
std::vector<std::optional<Answer>> answers_in(const HttpResponse& response, std::size_t count);

/// For a client whose call the node did not answer. It says that the client's own limits are not
/// why.
Answer unavailable(std::string_view why);

/// One for the whole loop. A tree from it must not be kept across a co_await.
json::Parser& shared_parser();

}  // namespace txgate::gateway
