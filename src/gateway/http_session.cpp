#include <boost/asio/redirect_error.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>
#include <boost/beast/websocket/rfc6455.hpp>

#include "gateway/sessions.hpp"

namespace txgate::gateway {
namespace {

namespace beast = boost::beast;
namespace http = beast::http;

constexpr std::uint32_t kMaxHeaderBytes = 16'384;
constexpr std::size_t kReadBytes = 4096;

std::string text_of(const HttpResponse& response, bool keep_alive, bool with_body = true) {
    std::string text;
    text.reserve(512 + response.body.size());
    const std::string_view usual_reason =
        http::obsolete_reason(http::int_to_status(response.status));
    text.append("HTTP/1.1 ")
        .append(std::to_string(response.status))
        .append(" ")
        .append(response.reason.empty() ? usual_reason : response.reason);
    text.append(keep_alive ? "\r\nConnection: keep-alive\r\n" : "\r\nConnection: close\r\n");
    const bool may_have_body = response.status != 204 && response.status != 304;
    end_head(text, response.headers,
             may_have_body ? std::optional(response.body.size()) : std::nullopt);
    if (with_body && may_have_body) {
        text += response.body;
    }
    return text;
}

class HttpSession {
public:
    HttpSession(Gateway& gateway, Socket& socket, const IpAddress& peer, Listener listener)
        : gateway_(gateway),
          socket_(socket),
          peer_(peer),
          listener_(listener),
          deadline_(gateway.loop, [&socket] { close_socket(socket); }),
          on_drain_(gateway.drain_listeners.emplace(gateway.drain_listeners.end(), [this] {
              if (is_idle_) {
                  close_socket(socket_);
              }
          })) {}
    HttpSession(const HttpSession&) = delete;
    HttpSession& operator=(const HttpSession&) = delete;
    ~HttpSession() { gateway_.drain_listeners.erase(on_drain_); }

    Task<> run() {
        bool keep_alive = true;
        while (keep_alive) {
            keep_alive = co_await serve_one();
        }
    }

private:
    using Parser = http::request_parser<http::string_body>;

    auto noting_errors() { return asio::redirect_error(kAwait, error_); }

    Task<std::size_t> write(std::string_view text) {
        return asio::async_write(socket_, asio::buffer(text), noting_errors());
    }

    /// Returns whether the connection stays open.
    Task<bool> serve_one() {
        if (buffer_.size() == 0) {
            is_idle_ = true;
            deadline_.set(gateway_.setup()->config.idle_timeout_ms);
            const auto room = buffer_.prepare(kReadBytes);
            buffer_.commit(co_await socket_.async_read_some(room, noting_errors()));
            is_idle_ = false;
            if (error_) {
                co_return false;
            }
        }
        const std::shared_ptr<Setup> setup = gateway_.setup();
        const GatewayConfig& config = setup->config;
        deadline_.set(config.client_timeout_ms);
        Parser parser;
        parser.header_limit(kMaxHeaderBytes);
        parser.body_limit(config.max_body_bytes);
        // Mostly the whole request has come already, and then nothing needs to wait.
        if (!parse_buffered(parser)) {
            co_await http::async_read_header(socket_, buffer_, parser, noting_errors());
        }
        if (error_) {
            co_await refuse_unreadable(config);
            co_return false;
        }

        HttpRequest request = head_of(parser.get());
        const Client client = client_of(config, peer_, request.headers);
        const std::string origin = header_value(request.headers, "Origin");
        const bool is_upgrade = listener_ == Listener::kPublic &&
                                beast::websocket::is_upgrade(parser.get()) &&
                                is_for_rpc(config, request);
        std::optional<HttpResponse> response;
        if (listener_ == Listener::kAdmin) {
            response = answer_admin(gateway_, request);
        } else {
            response = refuse_early(gateway_, config, client, request);
        }
        if (!response && is_upgrade) {
            deadline_.clear();
            co_await serve_websocket(gateway_, socket_, client, parser.get());
            co_return false;
        }
        if (!response && !parser.is_done()) {
            co_await read_body(parser);
        }
        if (error_) {
            co_await refuse_unreadable(config);
            co_return false;
        }
        if (!response) {
            deadline_.clear();
            request.body = std::move(parser.get().body());
            response = co_await answer_http(gateway_, setup, client, request);
        }

        add_cors_headers(config, origin, *response);
        const bool keep_alive = parser.is_done() && parser.keep_alive() && !gateway_.is_draining;
        const std::string text = text_of(*response, keep_alive, request.method != "HEAD");
        response.reset();
        deadline_.set(config.client_timeout_ms);
        co_await write(text);
        if (!error_ && !parser.is_done()) {
            co_await linger();
        }
        co_return keep_alive && !error_;
    }

    /// Returns whether that gave the header, or an error.
    bool parse_buffered(Parser& parser) {
        while (!error_ && !parser.is_done() && buffer_.size() > 0) {
            buffer_.consume(parser.put(buffer_.data(), error_));
        }
        if (error_ == http::error::need_more) {
            error_.clear();
        }
        return error_ || parser.is_header_done();
    }

    static HttpRequest head_of(const UpgradeRequest& message) {
        HttpRequest request{
            std::string(message.method_string()), std::string(message.target()), {}, ""};
        request.headers.reserve(8);
        for (const auto& field : message) {
            request.headers.emplace_back(field.name_string(), field.value());
        }
        return request;
    }

    Task<> read_body(Parser& parser) {
        if (beast::iequals(parser.get()[http::field::expect], "100-continue")) {
            const std::string_view go_on = "HTTP/1.1 100 Continue\r\n\r\n";
            co_await write(go_on);
        }
        // Beast reads no more at a time than the buffer has room for.
        buffer_.reserve(kMaxBufferBytes);
        co_await http::async_read(socket_, buffer_, parser, noting_errors());
        buffer_.shrink_to_fit();
    }

    Task<> refuse_unreadable(const GatewayConfig& config) {
        if (error_.category() != make_error_code(http::error::body_limit).category() ||
            error_ == http::error::partial_message) {
            co_return;
        }
        HttpResponse response = plain_text(400, "txgate: malformed HTTP: " + error_.message());
        if (error_ == http::error::body_limit) {
            response = plain_text(413, "txgate: a request may have at most " +
                                           std::to_string(config.max_body_bytes) + " bytes");
        } else if (error_ == http::error::header_limit) {
            response = plain_text(431, "txgate: the headers may have at most " +
                                           std::to_string(kMaxHeaderBytes) + " bytes");
        }
        if (!is_in(config.trusted_proxies, peer_)) {
            gateway_.limits.charge(identify(config, peer_, ""), config.usage.invalid_cost,
                                   gateway_.loop.now_ms());
        }
        const std::string text = text_of(response, false);
        co_await write(text);
        co_await linger();
    }

    /// Closing with input unread resets the connection, and the client would lose the response.
    Task<> linger() {
        deadline_.set(1000);
        socket_.shutdown(Socket::shutdown_send, error_);
        buffer_.clear();
        const auto room = buffer_.prepare(kMaxBufferBytes);
        while (!error_) {
            co_await socket_.async_read_some(room, noting_errors());
        }
    }

    static constexpr std::size_t kMaxBufferBytes = 65'536;

    Gateway& gateway_;
    Socket& socket_;
    IpAddress peer_;
    Listener listener_;
    beast::flat_buffer buffer_{kMaxBufferBytes};
    ErrorCode error_;
    bool is_idle_ = false;
    Deadline deadline_;
    decltype(Gateway::drain_listeners)::iterator on_drain_;
};

}  // namespace

Task<> serve_http(Gateway& gateway, Socket& socket, const IpAddress& peer, Listener listener) {
    HttpSession session(gateway, socket, peer, listener);
    co_await session.run();
}

void turn_away(Socket& socket) {
    static const std::string text = text_of(plain_text(503, "txgate: too many connections"), false);
    std::array<char, kReadBytes> unread{};
    recv(socket.native_handle(), unread.data(), unread.size(), MSG_DONTWAIT);
    send(socket.native_handle(), text.data(), text.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
}

}  // namespace txgate::gateway
