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

/// Gives nothing for a good value, else what it should have been.
using TextCheck = std::string_view (*)(std::string_view);

struct TextField {
    std::string* value;
    TextCheck check;
    /// A URL that may hold credentials.
    bool is_secret = false;
};

struct NamesField {
    Names* value;
    TextCheck check;
    bool is_secret = false;
};

/// A table from names to numbers. What is read is laid over what is there.
struct NumbersField {
    std::map<std::string, double>* value;
    TextCheck check;
    double min;
    double max;
};

using ConfigField =
    std::variant<bool*, CountField, NumberField, Amount*, PathField, TextField, NamesField,
                 NumbersField, PriceAverage*, std::vector<CongestionLevel>*, std::set<Address>*,
                 std::set<Network>*, std::map<Address, double>*>;

struct ConfigKey {
    std::string name;
    ConfigField field;
    std::string_view meaning;
};

/// Any name may follow it, and makes a limiter group.
inline constexpr std::string_view kLimiterSection = "limiter.";

/// In the order of a config file. The fields point into `config`.
std::vector<ConfigKey> config_keys(Config& config);
std::vector<ConfigKey> gateway_keys(GatewayConfig& gateway);

}  // namespace txgate
