#include "gate/gate.hpp"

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
    if (gas_limit != kNoDecision && shared_ledger() != nullptr) {
        try {
            shared_ledger()->clean(current->quota_for(gas_limit), moment.quota_time());
            // Or the mirror would bring back what has just been forgotten.
            accounts_.clear();
        } catch (const RedisError&) {
            // The local table is deciding, so it is the one to clean.
        }
    }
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

StateRecords Gate::condition_records() {
    Conditions conditions = coordinator_.conditions();
    if (const std::uint64_t gas_limit = last_decision_gas_limit_; gas_limit != kNoDecision) {
        conditions.last_decision_gas_limit = gas_limit;
    }
    conditions.forgotten_empty_at_ms = accounts_.forgotten_empty_at_ms();
    return {{std::string(kConditionsRecord), to_json(conditions)},
            {std::string(kThrottlesRecord), throttles_.save()}};
}

StateChanges Gate::take_changes() {
    // The accounts come first, so that the conditions cover every eviction among them.
    StateChanges changes{accounts_.take_changes(), {}};
    const auto save = [&](std::string_view name, const std::string& text) {
        if (std::string& saved = saved_records_[std::string(name)]; saved != text) {
            changes.records.emplace(name, saved = text);
        }
    };
    for (const auto& [name, text] : condition_records()) {
        save(name, text);
    }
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
