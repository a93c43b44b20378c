#include "gateway/server.hpp"

#include <sys/resource.h>

#include <boost/asio/redirect_error.hpp>
#include <boost/asio/signal_set.hpp>

#include "gateway/monitor.hpp"
#include "gateway/sessions.hpp"

namespace txgate::gateway {
namespace {

using tcp = asio::ip::tcp;
using Acceptor = asio::basic_socket_acceptor<tcp, Executor>;

IpAddress address_of(const tcp::endpoint& endpoint) {
    const asio::ip::address address = endpoint.address();
    return (address.is_v4() ? make_address_v6(asio::ip::v4_mapped, address.to_v4())
                            : address.to_v6())
        .to_bytes();
}

std::string url_of(const Acceptor& acceptor) {
    return "http://" + HostPort{acceptor.local_endpoint().address().to_string(),
                                acceptor.local_endpoint().port()}
                           .text();
}

Acceptor listen_at(Loop& loop, const std::string& text) {
    const std::optional<HostPort> place = parse_host_port(text);
    if (!place) {
        throw ConfigError("gateway.listen must be a host and a port, as in 127.0.0.1:8645");
    }
    try {
        return {loop.executor(), tcp::resolver(loop.executor())
                                     .resolve(place->host, std::to_string(place->port.value_or(0)))
                                     ->endpoint()};
    } catch (const boost::system::system_error& error) {
        throw InputError("cannot listen on " + text + ": " + error.code().message());
    }
}

void allow_many_files() {
    rlimit files{};
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
}

class Server {
public:
    Server(Loop& loop, GateService& service, LogSink log)
        : loop_(loop),
          gateway_(loop, service),
          head_(gateway_),
          log_(std::move(log)),
          signals_(loop.executor(), SIGHUP, SIGINT, SIGTERM),
          public_(listen_at(loop, gateway_.setup()->config.listen)) {
        if (const std::string admin = gateway_.setup()->config.admin_listen; !admin.empty()) {
            admin_ = listen_at(loop, admin);
        }
    }

    Task<> run() {
        gateway_.gate().forget_host_overload();
        // So that the first transactions are judged against the real chain.
        co_await head_.poll();
        loop_.spawn(head_.keep_polling());
        loop_.spawn(poll_fee_peers(gateway_));
        loop_.spawn(keep_house(gateway_));
        loop_.spawn(accept_all(public_, Listener::kPublic));
        if (admin_) {
            loop_.spawn(accept_all(*admin_, Listener::kAdmin));
            log_(LogLevel::kInfo, "metrics on " + url_of(*admin_) + "/metrics");
        }
        log_(LogLevel::kInfo, "listening on " + url_of(public_) + " for " +
                                  gateway_.setup()->queries.url().origin());
        while (true) {
            const int signal = co_await signals_.async_wait(kAwait);
            if (signal != SIGHUP) {
                break;
            }
            reload();
        }
        co_await drain();
    }

private:
    void reload() {
        try {
            gateway_.service.reload({});
        } catch (const std::exception& error) {
            log_(LogLevel::kError, std::string("the old config stays: ") + error.what());
        }
    }

    Task<> drain() {
        log_(LogLevel::kInfo, "draining");
        // A second signal ends the process at once.
        signals_.remove(SIGINT);
        signals_.remove(SIGTERM);
        gateway_.is_draining = true;
        public_.close();
        for (const auto& listener : gateway_.drain_listeners) {
            listener();
        }
        const TimeMs end_ms =
            loop_.now_ms() + static_cast<TimeMs>(gateway_.setup()->config.drain_ms);
        while (gateway_.counters.connections > 0 && loop_.now_ms() < end_ms) {
            co_await loop_.sleep(10);
        }
        if (admin_) {
            admin_->close();
        }
        loop_.stop();
    }

    Task<> accept_all(Acceptor& acceptor, Listener listener) {
        while (acceptor.is_open()) {
            Socket socket(loop_.executor());
            tcp::endpoint peer;
            ErrorCode error;
            co_await acceptor.async_accept(socket, peer, asio::redirect_error(kAwait, error));
            if (!error) {
                socket.set_option(tcp::no_delay(true), error);
                loop_.spawn(serve_connection(std::move(socket), address_of(peer), listener));
            } else if (acceptor.is_open()) {
                loop_.log(LogLevel::kWarning, "accept",
                          "cannot accept a connection: " + error.message());
                co_await loop_.sleep(50);
            }
        }
    }

    [[nodiscard]] bool is_over_limit(const IpAddress& peer, std::uint64_t own_connections) {
        const std::shared_ptr<Setup> setup = gateway_.setup();
        const GatewayConfig& config = setup->config;
        const Client client = identify(config, peer, "");
        const bool stands_for_many =
            client.is_admin || client.is_local_peer || is_in(config.trusted_proxies, peer);
        return gateway_.counters.connections > config.max_connections ||
               (!stands_for_many &&
                static_cast<double>(own_connections - 1) >=
                    static_cast<double>(config.max_connections_per_client) * client.multiplier);
    }

    Task<> serve_connection(Socket socket, IpAddress peer, Listener listener) {
        if (listener == Listener::kAdmin) {
            co_await serve_http(gateway_, socket, peer, listener);
            co_return;
        }
        const auto own = connections_by_client_.try_emplace(client_key(peer), 0).first;
        ++own->second;
        ++gateway_.counters.connections;
        const AtExit forget([&] {
            --gateway_.counters.connections;
            if (--own->second == 0) {
                connections_by_client_.erase(own);
            }
        });
        if (is_over_limit(peer, own->second)) {
            ++gateway_.counters.connections_refused;
            loop_.log(LogLevel::kWarning, "connections",
                      "too many connections: turned away " + to_text(peer));
            turn_away(socket);
            co_return;
        }
        co_await serve_http(gateway_, socket, peer, listener);
    }

    Loop& loop_;
    Gateway gateway_;
    HeadFollower head_;
    LogSink log_;
    asio::basic_signal_set<Executor> signals_;
    Acceptor public_;
    std::optional<Acceptor> admin_;
    std::map<IpAddress, std::uint64_t> connections_by_client_;
};

}  // namespace

void serve(GateService& service, const LogSink& log) {
    allow_many_files();
    Loop loop(log);
    Server server(loop, service, log);
    loop.spawn(server.run());
    loop.run();
}

}  // namespace txgate::gateway
