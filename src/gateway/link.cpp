#include "gateway/link.hpp"

#include <boost/asio/connect.hpp>
#include <boost/asio/ssl.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core.hpp>
#include <boost/beast/http.hpp>
#include <boost/beast/websocket.hpp>

#include "base/hex.hpp"
#include "base/network.hpp"

namespace txgate::gateway {
namespace {

namespace beast = boost::beast;
namespace http = beast::http;

/// An idle link keeps a buffer up to this size.
constexpr std::size_t kKeptBytes = 16'384;

/// A socket with optional TLS, so that Beast is compiled once for both.
struct Wire {
    using executor_type = Executor;

    explicit Wire(const Executor& executor) : socket(executor) {}

    Executor get_executor() { return socket.get_executor(); }

    template <typename Buffers, typename Handler>
    void async_read_some(const Buffers& buffers, Handler&& handler) {
        tls ? tls->async_read_some(buffers, std::forward<Handler>(handler))
            : socket.async_read_some(buffers, std::forward<Handler>(handler));
    }
    template <typename Buffers, typename Handler>
    void async_write_some(const Buffers& buffers, Handler&& handler) {
        tls ? tls->async_write_some(buffers, std::forward<Handler>(handler))
            : socket.async_write_some(buffers, std::forward<Handler>(handler));
    }

    void close() {
        ErrorCode ignored;
        socket.close(ignored);
    }

    Socket socket;
    std::optional<asio::ssl::stream<Socket&>> tls;
};

// Beast finds these two by name.
void beast_close_socket(Wire& wire) {
    wire.close();
}

template <typename Handler>
void async_teardown(beast::role_type /*role*/, Wire& wire, Handler&& handler) {
    wire.close();
    asio::post(wire.get_executor(),
               beast::bind_front_handler(std::forward<Handler>(handler), ErrorCode()));
}

asio::ssl::context& tls_context() {
    static asio::ssl::context context = [] {
        asio::ssl::context made(asio::ssl::context::tls_client);
        made.set_default_verify_paths();
        made.set_verify_mode(asio::ssl::verify_peer);
        return made;
    }();
    return context;
}

std::string basic_authorization(const Url& url) {
    if (url.user.empty() && url.password.empty()) {
        return "";
    }
    const std::string plain = url.user + ":" + url.password;
    Bytes encoded((plain.size() / 3 * 4) + 5);
    encoded.resize(static_cast<std::size_t>(
        EVP_EncodeBlock(encoded.data(), as_bytes(plain).data(), static_cast<int>(plain.size()))));
    return "Basic " + std::string(as_chars(encoded));
}

}  // namespace

struct Link::Parts {
    Parts(Loop& loop, std::uint64_t max_bytes)
        : wire(loop.executor()),
          resolver(loop.executor()),
          max_response_bytes(max_bytes),
          deadline(loop, [this] {
              resolver.cancel();
              wire.close();
          }) {}

    [[noreturn]] void fail(const boost::system::system_error& error, bool maybe_delivered) {
        wire.close();
        if (deadline.has_expired()) {
            throw UpstreamError("it did not answer in time", maybe_delivered);
        }
        const bool too_large = error.code() == http::error::body_limit ||
                               error.code() == beast::websocket::error::message_too_big;
        throw UpstreamError(too_large ? "its response is larger than gateway.max_response_bytes"
                                      : error.code().message(),
                            maybe_delivered);
    }

    Task<> start_tls(const std::string& name) {
        wire.tls.emplace(wire.socket, tls_context());
        if (!parse_ip(name)) {
            SSL_set_tlsext_host_name(wire.tls->native_handle(), name.c_str());
        }
        wire.tls->set_verify_callback(asio::ssl::host_name_verification(name));
        co_await wire.tls->async_handshake(asio::ssl::stream_base::client, kAwait);
    }

    Task<> start_websocket() {
        websocket.emplace(wire);
        websocket->read_message_max(max_response_bytes);
        websocket->set_option(beast::websocket::stream_base::decorator(
            [this](beast::websocket::request_type& request) {
                if (!authorization.empty()) {
                    request.set(http::field::authorization, authorization);
                }
            }));
        co_await websocket->async_handshake(host, target, kAwait);
    }

    /// Makes `outgoing` the whole request.
    void prepare(const HttpRequest& request) {
        outgoing.assign(request.method).append(" ");
        if (request.target.empty()) {
            outgoing.append(target).append(" HTTP/1.1\r\nContent-Type: application/json\r\n");
        } else {
            const std::string base = target.substr(0, target.find('?'));
            outgoing.append(base, 0, base.find_last_not_of('/') + 1)
                .append(request.target)
                .append(" HTTP/1.1\r\n");
        }
        outgoing.append("Host: ").append(host).append("\r\n");
        if (!authorization.empty()) {
            outgoing.append("Authorization: ").append(authorization).append("\r\n");
        }
        end_head(outgoing, request.headers, request.body.size());
        outgoing += request.body;
    }

    Wire wire;
    asio::ip::tcp::resolver::rebind_executor<Executor>::other resolver;
    std::optional<beast::websocket::stream<Wire&, false>> websocket;
    beast::flat_buffer buffer;
    std::string outgoing;
    std::string host;
    std::string target;
    std::string authorization;
    std::uint64_t max_response_bytes;
    Deadline deadline;
};

Link::Link(Loop& loop, std::uint64_t max_response_bytes)
    : parts_(std::make_unique<Parts>(loop, max_response_bytes)) {}
Link::~Link() = default;

Task<> Link::connect(const Url& url, std::uint64_t timeout_ms) {
    Parts& parts = *parts_;
    const HostPort& host = url.hosts.front();
    const bool is_secure = url.scheme == "https" || url.scheme == "wss";
    const std::string port = std::to_string(host.port.value_or(is_secure ? 443 : 80));
    // Beast reads no more at a time than the buffer has room for.
    parts.buffer.reserve(kKeptBytes);
    parts.host = host.text();
    parts.target = url.target;
    parts.authorization = basic_authorization(url);
    parts.deadline.set(timeout_ms);
    try {
        const auto endpoints = co_await parts.resolver.async_resolve(host.host, port, kAwait);
        co_await asio::async_connect(parts.wire.socket, endpoints, kAwait);
        parts.wire.socket.set_option(asio::ip::tcp::no_delay(true));
        parts.wire.socket.set_option(asio::socket_base::keep_alive(true));
        if (is_secure) {
            co_await parts.start_tls(host.host);
        }
        if (url.scheme.starts_with("ws")) {
            co_await parts.start_websocket();
        }
    } catch (const boost::system::system_error& error) {
        parts.fail(error, false);
    }
    parts.deadline.clear();
}

Task<HttpResponse> Link::exchange(const HttpRequest& request, std::uint64_t timeout_ms) {
    Parts& parts = *parts_;
    HttpResponse response;
    if (parts.websocket) {
        co_await write(request.body, timeout_ms);
        parts.deadline.set(timeout_ms);
        response.body = co_await read();
        parts.deadline.clear();
        co_return response;
    }
    parts.prepare(request);
    const auto bytes = asio::buffer(parts.outgoing);
    std::optional<http::response_parser<http::string_body>> parser;
    parts.deadline.set(timeout_ms);
    try {
        co_await asio::async_write(parts.wire, bytes, kAwait);
        do {
            parser.emplace().body_limit(parts.max_response_bytes);
            parser->skip(request.method == "HEAD");
            co_await http::async_read(parts.wire, parts.buffer, *parser, kAwait);
        } while (parser->get().result_int() < 200);
    } catch (const boost::system::system_error& error) {
        parts.fail(error, true);
    }
    parts.deadline.clear();
    if (parts.outgoing.capacity() > kKeptBytes) {
        std::string().swap(parts.outgoing);
    }
    if (!parser->keep_alive() || parts.buffer.size() > 0) {
        close();
    }
    response.status = parser->get().result_int();
    response.body = std::move(parser->get().body());
    if (!request.target.empty()) {
        for (const auto& field : parser->get()) {
            if (!is_hop_header(field.name_string())) {
                response.headers.emplace_back(field.name_string(), field.value());
            }
        }
    }
    co_return response;
}

Task<> Link::write(const std::string& message, std::uint64_t timeout_ms) {
    const auto bytes = asio::buffer(message);
    parts_->deadline.set(timeout_ms);
    try {
        co_await parts_->websocket->async_write(bytes, kAwait);
    } catch (const boost::system::system_error& error) {
        parts_->fail(error, true);
    }
    parts_->deadline.clear();
}

Task<std::string> Link::read() {
    std::string message;
    auto buffer = asio::dynamic_buffer(message);
    try {
        co_await parts_->websocket->async_read(buffer, kAwait);
    } catch (const boost::system::system_error& error) {
        parts_->fail(error, true);
    }
    co_return message;
}

void Link::close() {
    parts_->wire.close();
}

bool Link::is_open() const {
    return parts_->wire.socket.is_open();
}

bool Link::has_timed_out() const {
    return parts_->deadline.has_expired();
}

bool Link::is_quiet() const {
    char byte = 0;
    return recv(parts_->wire.socket.native_handle(), &byte, 1, MSG_PEEK | MSG_DONTWAIT) < 0 &&
           errno == EAGAIN;
}

bool is_hop_header(std::string_view name) {
    constexpr std::array kNames{
        "connection", "keep-alive", "proxy-connection",  "proxy-authorization",
        "te",         "trailer",    "transfer-encoding", "upgrade",
        "expect",     "host",       "content-length"};
    return std::ranges::any_of(kNames, [&](const char* hop) { return beast::iequals(name, hop); });
}

}  // namespace txgate::gateway
