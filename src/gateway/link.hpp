// One connection to a node or a peer: HTTP or WebSocket, with or without TLS.
#pragma once

#include "base/url.hpp"
#include "gateway/http_message.hpp"
#include "gateway/loop.hpp"

namespace txgate::gateway {

/// Its message never shows the URL, so a client may see it.
class UpstreamError : public std::runtime_error {
public:
    UpstreamError(const std::string& message, bool maybe_delivered)
        : std::runtime_error(message), maybe_delivered_(maybe_delivered) {}

    /// Whether the node may have acted on the request.
    [[nodiscard]] bool maybe_delivered() const { return maybe_delivered_; }

private:
    bool maybe_delivered_;
};

/// Every task throws UpstreamError, after which the link is useless.
class Link {
public:
    Link(Loop& loop, std::uint64_t max_response_bytes);
    ~Link();

    /// TLS verifies the host against the system's authorities, or those in $SSL_CERT_FILE.
    Task<> connect(const Url& url, std::uint64_t timeout_ms);

    /// Over WebSocket, only the bodies count.
    Task<HttpResponse> exchange(const HttpRequest& request, std::uint64_t timeout_ms);

    // For WebSocket alone. One of each may run at a time.
    Task<> write(const std::string& message, std::uint64_t timeout_ms);
    Task<std::string> read();

    void close();
    [[nodiscard]] bool is_open() const;
    [[nodiscard]] bool has_timed_out() const;

    /// False if the other end has closed an idle link, or has spoken out of turn.
    [[nodiscard]] bool is_quiet() const;

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

/// Whether a header concerns one connection only, and so must not be passed on.
bool is_hop_header(std::string_view name);

}  // namespace txgate::gateway
