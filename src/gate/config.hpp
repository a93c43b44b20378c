// Every setting of a gate, and reading them from TOML. docs/configuration.md describes the keys.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "gate/gateway_config.hpp"
#include "json/writer.hpp"
#include "policy/fee_floor.hpp"
#include "policy/price_tracker.hpp"
#include "policy/quota.hpp"
#include "policy/throttles.hpp"
#include "store/shared_ledger.hpp"

namespace txgate {

struct ThrottleConfig {
    /// An absolute path, or empty for no buckets.
    std::string definitions_path;
    /// The content of that file, and what it defines.
    std::string definitions_text;
    std::vector<BucketDefinition> buckets;
    std::uint64_t capacity_split = 1;
    /// 0 turns either one off.
    std::uint64_t gas_per_second = 0;
    std::uint64_t execution_gas_per_second = 0;
    CongestionOptions congestion;

    [[nodiscard]] bool limits_admission() const { return !buckets.empty() || gas_per_second != 0; }
};

struct Config {
    bool compat = false;
    bool dry_run = false;
    std::set<Address> exempt_senders;
    QuotaOptions quota;
    PriceAverage price_average = PriceAverage::kPlain;
    std::map<Address, double> quota_overrides;
    FeeOptions fee;
    ThrottleConfig throttle;
    ClusterOptions cluster;
    GatewayConfig gateway;
    /// Empty for a gate that lives in memory only.
    std::string state_dir;
};

struct Setting {
    /// KEY=VALUE. A string needs no quotes.
    std::string text;
    /// Where a relative path in it starts. Empty for the working directory.
    std::string folder{};
};

/// Where a config comes from. Later parts win.
struct ConfigSource {
    /// A TOML file. Relative paths in it start from its folder.
    std::string file;
    std::string toml_text;
    std::vector<Setting> settings;
    /// If not empty, it stands for state.dir.
    std::string state_dir;
    /// Definitions files that need not be read: their content by path.
    std::map<std::string, std::string> known_files{};
};

/// Throws ConfigError that names the file, the line and the key.
Config load_config(const ConfigSource& source);

/// The same, without reading the file that throttle.definitions names.
Config load_config_keys(const ConfigSource& source);

/// For showing: with "REDACTED" in place of the credentials in its URLs.
Config without_secrets(Config config);

/// Commented TOML that loads as the same config.
std::string to_toml(const Config& config);

/// An object for each section, with the same values as the TOML.
json::Object to_json(const Config& config);

}  // namespace txgate
