#include <fmt/core.h>

#include "base/hex.hpp"
#include "gate/config_keys.hpp"
#include "gate/throttle_file.hpp"

namespace txgate {
namespace {

using List = std::vector<std::string>;
using Table = std::map<std::string, double>;

/// A field's value in one of the few forms that TOML and JSON have.
struct PlainValue {
    using Result = std::variant<bool, std::uint64_t, double, Amount, std::string, List, Table>;

    Result operator()(const bool* value) const { return *value; }
    Result operator()(const Amount* value) const { return *value; }
    Result operator()(const PriceAverage* value) const {
        return std::string(*value == PriceAverage::kPlain ? "plain" : "weighted");
    }
    Result operator()(const std::vector<CongestionLevel>* levels) const { return to_text(*levels); }
    Result operator()(const NamesField& field) const {
        return List(field.value->begin(), field.value->end());
    }
    Result operator()(const std::set<Address>* addresses) const {
        List list;
        std::ranges::transform(*addresses, std::back_inserter(list), to_hex);
        return list;
    }
    Result operator()(const std::set<Network>* networks) const {
        List list;
        std::ranges::transform(*networks, std::back_inserter(list),
                               [](const Network& network) { return to_text(network); });
        return list;
    }
    Result operator()(const std::map<Address, double>* multipliers) const {
        Table table;
        for (const auto& [address, multiplier] : *multipliers) {
            table[to_hex(address)] = multiplier;
        }
        return table;
    }
    template <typename Field>
        requires std::is_class_v<Field>
    Result operator()(const Field& field) const {
        return *field.value;
    }
};

struct AsJson {
    json::Text operator()(const List& list) const {
        json::Array array;
        for (const std::string& item : list) {
            array.add(item);
        }
        return array;
    }
    json::Text operator()(const Table& table) const {
        json::Object object;
        for (const auto& [name, number] : table) {
            object.add(name, number);
        }
        return object;
    }
    json::Text operator()(const auto& scalar) const { return scalar; }
};

/// TOML writes scalars as JSON does.
struct AsToml {
    std::string operator()(const Amount& value) const {
        return value <= INT64_MAX ? to_decimal(value) : json::Text(value).str();
    }
    std::string operator()(const List& list) const {
        std::string items;
        for (const std::string& item : list) {
            items += "\n    " + json::Text(item).str() + ",";
        }
        return items.empty() ? "[]" : "[" + items + "\n]";
    }
    std::string operator()(const Table& table) const {
        std::string items;
        for (const auto& [name, number] : table) {
            items +=
                fmt::format("{} {} = {}", items.empty() ? "" : ",", json::Text(name).str(), number);
        }
        return items.empty() ? "{}" : "{" + items + " }";
    }
    std::string operator()(const auto& scalar) const { return json::Text(scalar).str(); }
};

/// The keys that start with `prefix`, each section as an object of its own.
json::Object section_json(const std::vector<ConfigKey>& keys, const std::string& prefix) {
    json::Object object;
    std::set<std::string> sections;
    for (const ConfigKey& key : keys) {
        if (!key.name.starts_with(prefix)) {
            continue;
        }
        const std::size_t dot = key.name.find('.', prefix.size());
        const std::string name = key.name.substr(prefix.size(), dot - prefix.size());
        if (dot == std::string::npos) {
            object.add(name, std::visit(AsJson{}, std::visit(PlainValue{}, key.field)));
        } else if (sections.insert(name).second) {
            object.add(name, section_json(keys, key.name.substr(0, dot + 1)));
        }
    }
    return object;
}

}  // namespace

Config without_secrets(Config config) {
    for (const ConfigKey& key : config_keys(config)) {
        if (const auto* text = std::get_if<TextField>(&key.field);
            text != nullptr && text->is_secret) {
            *text->value = without_secrets(*text->value);
        } else if (const auto* names = std::get_if<NamesField>(&key.field);
                   names != nullptr && names->is_secret) {
            for (const std::string& url : std::exchange(*names->value, {})) {
                names->value->insert(without_secrets(url));
            }
        }
    }
    return config;
}

std::string to_toml(const Config& config) {
    Config copy = config;
    std::string text;
    std::string section;
    for (const ConfigKey& key : config_keys(copy)) {
        const std::size_t dot = key.name.rfind('.');
        if (dot != std::string::npos && key.name.substr(0, dot) != section) {
            section = key.name.substr(0, dot);
            text += fmt::format("\n[{}]\n", section);
        }
        text += fmt::format("# {}\n{} = {}\n", key.meaning, key.name.substr(dot + 1),
                            std::visit(AsToml{}, std::visit(PlainValue{}, key.field)));
    }
    return text;
}

json::Object to_json(const Config& config) {
    Config copy = config;
    return section_json(config_keys(copy), "");
}

}  // namespace txgate
