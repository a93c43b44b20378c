#include <fmt/core.h>

#include "gate/config.hpp"
#include "gateway/client_limits.hpp"
#include "gateway/routes.hpp"
#include "vector_files.hpp"

namespace txgate::test {
namespace {

LimiterOptions options_in(const json::Value& keys) {
    ConfigSource source;
    for (const json::Value& key : keys) {
        source.settings.push_back({fmt::format("limiter.tested.{}={}", key.key, key.text)});
    }
    return load_config(source).gateway.groups.at("tested").limits;
}

class LimiterPlayer {
public:
    explicit LimiterPlayer(const json::Value& header)
        : limiter_(options_in(header["config"]), 1000, 0) {
        if (const json::Value* peers = header.find("local_peers")) {
            for (const json::Value& peer : *peers) {
                config_.local_peers.insert(parse_network(peer.string()).value());
            }
        }
    }

    void play(const json::Value& line) {
        const TimeMs now_ms = line["time_ms"].int64();
        const std::string_view op = line["op"].string();
        const json::Value& expect = line["expect"];
        if (op.ends_with("_tick")) {
            // At equal times a leaky tick's line comes before the cleanup's.
            op == "leaky_tick" ? limiter_.advance_bucket(now_ms) : limiter_.advance(now_ms);
            check_metrics(expect);
            return;
        }
        const gateway::Client client =
            gateway::identify(config_, parse_ip(line["peer"].string()).value(), "");
        if (op == "finish") {
            BOOST_REQUIRE_EQUAL(limiter_.finish(client.key), expect["in_flight"].uint64());
        } else if (op == "reduce") {
            BOOST_REQUIRE_EQUAL(limiter_.reduce(client.key), expect["tokens"].uint64());
            BOOST_REQUIRE_EQUAL(limiter_.options().is_manual_reduction_disabled ? "disabled" : "ok",
                                expect["result"].string());
        } else if (client.is_local_peer) {
            BOOST_REQUIRE(expect["admit"].boolean() &&
                          expect["reason"].string() == "no_limiting_applied");
        } else {
            check_request(limiter_.request(client.key, now_ms), now_ms, expect);
        }
    }

private:
    void check_request(const LimiterDecision& decision, TimeMs now_ms, const json::Value& expect) {
        BOOST_REQUIRE_EQUAL(decision.admitted(), expect["admit"].boolean());
        BOOST_REQUIRE_EQUAL(reason_name(decision.reason), expect["reason"].string());
        BOOST_REQUIRE_EQUAL(decision.limit, expect["limit"].uint64());
        BOOST_REQUIRE_EQUAL(decision.remaining, expect["remaining"].uint64());
        const LimiterOptions& options = limiter_.options();
        // Left out where there is a window: Arweave gives the oldest timestamp's age, not its
        // expiry.
        if (decision.reason == LimiterReason::kConcurrency || options.sliding_window_limit == 0) {
            const auto interval_ms = static_cast<TimeMs>(options.leaky_tick_interval_ms);
            const TimeMs reset_ms =
                decision.reset_ms.value_or(interval_ms - (now_ms % interval_ms));
            BOOST_REQUIRE_EQUAL(std::max<TimeMs>(1, reset_ms / kSecondMs), expect["reset"].int64());
        }
        if (const json::Value* headers = expect.find("headers")) {
            BOOST_REQUIRE_EQUAL(std::to_string(decision.limit) + rate_limit_policies(options),
                                repaired((*headers)["RateLimit-Limit"].string()));
        }
    }

    /// Arweave's header has milliseconds for seconds, the wrong window for the bucket, and a space
    /// for a comma.
    [[nodiscard]] std::string repaired(std::string_view header) const {
        std::string text(header.substr(0, header.size() - 1));
        const LimiterOptions& options = limiter_.options();
        const std::string wrong = fmt::format(";w={};", options.sliding_window_duration_ms);
        for (const std::uint64_t window_ms :
             {options.sliding_window_duration_ms, options.leaky_tick_interval_ms}) {
            text.replace(text.find(wrong), wrong.size(),
                         fmt::format(";w={};", (window_ms + 999) / 1000));
        }
        return text.insert(text.rfind(' '), ",");
    }

    void check_metrics(const json::Value& expect) const {
        const LimiterCounters& counters = limiter_.counters();
        const std::map<std::string_view, std::uint64_t> by_name{
            {"requests_total", counters.requests},
            {"rejected_total:concurrency", counters.rejected_for_concurrency},
            {"rejected_total:rate_limit", counters.rejected_for_rate},
            {"reduce_requests_total", counters.reductions},
            {"leaky_ticks", counters.leaky_ticks},
            {"leaky_tick_reductions_peer", counters.leaky_tick_clients},
            {"leaky_tick_token_reductions_total", counters.leaky_tick_tokens},
            {"leaky_tick_delete_peer_total", counters.leaky_tick_deletions},
            {"cleanup_tick_expired_sliding_peers_deleted_total", counters.cleanup_deletions}};
        const LimiterGauges gauges = limiter_.gauges();
        for (const json::Value& metric : expect) {
            std::size_t index = 0;
            for (const json::Value& value : metric) {
                BOOST_REQUIRE_EQUAL(
                    (metric.key == "peers" ? gauges.clients : gauges.items).at(index++),
                    value.uint64());
            }
            BOOST_REQUIRE_MESSAGE(metric.is_array() || by_name.at(metric.key) == metric.uint64(),
                                  metric.key);
        }
    }

    GatewayConfig config_;
    RequestLimiter limiter_;
};

}  // namespace

BOOST_AUTO_TEST_SUITE(vectors)

BOOST_AUTO_TEST_CASE(request_limiter) {
    BOOST_TEST_MESSAGE(
        "left out `reset` where a group has a window: Arweave gives a timestamp's age for its "
        "expiry");
    const GatewayConfig arweave =
        load_config({TXGATE_SOURCE_DIR "/examples/arweave.toml", "", {}, ""}).gateway;
    const gateway::Routes routes(arweave, {});
    for (const fs::path& file : vector_files("request-limiter")) {
        std::optional<LimiterPlayer> player;
        for_each_line(file, [&](const json::Value& line, int /*number*/) {
            if (const json::Value* group = line.find("group")) {
                BOOST_REQUIRE(arweave.groups.at(std::string(group->string())).limits ==
                              options_in(line["expect"]));
            } else if (const json::Value* path = line.find("path")) {
                BOOST_REQUIRE_EQUAL(routes.path(path->string()).group,
                                    line["expect"]["group"].string());
            } else if (player) {
                player->play(line);
            } else {
                player.emplace(line);
            }
        });
    }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test
