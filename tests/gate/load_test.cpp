#include "support.hpp"

namespace txgate::test {
namespace {

LoadFactors factors_at(Gate& gate, TimeMs at_ms) {
    return gate.outlook(at_ms).conditions.load.factors;
}

/// Sends 50 transactions in each second, from as many accounts. Returns how many were admitted.
int flood(Gate& gate, std::int64_t first_second, std::int64_t seconds, const Amount& price) {
    int admitted = 0;
    for (std::int64_t i = first_second * 50; i < (first_second + seconds) * 50; ++i) {
        admitted +=
            gate.admit(call(static_cast<std::uint64_t>(i), 21'000, price), kStartMs + (i * 20))
                    .admit
                ? 1
                : 0;
    }
    return admitted;
}

const std::string kTarget = "fee.target_transactions_per_second = 10";

}  // namespace

BOOST_AUTO_TEST_SUITE(gate_load)

BOOST_AUTO_TEST_CASE(at_rest_a_transaction_may_wait_below_the_base_fee) {
    BOOST_CHECK(TestGate().admit(call(1, 21'000, 1), kStartMs).admit);
}

BOOST_AUTO_TEST_CASE(the_second_overloaded_second_raises_the_floor) {
    TestGate gate;
    gate.report_overload(true, kStartMs);
    BOOST_CHECK(gate.admit(call(1), kStartMs + 1999).admit);
    const Verdict verdict = gate.admit(call(1), kStartMs + 2000);
    BOOST_CHECK(verdict.rule == Rule::kFee && verdict.required_price == Amount(kGwei * 5 / 4));
    BOOST_CHECK_EQUAL(gate.balance(1, kStartMs + 3000), 1.8e9);
}

BOOST_AUTO_TEST_CASE(an_ordinary_price_gets_in_within_60_s_of_any_flood) {
    for (const Amount& price : {Amount(kGwei), Amount(100 * kGwei), Amount::max()}) {
        TestGate gate(kTarget);
        flood(gate, 0, 190, price);
        BOOST_CHECK_GT(factors_at(gate, kStartMs + 189'999).local, kLoadBase);
        BOOST_CHECK(gate.admit(call(1), kStartMs + 250'000).admit);
    }
}

BOOST_AUTO_TEST_CASE(the_floor_holds_against_a_flood_but_not_for_ever) {
    TestGate gate(kTarget);
    BOOST_CHECK_EQUAL(flood(gate, 0, 2, kGwei), 100);
    BOOST_CHECK_EQUAL(flood(gate, 2, 31, kGwei), 0);
    BOOST_CHECK_EQUAL(flood(gate, 33, 1, kGwei), 50);
}

BOOST_AUTO_TEST_CASE(neither_refused_nor_undone_offers_are_load) {
    TestGate gate(kTarget + "\nfee.min_gas_price = 5");
    flood(gate, 0, 5, 4);
    for (TimeMs offset_ms = 5000; offset_ms < 10'000; offset_ms += 20) {
        Verdict verdict = gate.admit(call(1), kStartMs + offset_ms);
        BOOST_REQUIRE(verdict.admit);
        gate.undo(verdict.receipt);
    }
    BOOST_CHECK(!factors_at(gate, kStartMs + 10'000).loaded_local());
}

BOOST_AUTO_TEST_CASE(remote_reports_count_by_their_upper_median_for_90_s) {
    TestGate gate;
    gate.report_factor(LoadSource::kRemote, "a", 256, kStartMs);
    gate.report_factor(LoadSource::kRemote, "b", 1024, kStartMs);
    BOOST_CHECK_EQUAL(factors_at(gate, kStartMs).remote, 1024);
    gate.report_factor(LoadSource::kRemote, "c", 512, kStartMs);
    BOOST_CHECK(gate.admit(call(1), kStartMs + 90'000).required_price == Amount(2 * kGwei));
    BOOST_CHECK(gate.admit(call(1), kStartMs + 90'001).admit);
}

BOOST_AUTO_TEST_CASE(the_highest_cluster_report_is_charged_unless_with_compat) {
    for (const bool compat : {false, true}) {
        TestGate gate(compat ? "compat = true" : "");
        for (const auto& [peer, factor] : {std::pair("a", 256U), {"b", 512U}, {"c", 2560U}}) {
            gate.report_factor(LoadSource::kCluster, peer, factor, kStartMs);
        }
        BOOST_CHECK_EQUAL(factors_at(gate, kStartMs).cluster, compat ? 512 : 2560);
        BOOST_CHECK(gate.admit(call(1), kStartMs).required_price ==
                    Amount(compat ? 0 : 10 * kGwei));
    }
}

BOOST_AUTO_TEST_CASE(a_privileged_client_is_spared_moderate_local_load) {
    TestGate gate;
    TxFacts trusted = call(1);
    trusted.privileged = true;
    gate.report_overload(true, kStartMs);
    BOOST_CHECK(!gate.admit(call(1), kStartMs + 5000).admit);
    BOOST_CHECK(gate.admit(trusted, kStartMs + 5000).admit);
    BOOST_CHECK(!gate.admit(trusted, kStartMs + 10'000).admit);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test
