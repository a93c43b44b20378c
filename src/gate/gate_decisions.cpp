// The half of Gate that decides and undoes.
#include <fmt/core.h>

#include "base/hex.hpp"
#include "gate/gate.hpp"

namespace txgate {
namespace {

void prefetch_accounts(const AccountTable& accounts, const TxFacts& tx) {
    accounts.prefetch(tx.from);
    if (tx.to && !tx.to_is_contract) {
        accounts.prefetch(*tx.to);
    }
}

bool passes_fee_floor(const TxFacts& tx, Lane& lane, Verdict& verdict) {
    const FeeFloor& floor = lane.rules->floor;
    verdict.required_price = floor.required(tx.privileged);
    if (verdict.price >= *verdict.required_price) {
        return true;
    }
    if (floor.passes_next_lower(verdict.price, tx.privileged)) {
        lane.meter.nearly_admitted.add(Traffic::of(tx));
    }
    verdict.retry_after_ms =
        lane.moment.load.wait_until(floor.passes_at_ms(verdict.price, tx.privileged));
    return false;
}

void count_refusal(Rule rule, Lane& lane, Verdict& verdict) {
    verdict.rule = rule;
    verdict.admit = lane.rules->config().dry_run;
    ++(verdict.admit ? lane.counters.would_refuse : lane.counters.refused)[rule];
}

}  // namespace

Verdict Gate::admit(const TxFacts& tx, TimeMs now_ms) {
    Verdict verdict;
    admit({&tx, 1}, {&verdict, 1}, now_ms);
    return verdict;
}

void Gate::admit(std::span<const TxFacts> txs, std::span<Verdict> verdicts, TimeMs now_ms) {
    if (shared_ledger() == nullptr) {
        admit_alone(txs, verdicts, now_ms);
    } else {
        admit_in_fleet(txs, verdicts, now_ms);
    }
    for (std::size_t i = 0; i < txs.size(); ++i) {
        if (verdicts[i].rule) {
            log_refusal(txs[i], verdicts[i], now_ms);
            break;
        }
    }
}

void Gate::admit_alone(std::span<const TxFacts> txs, std::span<Verdict> verdicts, TimeMs now_ms) {
    // Far enough ahead to hide a trip to memory.
    constexpr std::size_t kLookahead = 4;
    for (const TxFacts& tx : txs.first(std::min(kLookahead, txs.size()))) {
        prefetch_accounts(accounts_, tx);
    }
    Lane& lane = lanes_.of_this_thread();
    const auto lock = enter(lane, now_ms);
    const bool is_batch = txs.size() > 1;
    if (is_batch) {
        lane.batch.start(txs);
    }
    for (std::size_t i = 0; i < txs.size(); ++i) {
        if (i + kLookahead < txs.size()) {
            prefetch_accounts(accounts_, txs[i + kLookahead]);
        }
        if (is_batch && lane.batch.may_share_sender(txs[i])) {
            decide(lane.batch.updated(txs[i]), lane, verdicts[i]);
            if (verdicts[i].admit) {
                lane.batch.note_admitted(txs[i]);
            }
        } else {
            decide(txs[i], lane, verdicts[i]);
        }
    }
}

void Gate::decide(const TxFacts& tx, Lane& lane, Verdict& verdict) {
    if (!decide_before_quota(tx, lane, verdict)) {
        return;
    }
    const QuotaRules& rules = lane.rules->quota;
    const QuotaOutcome quota = verdict.cost
                                   ? ledger_.charge(tx, verdict.cost->virtual_gas, rules,
                                                    lane.moment.quota.now_ms, verdict.receipt.quota)
                                   : QuotaOutcome{};
    if (decide_after_quota(tx, quota, lane.moment, lane, verdict)) {
        ledger_.undo(verdict.receipt.quota, rules);
    }
}

void Gate::admit_in_fleet(std::span<const TxFacts> txs, std::span<Verdict> verdicts,
                          TimeMs now_ms) {
    Lane& lane = lanes_.of_this_thread();
    auto lock = enter(lane, now_ms);
    const std::shared_ptr<const Rules> rules = lane.rules;
    const Moment moment = lane.moment;
    // One pipeline leaves no time to hear a verdict, so each entry is priced as if those before it
    // passed.
    std::vector<std::pair<TxFacts, Verdict*>> undecided;
    lane.batch.start(txs);
    for (std::size_t i = 0; i < txs.size(); ++i) {
        const TxFacts facts = lane.batch.updated(txs[i]);
        if (decide_before_quota(facts, lane, verdicts[i])) {
            undecided.emplace_back(facts, &verdicts[i]);
            lane.batch.note_admitted(facts);
        }
    }
    lock.unlock();

    std::vector<SharedLedger::Charge> charges;
    for (const auto& [facts, verdict] : undecided) {
        if (verdict->cost) {
            charges.push_back({&facts, verdict->cost->virtual_gas, &verdict->receipt.quota,
                               &verdict->receipt.shared});
        }
    }
    shared_ledger()->charge(charges, ledger_, rules->quota, moment.quota_time());

    std::vector<SharedLedger::Undo> undos;
    lock.lock();
    for (std::size_t i = 0; i < undecided.size(); ++i) {
        const auto& [facts, verdict] = undecided[i];
        if (decide_after_quota(facts, charges.empty() ? QuotaOutcome{} : charges[i].outcome, moment,
                               lane, *verdict)) {
            undos.emplace_back(verdict->receipt.quota, verdict->receipt.shared);
        }
    }
    lock.unlock();
    std::reverse(undos.begin(), undos.end());
    shared_ledger()->undo(undos, ledger_, rules->quota);
}

std::unique_lock<std::mutex> Gate::enter(Lane& lane, TimeMs now_ms) {
    std::unique_lock lock(lane.mutex);
    if (!coordinator_.is_current(lane.moment, now_ms)) {
        lock.unlock();
        const Moment moment = coordinator_.advance(now_ms);
        if (periodic_cleaning_) {
            continue_cleaning(moment.quota.now_ms);
        }
        lock.lock();
        lane.moment = moment;
    }
    return lock;
}

bool Gate::decide_before_quota(const TxFacts& tx, Lane& lane, Verdict& verdict) {
    const Rules& rules = *lane.rules;
    verdict = {};
    verdict.price = tx.bid.price(rules.head.min_gas_price);
    const auto& exempt_senders = rules.settings->exempt_senders;
    if (!exempt_senders.empty() && exempt_senders.contains(tx.from)) {
        ++lane.counters.exempt;
        ++lane.counters.admitted;
        return false;
    }
    if (rules.config().quota.enabled) {
        verdict.cost = virtual_gas_cost(tx, rules.head);
    }
    if (rules.config().fee.enabled && !passes_fee_floor(tx, lane, verdict)) {
        count_refusal(Rule::kFee, lane, verdict);
        return false;
    }
    if (last_decision_gas_limit_.load(std::memory_order_relaxed) != rules.head.gas_limit) {
        last_decision_gas_limit_ = rules.head.gas_limit;
    }
    return true;
}

bool Gate::decide_after_quota(const TxFacts& tx, const QuotaOutcome& quota, const Moment& moment,
                              Lane& lane, Verdict& verdict) {
    if (verdict.cost) {
        verdict.balance = quota.balance;
        if (!quota.admitted) {
            verdict.retry_after_ms = moment.quota.wait_until(quota.passes_at_ms);
            count_refusal(Rule::kQuota, lane, verdict);
            return false;
        }
    }
    if (lane.rules->config().throttle.limits_admission()) {
        const ThrottleOutcome outcome =
            throttles_.take(tx, moment.load.now_ms, verdict.receipt.throttle);
        if (!outcome.admitted) {
            verdict.balance = verdict.cost ? std::optional(quota.balance_before) : std::nullopt;
            verdict.bucket = outcome.bucket;
            verdict.retry_after_ms = moment.load.wait_until(outcome.passes_at_ms);
            count_refusal(outcome.by_gas ? Rule::kGasThrottle : Rule::kThrottle, lane, verdict);
            return true;
        }
    }
    ++lane.counters.admitted;
    verdict.receipt.undoable = true;
    verdict.receipt.metered = Traffic::of(tx);
    verdict.receipt.metered_second = lane.second;
    lane.meter.admitted.add(verdict.receipt.metered);
    return false;
}

Verdict Gate::admit_query(OperationId operation, TimeMs now_ms) {
    Verdict verdict;
    Lane& lane = lanes_.of_this_thread();
    const auto lock = enter(lane, now_ms);
    const ThrottleOutcome outcome = throttles_.take_query(operation, lane.moment.load.now_ms);
    if (!outcome.admitted) {
        verdict.admit = lane.rules->config().dry_run;
        verdict.rule = Rule::kThrottle;
        verdict.bucket = outcome.bucket;
        verdict.retry_after_ms = lane.moment.load.wait_until(outcome.passes_at_ms);
    }
    return verdict;
}

Verdict Gate::reserve_execution_gas(std::uint64_t gas, TimeMs now_ms) {
    const ThrottleOutcome outcome = throttles_.reserve_execution_gas(gas, now_ms);
    Verdict verdict;
    verdict.at_execution = true;
    if (!outcome.admitted) {
        verdict.admit = rules()->config().dry_run;
        verdict.rule = Rule::kGasThrottle;
    }
    if (outcome.passes_at_ms) {
        verdict.retry_after_ms = *outcome.passes_at_ms - now_ms;
    }
    return verdict;
}

void Gate::undo(Receipt& receipt) {
    if (!std::exchange(receipt.undoable, false)) {
        return;
    }
    Lane& lane = lanes_.of_this_thread();
    std::unique_lock lock(lane.mutex);
    throttles_.give_back(receipt.throttle);
    if (receipt.metered_second == lane.second) {
        lane.meter.admitted.add(receipt.metered, -1);
    }
    ++lane.counters.undone;
    if (shared_ledger() == nullptr) {
        ledger_.undo(receipt.quota, lane.rules->quota);
        return;
    }
    const std::shared_ptr<const Rules> rules = lane.rules;
    lock.unlock();
    const SharedLedger::Undo undo{receipt.quota, receipt.shared};
    shared_ledger()->undo({&undo, 1}, ledger_, rules->quota);
}

void Gate::log_refusal(const TxFacts& tx, const Verdict& verdict, TimeMs now_ms) {
    // One line a second, or a flood of refusals would be a flood of logs.
    const std::int64_t second = now_ms / kSecondMs;
    if (last_logged_second_.load(std::memory_order_relaxed) != second &&
        last_logged_second_.exchange(second) != second) {
        options_.log(verdict.admit ? LogLevel::kInfo : LogLevel::kDebug,
                     fmt::format("{} nonce {}: {}", to_hex(tx.from), tx.nonce, describe(verdict)));
    }
}

}  // namespace txgate
