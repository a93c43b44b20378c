#include "gate/throttle_review.hpp"
#include "support.hpp"

namespace txgate::test {
namespace {

std::string bucket_of(const std::string& groups) {
    return R"({"buckets": [{"name": "Mine", "burstPeriod": 1, "throttleGroups": [)" + groups +
           "]}]}";
}

/// Offers a transfer every 2 ms, five times what kOneBucket takes. Returns the highest price asked.
Amount saturate(Gate& gate, TimeMs from_ms, TimeMs to_ms, const Amount& price) {
    Amount highest;
    for (TimeMs offset_ms = from_ms; offset_ms < to_ms; offset_ms += 2) {
        TxFacts tx = transfer(static_cast<std::uint64_t>(offset_ms), 0);
        tx.bid.fee_cap = price;
        highest = std::max(highest, gate.admit(tx, kStartMs + offset_ms).required_price.value());
    }
    return highest;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(gate_throttles)

BOOST_AUTO_TEST_CASE(a_refusal_names_its_bucket_and_costs_no_quota) {
    TestGate gate("", kOneBucket);
    BOOST_CHECK_EQUAL(gate.admit_all(call(1), kStartMs), 10);
    const double balance = gate.balance(1, kStartMs);
    const Verdict verdict = gate.admit(call(1), kStartMs);
    BOOST_CHECK(verdict.rule == Rule::kThrottle && verdict.bucket == "All" &&
                verdict.retry_after_ms == 100);
    BOOST_CHECK(verdict.balance == balance && gate.balance(1, kStartMs) == balance);
    BOOST_CHECK(contains(describe(verdict), "BUSY: the throttle bucket 'All'"));
    gate.admit(transfer(2, 3), kStartMs);
    BOOST_CHECK_EQUAL(gate.accounts().size(), 1);
}

BOOST_AUTO_TEST_CASE(a_quota_refusal_takes_nothing_from_a_bucket) {
    TestGate gate("throttle.gas_per_second = 1000000", kOneBucket);
    set_quota(gate, account(1), 0, kStartMs);
    for (int i = 0; i < 50; ++i) {
        BOOST_REQUIRE(gate.admit(call(1), kStartMs).rule == Rule::kQuota);
    }
    BOOST_CHECK_EQUAL(gate.admit_all(call(2), kStartMs), 10);
}

BOOST_AUTO_TEST_CASE(an_unlisted_operation_is_refused_only_with_compat) {
    TxFacts creation = call(1);
    creation.to.reset();
    BOOST_CHECK(TestGate("", kOneBucket).admit(creation, kStartMs).admit);
    BOOST_CHECK(!TestGate("compat = true", kOneBucket).admit(creation, kStartMs).admit);
    BOOST_CHECK(TestGate("compat = true").admit(creation, kStartMs).admit);
}

BOOST_AUTO_TEST_CASE(blobs_have_their_own_class_only_where_a_bucket_lists_them) {
    TxFacts blob = transfer(1, 2);
    blob.type = 3;
    BOOST_CHECK_EQUAL(TestGate("", kOneBucket).admit_all(blob, kStartMs), 100);
    BOOST_CHECK_EQUAL(TestGate("", bucket_of(R"({"opsPerSec": 3, "operations": ["Blob"]})"))
                          .admit_all(blob, kStartMs),
                      3);
}

BOOST_AUTO_TEST_CASE(an_operation_id_survives_a_reload) {
    TestGate gate;
    TxFacts tx = call(1);
    tx.operation = gate.operation_id("Bridge");
    gate.reconfigure(
        config_of("", bucket_of(R"({"opsPerSec": 4, "operations": ["Anything", "Bridge"]})")));
    BOOST_CHECK_EQUAL(gate.admit_all(tx, kStartMs), 4);
}

BOOST_AUTO_TEST_CASE(a_reload_keeps_a_bucket_as_full_as_it_was) {
    TestGate gate("", kOneBucket);
    for (int i = 0; i < 6; ++i) {
        gate.admit(call(1), kStartMs);
    }
    gate.reconfigure(config_of("throttle.capacity_split = 2", kOneBucket));
    BOOST_CHECK_EQUAL(gate.admit_all(call(1), kStartMs), 2);
}

BOOST_AUTO_TEST_CASE(the_gas_throttle_reserves_contract_gas_and_undo_returns_it) {
    TestGate gate("throttle.gas_per_second = 1000000");
    Verdict first = gate.admit(call(1, 600'000), kStartMs);
    const Verdict second = gate.admit(call(2, 600'000), kStartMs);
    BOOST_CHECK(first.admit && second.rule == Rule::kGasThrottle && second.retry_after_ms == 200);
    gate.undo(first.receipt);
    BOOST_CHECK(gate.admit(call(2, 1'000'000), kStartMs).admit);
    BOOST_CHECK(gate.admit(transfer(3, 4), kStartMs).admit);
    BOOST_CHECK(!gate.admit(call(5, 1'000'001), kStartMs).retry_after_ms);
}

BOOST_AUTO_TEST_CASE(congestion_raises_the_price_after_its_period_and_falls_when_traffic_stops) {
    TestGate gate("", kOneBucket);
    BOOST_CHECK(saturate(gate, 0, 60'000, Amount::max()) == 0);
    BOOST_CHECK(saturate(gate, 60'000, 63'000, Amount::max()) == 100 * kGwei);
    const Verdict refused = gate.admit(transfer(1, 2), kStartMs + 63'000);
    BOOST_CHECK(refused.rule == Rule::kFee);
    BOOST_CHECK_LE(refused.retry_after_ms.value(), 2000);
    const TimeMs later_ms = kStartMs + 63'000 + refused.retry_after_ms.value();
    BOOST_CHECK_EQUAL(gate.outlook(later_ms).conditions.congestion.multiplier, 1);
    BOOST_CHECK(gate.admit(transfer(1, 2), later_ms).admit);
}

BOOST_AUTO_TEST_CASE(congestion_falls_when_its_own_price_turns_the_traffic_away) {
    TestGate gate("", kOneBucket);
    BOOST_CHECK(saturate(gate, 0, 63'000, kGwei) >= 10 * kGwei);
    BOOST_CHECK(saturate(gate, 63'000, 70'000, kGwei) == 0);
}

BOOST_AUTO_TEST_CASE(congestion_falls_under_traffic_that_the_full_bucket_does_not_list) {
    TestGate gate("", kOneBucket);
    saturate(gate, 0, 63'000, Amount::max());
    TxFacts creation = call(1, 60'000, Amount::max());
    creation.to.reset();
    for (TimeMs offset_ms = 63'000; offset_ms < 64'000; offset_ms += 100) {
        gate.admit(creation, kStartMs + offset_ms);
    }
    BOOST_CHECK(gate.admit(transfer(1, 2), kStartMs + 64'000).admit);
}

BOOST_AUTO_TEST_CASE(a_bad_file_is_refused_with_its_bucket_and_cause) {
    const std::string calls = R"(, "operations": ["ContractCall"]})";
    for (
        const auto& [groups, cause] : std::vector<std::pair<std::string, std::string>>{
            {R"({"opsPerSec": 0)" + calls, "zero"},
            {R"({"opsPerSec": 5, "milliOpsPerSec": -5)" + calls, "negative"},
            {R"({"opsPerSec": 1.9)" + calls, "whole number"},
            {R"({"opsPerSecond": 5)" + calls, "Did you mean 'opsPerSec'"},
            {R"({"opsPerSec": 99999999999999999999)" + calls, "overflows"},
            {R"({"opsPerSec": 10000000)" + calls, "overflows"},
            {R"({"opsPerSec": 1, "operations": ["Transfer"]}, {"opsPerSec": 2, "operations": ["CryptoTransfer"]})",
             "repeated"},
            {R"({"opsPerSec": 1, "operations": []})", "empty"},
            {"", "empty"}}) {
        const std::string expected = cause;
        BOOST_CHECK_EXCEPTION(load_buckets(bucket_of(groups), "f.json", 1), ConfigError,
                              [&](const ConfigError& error) {
                                  return contains(error.what(), "f.json: bucket 'Mine'") &&
                                         contains(error.what(), expected);
                              });
    }
}

BOOST_AUTO_TEST_CASE(a_rate_that_wraps_in_hedera_is_exact) {
    const auto buckets =
        load_buckets(bucket_of(R"({"opsPerSec": 5000000, "operations": ["Transfer"]})"), "", 1);
    BOOST_CHECK_EQUAL(operation_limits({buckets, 1, std::nullopt, {}}).at(0).per_second, 5e6);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test
