#include <cstring>

#include "host.hpp"

namespace txgate::test::host {
namespace {

bool is(const txgate_u256& amount, std::uint64_t expected) {
    return std::memcmp(amount.bytes, txgate_u256_from_u64(expected).bytes, sizeof(amount)) == 0;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(plugin_decisions)

BOOST_AUTO_TEST_CASE(a_verdict_carries_the_numbers) {
    Gate gate;
    gate.set_head(head_with_base_fee(100));
    txgate_tx tx = tx_from(1, 500'000);
    tx.flags = TXGATE_TX_HAS_PENDING_NONCE | TXGATE_TX_HAS_TIP_CAP | TXGATE_TX_REPLACES;
    tx.pending_nonce = 3;
    tx.size_bytes = 50'000;
    tx.tip_cap = txgate_u256_from_u64(100);
    tx.replaced_gas_price = txgate_u256_from_u64(100);
    const txgate_verdict verdict = gate.admit(tx, kStartMs);
    BOOST_CHECK(verdict.admit == 1 && verdict.rule == TXGATE_RULE_NONE &&
                is(verdict.gas_price, 200));
    BOOST_CHECK(
        (std::vector{verdict.nonce_factor, verdict.cheap_price_factor, verdict.young_account_factor,
                     verdict.size_factor, verdict.replacement_factor,
                     verdict.gas_share_factor} == std::vector<double>{2, 1, 2, 3, 1.5, 3}));
    BOOST_CHECK_EQUAL(verdict.virtual_gas, 27e6);
    BOOST_CHECK_EQUAL(verdict.balance, 1.8e9 - 27e6);
    const txgate_quota quota = gate.quota(tx.from, kStartMs + 10'000);
    BOOST_CHECK(quota.tracked == 1 && quota.balance == verdict.balance + 9e6 &&
                quota.full_in_ms == 20'000);
    BOOST_CHECK(quota.stored_balance == verdict.balance && quota.stored_time_ms == kStartMs);
}

BOOST_AUTO_TEST_CASE(a_burst_in_one_batch_is_no_nonce_gap) {
    Gate gate;
    std::vector<txgate_tx> txs(100, tx_from(1));
    for (std::size_t i = 0; i < txs.size(); ++i) {
        txs[i].flags = TXGATE_TX_HAS_PENDING_NONCE;
        txs[i].pending_nonce = 1000;
        txs[i].nonce = 1000 + i;
    }
    for (const txgate_verdict& verdict : gate.admit(txs, kStartMs)) {
        BOOST_CHECK(verdict.admit == 1 && verdict.nonce_factor == 1);
    }
}

BOOST_AUTO_TEST_CASE(undo_works_once) {
    Gate gate;
    const double balance = gate.admit(tx_from(1), kStartMs).balance;
    txgate_verdict second = gate.admit(tx_from(1), kStartMs);
    gate.undo(second);
    gate.undo(second);
    BOOST_CHECK_EQUAL(gate.quota(tx_from(1).from, kStartMs).balance, balance);
}

BOOST_AUTO_TEST_CASE(load_raises_a_256_bit_price) {
    Gate gate;
    txgate_head head = head_with_base_fee(0);
    head.min_gas_price.bytes[1] = 1;
    gate.set_head(head);
    gate.report_load(TXGATE_LOAD_CLUSTER, "a", 4 * TXGATE_LOAD_BASE, kStartMs);
    const txgate_load load = gate.load(kStartMs);
    BOOST_CHECK(load.cluster_factor == 1024 && load.remote_factor == 256 &&
                load.required_gas_price.bytes[1] == 4);
    const txgate_verdict verdict = gate.admit(tx_from(1), kStartMs);
    BOOST_CHECK_EQUAL(txgate_rule_name(verdict.rule), "fee");
    BOOST_CHECK(contains(describe(verdict), "is below the"));
    BOOST_CHECK(contains(gate.metrics(kStartMs), "txgate_refused_total{rule=\"fee\"} 1\n"));
}

BOOST_AUTO_TEST_CASE(heads_teach_the_gate_the_average_price) {
    Gate gate;
    const std::vector<txgate_paid_price> prices(20, {txgate_u256_from_u64(1900), 21'000});
    txgate_head head = head_with_base_fee(100);
    head.gas_used = head.gas_target = 500'000;
    head.prices = prices.data();
    head.price_count = prices.size();
    for (head.number = 1; head.number <= 50; ++head.number) {
        gate.set_head(head);
    }
    BOOST_CHECK_EQUAL(gate.admit(tx_from(1), kStartMs).cheap_price_factor, 2.5);
}

BOOST_AUTO_TEST_CASE(quotas_survive_a_restart_and_an_overload_does_not) {
    const Scratch scratch;
    const std::string state = scratch.path("state");
    Gate first(options_of(nullptr, state.c_str()));
    const double balance = first.admit(tx_from(1), kStartMs).balance;
    first.report_overload(true, kStartMs);
    first.close();
    const Gate second(options_of(nullptr, state.c_str()));
    BOOST_CHECK_EQUAL(second.quota(tx_from(1).from, kStartMs).balance, balance);
    BOOST_CHECK_EQUAL(second.load(kStartMs + 10'000).local_factor, TXGATE_LOAD_BASE);
}

BOOST_AUTO_TEST_CASE(a_reload_keeps_quotas_and_a_bad_one_changes_nothing) {
    std::string log;
    txgate_options options = options_of(nullptr);
    options.log = [](void* context, std::int32_t /*level*/, const char* message) {
        *static_cast<std::string*>(context) += message;
    };
    options.log_context = &log;
    Gate gate(options);
    const double balance = gate.admit(tx_from(1), kStartMs).balance;
    gate.reload("fee.min_gas_price = 5");
    BOOST_CHECK_EQUAL(txgate_reload(gate.get(), "fee.min_gas_price = 6\nnonsense = 1"),
                      TXGATE_ERROR_CONFIG);
    BOOST_CHECK(is(gate.load(kStartMs).required_gas_price, 5));
    BOOST_CHECK_EQUAL(gate.quota(tx_from(1).from, kStartMs).balance, balance);
    BOOST_CHECK_EQUAL(log, "config reloaded");
    gate.reload("");
    BOOST_CHECK(is(gate.load(kStartMs).required_gas_price, 0));
}

BOOST_AUTO_TEST_CASE(a_host_names_its_own_operations) {
    Scratch scratch;
    scratch.write(
        "b.json",
        R"({"buckets": [{"name": "Mints", "throttleGroups": [{"opsPerSec": 2, "operations": ["Mint"]}]}]})");
    Gate gate(options_of(("throttle.definitions = '" + scratch.path("b.json") + "'").c_str()));
    txgate_tx tx = tx_from(1);
    tx.operation = gate.operation("Mint");
    const txgate_verdict refusal = gate.admit({tx, tx}, kStartMs).at(1);
    BOOST_CHECK(refusal.rule == TXGATE_RULE_THROTTLE && refusal.retry_after_ms == 500);
    gate.reload("");
    BOOST_CHECK_EQUAL(refusal.bucket, "Mints");
}

BOOST_AUTO_TEST_CASE(a_builder_reserves_gas_and_refunds_what_is_unused) {
    Gate gate(options_of("throttle.execution_gas_per_second = 1000"));
    BOOST_CHECK(gate.reserve_execution_gas(900, kStartMs).admit == 1);
    const txgate_verdict refusal = gate.reserve_execution_gas(600, kStartMs);
    BOOST_CHECK(refusal.admit == 0 && refusal.rule == TXGATE_RULE_EXECUTION_GAS &&
                refusal.retry_after_ms == 500);
    BOOST_CHECK(contains(describe(refusal), "CONSENSUS_GAS_EXHAUSTED"));
    gate.refund_execution_gas(500);
    BOOST_CHECK(gate.reserve_execution_gas(600, kStartMs).admit == 1);
    BOOST_CHECK(gate.admit(tx_from(1), kStartMs).admit == 1);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test::host
