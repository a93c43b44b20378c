#include <fmt/core.h>

#include "base/hex.hpp"
#include "gate/config_keys.hpp"
#include "gate/throttle_file.hpp"

namespace txgate {
namespace {

const char* name_of(PriceAverage average) {
    return average == PriceAverage::kPlain ? "plain" : "weighted";
}

struct TomlField {
    /// TOML's basic strings use JSON's escapes.
    static std::string string(const std::string& text) { return json::Text(text).str(); }

    std::string operator()(const bool* value) const { return *value ? "true" : "false"; }
    std::string operator()(const CountField& field) const { return std::to_string(*field.value); }
    std::string operator()(const NumberField& field) const {
        return fmt::format("{}", *field.value);
    }
    std::string operator()(const Amount* value) const {
        return *value <= INT64_MAX ? to_decimal(*value) : string(to_decimal(*value));
    }
    std::string operator()(const PathField& field) const { return string(*field.value); }
    std::string operator()(const PriceAverage* value) const { return string(name_of(*value)); }
    std::string operator()(const std::vector<CongestionLevel>* levels) const {
        return string(to_text(*levels));
    }
    std::string operator()(const std::set<Address>* addresses) const {
        std::string items;
        for (const Address& address : *addresses) {
            items += fmt::format("\n    \"{}\",", to_hex(address));
        }
        return items.empty() ? "[]" : "[" + items + "\n]";
    }
    std::string operator()(const std::map<Address, double>* multipliers) const {
        std::string items;
        for (const auto& [address, multiplier] : *multipliers) {
            items += fmt::format("{} \"{}\" = {}", items.empty() ? "" : ",", to_hex(address),
                                 multiplier);
        }
        return items.empty() ? "{}" : "{" + items + " }";
    }
};

struct JsonField {
    json::Text operator()(const bool* value) const { return *value; }
    json::Text operator()(const Amount* value) const { return *value; }
    json::Text operator()(const PriceAverage* value) const { return name_of(*value); }
    json::Text operator()(const std::vector<CongestionLevel>* levels) const {
        return to_text(*levels);
    }
    json::Text operator()(const std::set<Address>* addresses) const {
        json::Array list;
        for (const Address& address : *addresses) {
            list.add(address);
        }
        return list;
    }
    json::Text operator()(const std::map<Address, double>* multipliers) const {
        json::Object table;
        for (const auto& [address, multiplier] : *multipliers) {
            table.add(to_hex(address), multiplier);
        }
        return table;
    }
    template <typename Field>
        requires std::is_class_v<Field>
    json::Text operator()(const Field& field) const {
        return *field.value;
    }
};

}  // namespace

std::string to_toml(const Config& config) {
    Config copy = config;
    std::string text;
    std::string_view section;
    for (const ConfigKey& key : config_keys(copy)) {
        const std::size_t dot = key.name.find('.');
        if (dot != std::string_view::npos && key.name.substr(0, dot) != section) {
            section = key.name.substr(0, dot);
            text += fmt::format("\n[{}]\n", section);
        }
        text += fmt::format("# {}\n{} = {}\n", key.meaning, key.name.substr(dot + 1),
                            std::visit(TomlField{}, key.field));
    }
    return text;
}

json::Object to_json(const Config& config) {
    Config copy = config;
    json::Object root;
    std::map<std::string_view, json::Object> sections;
    for (const ConfigKey& key : config_keys(copy)) {
        const std::size_t dot = key.name.find('.');
        (dot == std::string_view::npos ? root : sections[key.name.substr(0, dot)])
            .add(key.name.substr(dot + 1), std::visit(JsonField{}, key.field));
    }
    for (const auto& [name, section] : sections) {
        root.add(name, section);
    }
    return root;
}

}  // namespace txgate
