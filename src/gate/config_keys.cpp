#include "gate/config_keys.hpp"

namespace txgate {
namespace {

std::string_view check_redis_url(std::string_view text) {
    return text.empty() || parse_redis_url(text)
               ? ""
               : "a URL like redis://[USER:PASSWORD@]HOST[:PORT][/DB], or "
                 "redis+sentinel://HOST:PORT,.../MASTER. TLS is not supported";
}

std::string_view check_prefix(std::string_view text) {
    return !text.empty() && text.find_first_of("*?[]\\ ") == std::string_view::npos
               ? ""
               : "a name without spaces or wildcards";
}

std::string_view check_member_name(std::string_view text) {
    return text.size() <= 200 ? "" : "a short name";
}

}  // namespace

std::vector<ConfigKey> config_keys(Config& config) {
    constexpr std::uint64_t kLargest = INT64_MAX;
    QuotaOptions& quota = config.quota;
    LoadOptions& load = config.fee.load;
    ThrottleConfig& throttle = config.throttle;
    std::vector<ConfigKey> keys{
        {"compat", &config.compat,
         "Follow RSKj, rippled and Hedera exactly where txgate differs from them by default."},
        {"dry_run", &config.dry_run, "Decide, count and log, but admit everything."},
        {"exempt_senders", &config.exempt_senders,
         "Addresses whose transactions are admitted uncharged."},

        {"quota.enabled", &quota.enabled, "Charge each sender's quota of virtual gas."},
        {"quota.refill_blocks_per_second", NumberField{&quota.refill_blocks_per_second, 1e-9, 1e6},
         "What a quota gains each second, in block gas limits."},
        {"quota.burst_seconds", NumberField{&quota.burst_seconds, 1e-3, 1e9},
         "A full quota holds this many seconds of refill."},
        {"quota.max_accounts", CountField{&quota.max_accounts, 1, 1'000'000'000},
         "The most accounts to remember. Each takes about 55 bytes of memory."},
        {"quota.cleaner_period_minutes", CountField{&quota.cleaner_period_minutes, 0, 1'000'000},
         "How often to forget the accounts that are full. 0 never does."},
        {"quota.assumed_gas_limit", CountField{&quota.assumed_gas_limit, 1, kLargest},
         "The block gas limit to use until the first block is known."},
        {"quota.price_average", &config.price_average,
         R"(The average price behind the cheap-price factor: "plain", or "weighted" by gas used.)"},
        {"quota.overrides", &config.quota_overrides,
         R"(Multiplies a sender's refill and cap, as in { "0x..." = 10 }.)"},

        {"fee.enabled", &config.fee.enabled, "Require a higher gas price under load."},
        {"fee.min_gas_price", &config.fee.min_gas_price,
         R"(The price required with no load, in wei or as in "1.5 gwei".)"},
        {"fee.target_transactions_per_second",
         CountField{&load.target_transactions_per_second, 0, kLargest},
         "Admitting more transactions than this in a second is overload. 0 sets no target."},
        {"fee.target_bytes_per_second", CountField{&load.target_bytes_per_second, 0, kLargest},
         "The same for bytes."},
        {"fee.target_gas_per_second", CountField{&load.target_gas_per_second, 0, kLargest},
         "The same for gas limits."},
        {"fee.max_hold_seconds", CountField{&load.max_hold_seconds, 0, 3600},
         "How long the floor may stay up while a lower one would admit more than a target."},

        {"throttle.definitions", PathField{&throttle.definitions_path},
         "A JSON file of buckets that all senders share. Empty sets none."},
        {"throttle.capacity_split", CountField{&throttle.capacity_split, 1, 1'000'000},
         "The number of nodes that share those buckets' rates."},
        {"throttle.gas_per_second", CountField{&throttle.gas_per_second, 0, kLargest},
         "The gas limits of contract transactions that may be admitted in a second. 0 sets no "
         "limit."},
        {"throttle.execution_gas_per_second",
         CountField{&throttle.execution_gas_per_second, 0, kLargest},
         "The gas that a block builder may reserve in a second. 0 sets no limit."},
        {"throttle.congestion_multipliers", &throttle.congestion.levels,
         "Pairs of how full a throttle is, in percent, and the price multiplier. Empty sets none."},
        {"throttle.min_congestion_period_seconds",
         CountField{&throttle.congestion.min_period_seconds, 0, 1'000'000},
         "How long a throttle must stay that full before its multiplier applies."},

        {"cluster.redis_url", TextField{&config.cluster.redis_url, check_redis_url, true},
         "The Redis in which a fleet shares its quotas and load. Empty shares nothing."},
        {"cluster.prefix", TextField{&config.cluster.prefix, check_prefix},
         "Starts every key. Give each chain its own."},
        {"cluster.timeout_ms", CountField{&config.cluster.timeout_ms, 1, 60'000},
         "How long a decision waits for Redis before the local quotas take over."},
        {"cluster.member_name", TextField{&config.cluster.member_name, check_member_name},
         "This gate's name in the fleet. Empty is the host's name and the process id."},
        {"cluster.member_expiry_seconds",
         CountField{&config.cluster.member_expiry_seconds, 1, 3600},
         "How long this gate's load still counts after its last sign of life."},
        {"cluster.split_throttles", &config.cluster.split_throttles,
         "Split the throttle buckets among the live members, not by throttle.capacity_split."},

        {"state.dir", PathField{&config.state_dir},
         "The directory that keeps quotas across restarts. Empty keeps them in memory only."},
    };
    std::ranges::move(gateway_keys(config.gateway), std::back_inserter(keys));
    return keys;
}

}  // namespace txgate
