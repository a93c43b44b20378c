// The gate's promises, as properties of random histories. RC_PARAMS changes the seed and the count.
#include <rapidcheck.h>

#include <cmath>

#include "support.hpp"

namespace txgate::test {
namespace {

template <typename Property>
void check_property(Property property) {
    setenv("RC_PARAMS", "seed=20 max_success=300", 0);
    BOOST_CHECK(rc::check(property));
}

/// Any of `low` to `high`, at every test size.
std::uint64_t pick(std::uint64_t low, std::uint64_t high) {
    return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

TimeMs pick_ms(std::uint64_t high) {
    return static_cast<TimeMs>(pick(0, high));
}

constexpr std::uint64_t kAccounts = 6;

TxFacts random_tx() {
    TxFacts tx = pick(0, 1) == 0 ? transfer(pick(1, kAccounts), pick(1, kAccounts))
                                 : call(pick(1, kAccounts));
    tx.gas = pick(21'000, 1'000'000);
    tx.size_bytes = pick(100, 30'000);
    tx.pending_nonce = pick(0, 3);
    tx.nonce = tx.pending_nonce + (pick(0, 3) / 3);
    tx.bid.fee_cap = pick(0, 9) * kGwei;
    return tx;
}

/// Two gates with one random config and history, in which every rule refuses now and then.
struct Twins {
    explicit Twins(const std::string& extra = "")
        : toml(
              extra +
              "\nfee.min_gas_price = 1\nthrottle.gas_per_second = 2000000\nquota.burst_seconds = " +
              std::to_string(pick(1, 60))),
          gate(toml, kBuckets),
          twin(toml, kBuckets) {
        for (std::uint64_t left = pick(1, 40); left > 0; --left) {
            now_ms += pick_ms(150);
            const TxFacts tx = random_tx();
            gate.admit(tx, now_ms);
            twin.admit(tx, now_ms);
        }
    }

    /// Both decide the same from here on.
    void assert_alike() {
        for (int i = 0; i < 30; ++i) {
            now_ms += pick_ms(300);
            const TxFacts tx = random_tx();
            const Verdict ours = gate.admit(tx, now_ms);
            const Verdict theirs = twin.admit(tx, now_ms);
            RC_ASSERT(ours.rule == theirs.rule);
            RC_ASSERT(ours.balance.value_or(0) == theirs.balance.value_or(0));
            RC_ASSERT(ours.retry_after_ms.value_or(0) == theirs.retry_after_ms.value_or(0));
        }
    }

    static constexpr std::string_view kBuckets =
        R"({"buckets": [{"name": "All", "burstPeriod": 1, "throttleGroups": [
        {"opsPerSec": 7, "operations": ["Transfer"]}, {"opsPerSec": 3, "operations": ["ContractCall"]}]}]})";

    std::string toml;
    TestGate gate;
    TestGate twin;
    TimeMs now_ms = kStartMs;
};

const std::string kRoomy = "quota.max_accounts = 100";

Amount extreme_amount() {
    return std::array<Amount, 5>{0, 1, INT64_MAX, UINT64_MAX, Amount::max()}.at(pick(0, 4));
}

std::uint64_t extreme_count() {
    return extreme_amount().words[0];
}

}  // namespace

BOOST_AUTO_TEST_SUITE(invariants)

BOOST_AUTO_TEST_CASE(a_refusal_charges_no_rule) {
    check_property([] {
        Twins twins(kRoomy);
        const TxFacts tx = random_tx();
        const QuotaView before = view_quota(twins.gate, tx.from, twins.now_ms);
        RC_PRE(!twins.gate.admit(tx, twins.now_ms).admit);
        const Outlook ours = twins.gate.outlook(twins.now_ms);
        const Outlook theirs = twins.twin.outlook(twins.now_ms);
        RC_ASSERT(!before.tracked ||
                  view_quota(twins.gate, tx.from, twins.now_ms).balance == before.balance);
        RC_ASSERT(ours.throttles.buckets == theirs.throttles.buckets);
        RC_ASSERT(ours.throttles.gas == theirs.throttles.gas);
        RC_ASSERT(ours.conditions.load.meter.admitted.gas ==
                  theirs.conditions.load.meter.admitted.gas);
    });
}

BOOST_AUTO_TEST_CASE(undo_leaves_the_gate_as_if_nothing_had_come) {
    check_property([] {
        Twins twins(kRoomy + "\nfee.target_transactions_per_second = 3");
        twins.now_ms += pick_ms(2000);
        std::vector<Verdict> admitted;
        for (std::uint64_t left = pick(1, 3); left > 0; --left) {
            admitted.push_back(twins.gate.admit(random_tx(), twins.now_ms));
            RC_PRE(admitted.back().admit);
        }
        std::for_each(admitted.rbegin(), admitted.rend(),
                      [&](Verdict& verdict) { twins.gate.undo(verdict.receipt); });
        RC_ASSERT(twins.gate.accounts().size() == twins.twin.accounts().size());
        twins.assert_alike();
    });
}

BOOST_AUTO_TEST_CASE(retry_after_is_enough_and_2_ms_less_is_not) {
    check_property([] {
        Twins twins(kRoomy + (pick(0, 1) == 0 ? "\ncompat = true" : ""));
        const TxFacts tx = random_tx();
        const Verdict refusal = twins.gate.admit(tx, twins.now_ms);
        twins.twin.admit(tx, twins.now_ms);
        RC_PRE(refusal.retry_after_ms && refusal.rule != Rule::kFee);
        const TimeMs retry_ms = twins.now_ms + refusal.retry_after_ms.value_or(0);
        RC_ASSERT(twins.gate.admit(tx, retry_ms).rule != refusal.rule);
        RC_ASSERT(twins.twin.admit(tx, retry_ms - 2).rule == refusal.rule);
    });
}

BOOST_AUTO_TEST_CASE(a_clock_that_steps_back_neither_gives_nor_takes) {
    check_property([] {
        Twins twins(kRoomy);
        const TxFacts tx = random_tx();
        const Verdict early =
            twins.gate.admit(tx, twins.now_ms - pick_ms(pick(0, 1) == 0 ? 9000 : 1'000'000'000));
        const Verdict timely = twins.twin.admit(tx, twins.now_ms);
        RC_ASSERT(early.rule == timely.rule);
        RC_ASSERT(early.balance.value_or(0) == timely.balance.value_or(0));
        twins.gate.admit(call(1, 0, 0), twins.now_ms);
        twins.assert_alike();
    });
}

BOOST_AUTO_TEST_CASE(no_input_gives_a_nan_or_a_negative_cost) {
    check_property([] {
        TestGate gate(kRoomy + "\nthrottle.gas_per_second = 9223372036854775807" +
                          (pick(0, 1) == 0 ? "\ncompat = true" : ""),
                      kOneBucket);
        for (int i = 0; i < 10; ++i) {
            const TimeMs now_ms =
                std::array<TimeMs, 4>{INT64_MIN, 0, kStartMs, INT64_MAX}.at(pick(0, 3));
            gate.set_head(
                {1, extreme_count(), extreme_amount(), extreme_amount(), pick(0, 1) == 0});
            gate.report_factor(LoadSource::kRemote, "a",
                               static_cast<std::uint32_t>(extreme_count()), now_ms);
            TxFacts tx = call(pick(1, 2), extreme_count(), extreme_amount());
            tx.nonce = extreme_count();
            tx.pending_nonce = extreme_count();
            tx.size_bytes = extreme_count();
            tx.replaced = Bid{extreme_amount(), extreme_amount()};
            const Verdict verdict = gate.admit(tx, now_ms);
            const double cost = verdict.cost.value().virtual_gas;
            RC_ASSERT(std::isfinite(cost) && cost >= 0);
            RC_ASSERT(std::isfinite(verdict.balance.value_or(0)));
            RC_ASSERT(verdict.retry_after_ms.value_or(1) > 0);
        }
    });
}

BOOST_AUTO_TEST_CASE(forgetting_hands_out_no_credit_and_the_table_stays_bounded) {
    check_property([] {
        const std::uint64_t max_accounts = pick(1, 3);
        TestGate gate("quota.burst_seconds = 20\nquota.max_accounts = " +
                      std::to_string(max_accounts));
        // What each account would hold if the gate forgot nothing and admitted the same.
        const QuotaLimits limits = gate.rules()->quota.limits;
        std::map<Address, Quota> remembered;
        TimeMs now_ms = kStartMs;
        for (int i = 0; i < 80; ++i) {
            now_ms += pick_ms(1500);
            TxFacts tx = random_tx();
            tx.nonce = tx.pending_nonce = 1000;
            const Verdict verdict = gate.admit(tx, now_ms);
            Quota& quota = remembered.try_emplace(tx.from, Quota{limits.cap, now_ms}).first->second;
            quota = refilled(quota, limits, now_ms);
            quota.balance -= verdict.admit ? verdict.cost.value().virtual_gas : 0;
            // A time in milliseconds is a double, which blurs a balance by a fraction of a gas.
            RC_ASSERT(verdict.balance.value() <= quota.balance + 10);
            RC_ASSERT(gate.accounts().size() <= max_accounts);
        }
    });
}

BOOST_AUTO_TEST_CASE(a_restart_changes_no_decision) {
    check_property([] {
        Twins twins(
            kRoomy +
            "\nfee.target_transactions_per_second = 2\nthrottle.min_congestion_period_seconds = 0");
        StateChanges changes = twins.gate.take_changes();
        Gate restarted(config_of(twins.toml, Twins::kBuckets), {},
                       {changes.accounts.written, changes.records});
        for (int i = 0; i < 30; ++i) {
            twins.now_ms += 1 + pick_ms(300);
            const TxFacts tx = random_tx();
            const Verdict ours = restarted.admit(tx, twins.now_ms);
            const Verdict theirs = twins.twin.admit(tx, twins.now_ms);
            RC_ASSERT(describe(ours) == describe(theirs));
            RC_ASSERT(ours.balance.value_or(0) == theirs.balance.value_or(0));
        }
    });
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test
