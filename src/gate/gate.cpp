#include "gate/gate.hpp"

#include <fmt/core.h>

#include "base/hex.hpp"

namespace txgate {
namespace {

constexpr std::string_view kConditionsRecord = "conditions";
constexpr std::string_view kConfigRecord = "config";
constexpr std::string_view kThrottlesRecord = "throttles";
constexpr std::string_view kDefinitionsRecord = "throttle_definitions";

/// Empty if there is none.
std::string stored_record(const StateContents& stored, std::string_view name) {
    const auto record = stored.records.find(name);
    return record == stored.records.end() ? "" : record->second;
}

Conditions stored_conditions(const StateContents& stored) {
    const std::string record = stored_record(stored, kConditionsRecord);
    return record.empty() ? Conditions() : conditions_from_json(record);
}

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
    if (const auto passes_ms = floor.passes_at_ms(verdict.price, tx.privileged)) {
        verdict.retry_after_ms = lane.moment.load.wait_until(*passes_ms);
    }
    return false;
}

}  // namespace

Gate::Gate(Config config, GateOptions options, const StateContents& stored)
    : Gate(std::move(config), std::move(options), stored, stored_conditions(stored)) {}

Gate::Gate(Config config, GateOptions options, const StateContents& stored, Conditions conditions)
    : options_(std::move(options)),
      accounts_(config.quota.max_accounts, options_.hash_seed),
      throttles_(config, stored_record(stored, kThrottlesRecord)),
      coordinator_(std::move(config), conditions, lanes_, throttles_),
      last_decision_gas_limit_(conditions.last_decision_gas_limit.value_or(kNoDecision)),
      next_shard_to_clean_(accounts_.shard_count()) {
    for (const StoredAccount& account : stored.accounts) {
        accounts_.restore(account);
    }
    if (conditions.forgotten_empty_at_ms) {
        accounts_.note_forgotten(*conditions.forgotten_empty_at_ms);
    }
    accounts_.trim(rules()->quota);
}

Verdict Gate::admit(const TxFacts& tx, TimeMs now_ms) {
    Verdict verdict;
    admit({&tx, 1}, {&verdict, 1}, now_ms);
    return verdict;
}

void Gate::admit(std::span<const TxFacts> txs, std::span<Verdict> verdicts, TimeMs now_ms) {
    // Far enough ahead to hide a trip to memory.
    constexpr std::size_t kLookahead = 4;
    for (const TxFacts& tx : txs.first(std::min(kLookahead, txs.size()))) {
        prefetch_accounts(accounts_, tx);
    }
    std::optional<std::size_t> refused;
    {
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
            refused = verdicts[i].rule ? i : refused;
        }
    }
    if (refused) {
        log_refusal(txs[*refused], verdicts[*refused], now_ms);
    }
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

void Gate::decide(const TxFacts& tx, Lane& lane, Verdict& verdict) {
    const Rules& rules = *lane.rules;
    verdict = {};
    verdict.price = tx.bid.price(rules.head.min_gas_price);
    const auto& exempt_senders = rules.settings->exempt_senders;
    if (!exempt_senders.empty() && exempt_senders.contains(tx.from)) {
        ++lane.counters.exempt;
        ++lane.counters.admitted;
        return;
    }
    verdict.rule = first_refusal(tx, lane, verdict);
    if (verdict.rule) {
        verdict.admit = rules.config().dry_run;
        ++(verdict.admit ? lane.counters.would_refuse : lane.counters.refused)[*verdict.rule];
        return;
    }
    ++lane.counters.admitted;
    verdict.receipt.undoable = true;
    verdict.receipt.metered = Traffic::of(tx);
    verdict.receipt.metered_second = lane.second;
    lane.meter.admitted.add(verdict.receipt.metered);
}

std::optional<Rule> Gate::first_refusal(const TxFacts& tx, Lane& lane, Verdict& verdict) {
    const Rules& rules = *lane.rules;
    if (rules.config().quota.enabled) {
        verdict.cost = virtual_gas_cost(tx, rules.head);
    }
    if (rules.config().fee.enabled && !passes_fee_floor(tx, lane, verdict)) {
        return Rule::kFee;
    }
    std::optional<double> balance_before;
    if (verdict.cost) {
        const QuotaOutcome outcome = charge_quota(tx, verdict.cost->virtual_gas, lane, verdict);
        if (!outcome.admitted) {
            return Rule::kQuota;
        }
        balance_before = outcome.balance_before;
    }
    if (!rules.config().throttle.limits_admission()) {
        return std::nullopt;
    }
    const ThrottleOutcome outcome =
        throttles_.take(tx, lane.moment.load.now_ms, verdict.receipt.throttle);
    if (outcome.admitted) {
        return std::nullopt;
    }
    ledger_.undo(std::exchange(verdict.receipt.quota, {}), rules.quota);
    verdict.balance = balance_before;
    verdict.bucket = outcome.bucket;
    if (outcome.passes_at_ms) {
        verdict.retry_after_ms = lane.moment.load.wait_until(*outcome.passes_at_ms);
    }
    return outcome.by_gas ? Rule::kGasThrottle : Rule::kThrottle;
}

QuotaOutcome Gate::charge_quota(const TxFacts& tx, double cost, const Lane& lane,
                                Verdict& verdict) {
    const Rules& rules = *lane.rules;
    if (last_decision_gas_limit_.load(std::memory_order_relaxed) != rules.head.gas_limit) {
        last_decision_gas_limit_ = rules.head.gas_limit;
    }
    const QuotaOutcome outcome =
        ledger_.charge(tx, cost, rules.quota, lane.moment.quota.now_ms, verdict.receipt.quota);
    verdict.balance = outcome.balance;
    if (outcome.passes_at_ms) {
        verdict.retry_after_ms = lane.moment.quota.wait_until(*outcome.passes_at_ms);
    }
    return outcome;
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
        verdict.retry_after_ms = lane.moment.load.wait_until(outcome.passes_at_ms.value_or(0));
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
    const std::lock_guard lock(lane.mutex);
    throttles_.give_back(receipt.throttle);
    ledger_.undo(receipt.quota, lane.rules->quota);
    if (receipt.metered_second == lane.second) {
        lane.meter.admitted.add(receipt.metered, -1);
    }
    ++lane.counters.undone;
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

void Gate::continue_cleaning(TimeMs quota_ms) {
    // A pass is spread over many calls, so that none of them takes long.
    constexpr std::size_t kShardsPerCall = 64;
    if (coordinator_.claim_cleaning()) {
        next_shard_to_clean_ = 0;
    }
    if (next_shard_to_clean_ < accounts_.shard_count()) {
        accounts_.clean(rules()->quota, quota_ms, next_shard_to_clean_.fetch_add(kShardsPerCall),
                        kShardsPerCall);
    }
}

void Gate::clean(TimeMs now_ms) {
    const Moment moment = coordinator_.advance(now_ms);
    const auto current = rules();
    const std::uint64_t gas_limit =
        current->config().compat ? last_decision_gas_limit_.load() : current->head.gas_limit;
    if (gas_limit != kNoDecision) {
        accounts_.clean(current->quota_for(gas_limit), moment.quota.now_ms, 0,
                        accounts_.shard_count());
    }
}

void Gate::reconfigure(Config config) {
    coordinator_.reconfigure(std::move(config));
    accounts_.trim(rules()->quota);
}

Counters Gate::counters() {
    Counters total;
    lanes_.for_each([&](const Lane& lane) { total.add(lane.counters); });
    return total;
}

TimeMs Gate::latest_time_ms() {
    return coordinator_.conditions().quota_time.current.caller_ms;
}

StateChanges Gate::take_changes() {
    // The accounts come first, so that the conditions cover every eviction among them.
    StateChanges changes{accounts_.take_changes(), {}};
    Conditions conditions = coordinator_.conditions();
    if (const std::uint64_t gas_limit = last_decision_gas_limit_; gas_limit != kNoDecision) {
        conditions.last_decision_gas_limit = gas_limit;
    }
    conditions.forgotten_empty_at_ms = accounts_.forgotten_empty_at_ms();
    const auto save = [&](std::string_view name, const std::string& text) {
        if (std::string& saved = saved_records_[std::string(name)]; saved != text) {
            changes.records.emplace(name, saved = text);
        }
    };
    save(kConditionsRecord, to_json(conditions));
    save(kThrottlesRecord, throttles_.save());
    if (auto settings = rules()->settings; settings != saved_settings_) {
        Config config = settings->config;
        config.state_dir.clear();
        save(kConfigRecord, to_toml(config));
        save(kDefinitionsRecord, config.throttle.definitions_text);
        saved_settings_ = std::move(settings);
    }
    return changes;
}

ConfigSource Gate::stored_config(const StateContents& stored) {
    ConfigSource source;
    source.toml_text = stored_record(stored, kConfigRecord);
    source.known_files[load_config_keys(source).throttle.definitions_path] =
        stored_record(stored, kDefinitionsRecord);
    return source;
}

}  // namespace txgate
