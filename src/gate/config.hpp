// Every setting of a gate, and reading them from TOML. docs/configuration.md describes the keys.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "json/writer.hpp"
#include "policy/fee_floor.hpp"
#include "policy/price_tracker.hpp"
#include "policy/quota.hpp"

namespace txgate {

struct Config {
    bool compat = false;
    bool dry_run = false;
    std::set<Address> exempt_senders;
    QuotaOptions quota;
    PriceAverage price_average = PriceAverage::kPlain;
    std::map<Address, double> quota_overrides;
    FeeOptions fee;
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
};

/// Throws ConfigError that names the file, the line and the key.
Config load_config(const ConfigSource& source);

/// Commented TOML that loads as the same config.
std::string to_toml(const Config& config);

/// An object for each section, with the same values as the TOML.
json::Object to_json(const Config& config);

}  // namespace txgate
