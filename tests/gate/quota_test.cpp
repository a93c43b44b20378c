#include "base/hex.hpp"
#include "support.hpp"

namespace txgate::test {
namespace {

const std::string kTight = "quota.burst_seconds = 10\n";

TxFacts with_nonces(TxFacts tx, std::uint64_t nonce, std::uint64_t pending_nonce) {
    tx.nonce = nonce;
    tx.pending_nonce = pending_nonce;
    return tx;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(gate_quota)

BOOST_AUTO_TEST_CASE(one_sender_cannot_drain_another) {
    TestGate gate(kTight);
    BOOST_CHECK_EQUAL(gate.admit_all(call(1), kStartMs), 63);
    BOOST_CHECK(gate.admit(call(1), kStartMs).rule == Rule::kQuota);
    BOOST_CHECK(gate.admit(call(2), kStartMs).admit);
}

BOOST_AUTO_TEST_CASE(an_exempt_sender_passes_every_rule_uncharged) {
    TestGate gate("fee.min_gas_price = 5\nexempt_senders = ['" + to_hex(account(1)) + "']");
    BOOST_CHECK(gate.admit(call(1, UINT64_MAX, 0), kStartMs).admit);
    BOOST_CHECK_EQUAL(gate.accounts().size(), 0);
    BOOST_CHECK(gate.admit(call(2, 21'000, 0), kStartMs).rule == Rule::kFee);
}

BOOST_AUTO_TEST_CASE(an_override_multiplies_refill_and_cap) {
    TestGate gate(kTight + "quota.overrides." + to_hex(account(1)) + " = 10");
    BOOST_CHECK_EQUAL(gate.admit_all(call(1), kStartMs) / 10, gate.admit_all(call(2), kStartMs));
    BOOST_CHECK_CLOSE(gate.balance(1, kStartMs + 1000) - gate.balance(1, kStartMs), 9e6, 1e-9);
}

BOOST_AUTO_TEST_CASE(a_dry_run_counts_and_logs_but_admits) {
    std::vector<std::string> lines;
    Gate gate(config_of("dry_run = true\nfee.min_gas_price = 5"),
              {.log = [&](LogLevel, const std::string& line) { lines.push_back(line); }});
    const Verdict verdict = gate.admit(call(1, 21'000, 4), kStartMs);
    BOOST_CHECK(verdict.admit && verdict.rule == Rule::kFee);
    BOOST_CHECK_EQUAL(gate.counters().would_refuse[Rule::kFee], 1);
    BOOST_CHECK_EQUAL(gate.counters().refused.total(), 0);
    BOOST_CHECK(contains(lines.at(0), "dry run"));
}

BOOST_AUTO_TEST_CASE(dust_throttles_its_receiver_only_with_compat) {
    for (const bool compat : {false, true}) {
        TestGate gate(compat ? "compat = true" : "");
        gate.admit(transfer(1, 2), kStartMs);
        BOOST_CHECK_EQUAL(gate.admit(call(2, 900'000), kStartMs).admit, !compat);
    }
}

BOOST_AUTO_TEST_CASE(a_new_account_saves_up_from_when_it_was_funded) {
    TestGate gate;
    gate.admit(transfer(1, 2), kStartMs);
    const auto balance_of_first = [&](std::uint64_t sender) {
        return gate.admit(with_nonces(call(sender), 0, 0), kStartMs + kMinuteMs).balance.value();
    };
    BOOST_CHECK_CLOSE(balance_of_first(2) - balance_of_first(3), 60 * 900'000.0, 1e-9);
}

BOOST_AUTO_TEST_CASE(a_first_transaction_passes_once_whatever_it_costs) {
    TestGate gate;
    BOOST_CHECK(gate.admit(with_nonces(call(1, 1'000'000), 0, 0), kStartMs).admit);
    BOOST_CHECK(!gate.admit(with_nonces(call(1, 1'000'000), 0, 0), kStartMs).admit);
}

BOOST_AUTO_TEST_CASE(a_full_quota_pays_any_cost_by_going_into_debt) {
    TestGate gate("quota.burst_seconds = 1");
    BOOST_CHECK_LT(gate.admit(call(1, 1'000'000), kStartMs).balance.value(), 0);
    BOOST_CHECK_GT(gate.admit(call(1, 1'000'000), kStartMs).retry_after_ms.value(), 5000);

    const Verdict upstream =
        TestGate("compat = true\nquota.burst_seconds = 1").admit(call(1, 1'000'000), kStartMs);
    BOOST_CHECK(!upstream.admit && !upstream.retry_after_ms);
}

BOOST_AUTO_TEST_CASE(the_cleaner_forgets_only_full_accounts) {
    TestGate gate("quota.max_accounts = 100");
    gate.admit(call(1), kStartMs);
    gate.admit_all(call(2, 1'000'000), kStartMs);
    gate.admit(call(3), kStartMs + (29 * kMinuteMs));
    BOOST_CHECK_EQUAL(gate.accounts().size(), 3);
    gate.admit(call(4), kStartMs + (30 * kMinuteMs));
    BOOST_CHECK_EQUAL(gate.accounts().size(), 2);
    BOOST_CHECK(view_quota(gate, account(2), kStartMs).tracked);
}

BOOST_AUTO_TEST_CASE(a_batch_sees_its_own_nonces_and_prices) {
    TestGate gate;
    std::vector<TxFacts> txs;
    for (const std::uint64_t nonce : {5U, 7U, 6U, 8U, 8U, 10U}) {
        txs.push_back(with_nonces(call(1), nonce, 5));
    }
    std::vector<Verdict> verdicts(txs.size());
    gate.admit(txs, verdicts, kStartMs);
    std::vector<double> factors;
    factors.reserve(verdicts.size());
    for (const Verdict& verdict : verdicts) {
        factors.push_back(verdict.cost.value().factors.nonce *
                          verdict.cost.value().factors.replacement);
    }
    BOOST_CHECK((factors == std::vector<double>{1, 2, 1, 1, 4, 2}));
}

BOOST_AUTO_TEST_CASE(a_refused_entry_leaves_a_gap_in_its_batch) {
    TestGate gate("fee.min_gas_price = 5");
    const std::vector txs{with_nonces(call(1, 21'000, 4), 5, 5), with_nonces(call(1), 6, 5)};
    std::vector<Verdict> verdicts(2);
    gate.admit(txs, verdicts, kStartMs);
    BOOST_CHECK_EQUAL(verdicts[1].cost.value().factors.nonce, 2);
}

BOOST_AUTO_TEST_CASE(a_smaller_table_applies_at_once) {
    TestGate gate;
    for (std::uint64_t sender = 0; sender < 5000; ++sender) {
        gate.admit(call(sender), kStartMs);
    }
    gate.reconfigure(config_of("quota.max_accounts = 7"));
    BOOST_CHECK_EQUAL(gate.accounts().size(), 7);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test
