// The table of config keys: each one's name, meaning, and place in a Config.
#pragma once

#include <variant>

#include "gate/config.hpp"

namespace txgate {

struct CountField {
    std::uint64_t* value;
    std::uint64_t min;
    std::uint64_t max;
};

struct NumberField {
    double* value;
    double min;
    double max;
};

struct PathField {
    std::string* value;
};

using ConfigField =
    std::variant<bool*, CountField, NumberField, Amount*, PathField, PriceAverage*,
                 std::vector<CongestionLevel>*, std::set<Address>*, std::map<Address, double>*>;

struct ConfigKey {
    std::string_view name;
    ConfigField field;
    std::string_view meaning;
};

/// In the order of a config file. The fields point into `config`.
std::vector<ConfigKey> config_keys(Config& config);

}  // namespace txgate
