#include "gateway/client_limits.hpp"
#include "gateway/routes.hpp"
#include "gateway/send_meter.hpp"
#include "gateway/sender_book.hpp"
#include "support.hpp"

namespace txgate::test {
namespace {

using gateway::ClientLimits;

IpAddress ip(std::string_view text) {
    return parse_ip(text).value();
}

gateway::Client client_of(const std::string& toml, std::string_view socket,
                          std::string_view forwarded = "") {
    return gateway::identify(config_of(toml).gateway, ip(socket), forwarded);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(gateway_clients)

BOOST_AUTO_TEST_CASE(a_forwarding_header_counts_only_from_a_trusted_proxy_and_from_the_right) {
    const std::string proxies =
        "gateway.trusted_proxies = ['10.0.0.0/8']\ngateway.admin_networks = ['10.0.0.0/8']";
    BOOST_CHECK(client_of("", "10.0.0.1", "192.0.2.1").key == ip("10.0.0.1"));
    BOOST_CHECK(client_of(proxies, "11.0.0.1", "10.0.0.9").key == ip("11.0.0.1"));
    BOOST_CHECK(client_of(proxies, "10.0.0.1", "10.0.0.9, 192.0.2.1:80, 10.0.0.2").key ==
                ip("192.0.2.1"));
    BOOST_CHECK(client_of(proxies, "10.0.0.1", R"(proto=https;For="[2001:db8::1]:443")").key ==
                ip("2001:db8::"));
    BOOST_CHECK(client_of(proxies, "10.0.0.1").is_admin);
    BOOST_CHECK(!client_of(proxies, "10.0.0.1", "10.0.0.9, unknown").is_admin);
}

BOOST_AUTO_TEST_CASE(ipv6_clients_count_by_their_64_and_ipv4_ones_singly) {
    BOOST_CHECK(client_key(ip("2001:db8:0:1::5")) == client_key(ip("2001:db8:0:1:ffff::6")));
    BOOST_CHECK(client_key(ip("2001:db8:0:1::5")) != client_key(ip("2001:db8:0:2::5")));
    BOOST_CHECK(client_key(ip("::ffff:192.0.2.1")) == ip("192.0.2.1"));
    BOOST_CHECK(client_key(ip("192.0.2.2")) != ip("192.0.2.1"));
}

BOOST_AUTO_TEST_CASE(the_narrowest_network_override_multiplies_the_limits) {
    const std::string toml =
        R"(gateway.network_overrides = { "192.0.0.0/8" = 2, "192.0.2.0/24" = 10 }
        limiter.general = { sliding_window_limit = 3, leaky_limit = 0 })";
    ClientLimits limits(config_of(toml).gateway);
    for (const auto& [address, expected] :
         {std::pair("192.0.2.1", 30), {"192.9.0.1", 6}, {"198.51.100.1", 3}}) {
        int admitted = 0;
        while (ClientLimits::Pass(limits, client_of(toml, address)).admit(kGeneralGroup, 0)) {
            ++admitted;
        }
        BOOST_CHECK_EQUAL(admitted, expected);
    }
}

BOOST_AUTO_TEST_CASE(two_groups_with_one_period_count_apart) {
    ClientLimits limits(config_of("limiter.a.leaky_limit = 1\nlimiter.b.leaky_limit = 1").gateway);
    ClientLimits::Pass pass(limits, {ip("192.0.2.1")});
    BOOST_CHECK(pass.admit("a", 0) && pass.admit("b", 0) && !pass.admit("a", 0));
}

BOOST_AUTO_TEST_CASE(the_reset_time_is_exact) {
    for (const LimiterOptions& options : {LimiterOptions{2, 700, 9000, 9000, 1, 5000, 1, 99},
                                          LimiterOptions{0, 700, 9000, 9000, 3, 1500, 1, 99}}) {
        RequestLimiter limiter(options, 10, 0);
        TimeMs now_ms = 100;
        while (limiter.request(ip("192.0.2.1"), now_ms).admitted()) {
            now_ms += 10;
        }
        const TimeMs retry_ms = now_ms + limiter.request(ip("192.0.2.1"), now_ms).reset_ms.value();
        BOOST_CHECK(!limiter.request(ip("192.0.2.1"), retry_ms - 1).admitted());
        BOOST_CHECK(limiter.request(ip("192.0.2.1"), retry_ms).admitted());
    }
}

BOOST_AUTO_TEST_CASE(a_flood_of_addresses_stays_bounded_and_frees_no_heavy_client) {
    ClientUsage usage(1000);
    RequestLimiter limiter({}, 1000, 0);
    const IpAddress heavy = ip("192.0.2.1");
    usage.charge(heavy, 1'000'000, 0);
    while (limiter.request(heavy, 0, 1, true).admitted()) {
    }
    for (std::uint32_t number = 0; number < 100'000; ++number) {
        IpAddress other{0x20};
        std::memcpy(&other[1], &number, sizeof(number));
        usage.charge(other, 20, 0);
        limiter.request(other, 0, 1, true);
    }
    BOOST_CHECK(usage.size() == 1000 && limiter.gauges().clients[2] == 1000);
    BOOST_CHECK(usage.drop(heavy, 0, {}) && !limiter.request(heavy, 0).admitted());
}

BOOST_AUTO_TEST_CASE(no_pattern_opens_a_send_method) {
    const Config config =
        config_of("gateway.allow_methods = ['*']\ngateway.deny_methods = ['eth_getL*']");
    const gateway::Routes routes(config.gateway, {});
    for (const char* method : {"eth_sendTransaction", "eth_SendRawTransaction", "eth_resend",
                               "mev_sendBundle", "eth_getLogs", "parity_subscribe"}) {
        BOOST_CHECK_MESSAGE(routes.method(method).kind == gateway::MethodKind::kClosed, method);
    }
    BOOST_CHECK(routes.method("eth_getTransactionBySenderAndNonce").kind ==
                gateway::MethodKind::kQuery);
    BOOST_CHECK_THROW(config_of("gateway.allow_methods = ['eth_sendBundle']"), ConfigError);
}

BOOST_AUTO_TEST_CASE(the_sender_book_counts_what_is_in_flight_until_it_lands) {
    gateway::SenderBook book(10);
    TxFacts first = call(1);
    TxFacts second = call(1);
    second.nonce = 1001;
    BOOST_CHECK(book.claim_lookup(first, 0));
    book.set_next_nonce(first.from, 1000, 0);
    const auto flight = book.take_off(first);
    book.complete(second, 0);
    BOOST_CHECK(second.pending_nonce == 1001 && !book.claim_lookup(second, 5000));
    book.land(flight);
    BOOST_CHECK(book.claim_lookup(second, 5000) && !book.claim_lookup(second, 5999));

    first.hash = TxHash{7};
    book.note_accepted(first, 0);
    book.complete(first, 0);
    BOOST_CHECK(first.replaced && first.pending_nonce == 1001);
    BOOST_CHECK(book.is_duplicate(first, 0) && !book.is_duplicate(first, kHourMs));
    first.hash = TxHash{8};
    BOOST_CHECK(!book.is_duplicate(first, 0));
}

BOOST_AUTO_TEST_CASE(only_slow_sends_that_wait_or_are_accepted_are_overload) {
    gateway::SendMeter meter;
    meter.finish(meter.start(0), false, 900, 500);
    BOOST_CHECK(!meter.take_verdict(1000, 500));
    const auto waiting = meter.start(1000);
    BOOST_CHECK(meter.take_verdict(2000, 500));
    meter.finish(meter.start(2000), true, 2010, 500);
    meter.finish(waiting, true, 2500, 500);
    BOOST_CHECK(!meter.take_verdict(3000, 500));
}

BOOST_AUTO_TEST_CASE(no_shown_config_or_error_has_a_credential) {
    const std::string url = "https://me:hunter2@node.example.org/v3/hunter2?key=hunter2";
    const Config config =
        config_of("gateway.upstream = '" + url + "'\ngateway.fee_peers = ['" + url + "']");
    BOOST_CHECK(!contains(to_toml(without_secrets(config)), "hunter2"));
    BOOST_CHECK_EXCEPTION(
        load_config({"", "", {{"gateway.upstream=x" + url}}, ""}), ConfigError,
        [](const ConfigError& error) { return !contains(error.what(), "hunter2"); });
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test
