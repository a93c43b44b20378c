#include "gate/config.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <filesystem>
#include <sstream>

#include "base/encoding.hpp"
#include "base/errors.hpp"
#include "base/hex.hpp"
#include "base/text.hpp"
#include "base/wei.hpp"
#include "gate/config_keys.hpp"
#include "gate/throttle_file.hpp"

namespace txgate {
namespace {

namespace fs = std::filesystem;

/// What a value should have been. The caller adds the key and the place.
struct Expected {
    std::string description;
    const toml::node* found;
};

std::string to_text(const toml::node& node) {
    std::ostringstream text;
    text << toml::toml_formatter(node, toml::format_flags::allow_unicode_strings);
    return text.str();
}

/// A string's content, or any other value as written, so that quotes never matter.
std::string scalar_text(const toml::node& node) {
    if (const auto* number = node.as_floating_point()) {
        return fmt::format("{}", number->get());
    }
    return node.is_string() ? std::string(trim(node.as_string()->get())) : to_text(node);
}

Address read_address(std::string_view text, const toml::node& place) {
    if (const auto address = parse_address(text)) {
        return *address;
    }
    throw Expected{fmt::format("made of addresses, and {} is not 40 hex digits", quote(text)),
                   &place};
}

struct FieldReader {
    const toml::node& node;
    const fs::path& base_folder;

    [[noreturn]] void expected(const std::string& description) const {
        throw Expected{description + ", not " + quote(scalar_text(node)), &node};
    }

    void operator()(bool* value) const {
        const std::string text = to_lower(scalar_text(node));
        if (text != "true" && text != "false") {
            expected("true or false");
        }
        *value = text == "true";
    }
    void operator()(const CountField& field) const {
        const auto whole = node.is_number() ? node.value<std::int64_t>() : std::nullopt;
        const auto count = parse_amount(whole ? std::to_string(*whole) : scalar_text(node));
        if (!count || *count < field.min || *count > field.max) {
            expected(fmt::format("a whole number from {} to {}", field.min, field.max));
        }
        *field.value = count->words[0];
    }
    void operator()(const NumberField& field) const {
        const auto number = parse_double(scalar_text(node));
        if (!number || *number < field.min || *number > field.max) {
            expected(fmt::format("a number from {} to {}", field.min, field.max));
        }
        *field.value = *number;
    }
    void operator()(Amount* value) const {
        const auto whole = node.is_number() ? node.value<std::int64_t>() : std::nullopt;
        const auto amount = parse_wei(whole ? std::to_string(*whole) : scalar_text(node));
        if (!amount) {
            expected(R"(a whole number of wei, or an amount such as "1.5 gwei")");
        }
        *value = *amount;
    }
    void operator()(const PathField& field) const {
        const auto path = node.value<std::string>();
        if (!path || path->find('\0') != std::string::npos) {
            expected("a path in quotes");
        }
        *field.value = path->empty() ? "" : (base_folder / *path).string();
    }
    void operator()(PriceAverage* value) const {
        const std::string text = to_lower(scalar_text(node));
        if (text != "plain" && text != "weighted") {
            expected(R"("plain" or "weighted")");
        }
        *value = text == "plain" ? PriceAverage::kPlain : PriceAverage::kWeighted;
    }
    void operator()(std::vector<CongestionLevel>* value) const {
        const auto levels = parse_congestion_levels(scalar_text(node));
        if (!levels) {
            expected(R"(rising pairs of a percentage and a multiplier, as in "90,10x,95,25x")");
        }
        *value = *levels;
    }
    void operator()(std::set<Address>* addresses) const {
        addresses->clear();
        if (const toml::array* items = node.as_array()) {
            for (const toml::node& item : *items) {
                addresses->insert(read_address(scalar_text(item), item));
            }
            return;
        }
        std::istringstream list(scalar_text(node));
        for (std::string item; std::getline(list, item, ',');) {
            addresses->insert(read_address(item, node));
        }
    }
    void operator()(std::map<Address, double>* multipliers) const {
        if (!node.is_table()) {
            expected("a table of addresses and multipliers");
        }
        std::set<Address> seen;
        for (const auto& [name, value] : *node.as_table()) {
            const Address address = read_address(name.str(), value);
            if (!seen.insert(address).second) {
                throw Expected{"free of repeats, and " + to_hex(address) + " occurs twice", &value};
            }
            FieldReader{value, base_folder}(NumberField{&(*multipliers)[address], 1e-6, 1e9});
        }
    }
};

/// Applies one document to a config.
class Loader {
public:
    Loader(Config& config, std::string origin, fs::path base_folder)
        : keys_(config_keys(config)),
          origin_(std::move(origin)),
          base_folder_(std::move(base_folder)) {}

    void load_document(std::string_view text) {
        has_lines_ = true;
        try {
            load_table(toml::parse(text), "");
        } catch (const toml::parse_error& error) {
            throw ConfigError(fmt::format("{}:{}: {}", origin_, error.source().begin.line,
                                          printable(error.description())));
        }
    }

    void load_setting(std::string_view setting) {
        const std::size_t equals = setting.find('=');
        if (equals == std::string_view::npos) {
            throw ConfigError(origin_ + ": expected KEY=VALUE");
        }
        const std::string name = to_lower(trim(setting.substr(0, equals)));
        const std::string value(trim(setting.substr(equals + 1)));
        toml::table holder{{"value", value}};
        // Anything else stays text: TOML would take an address for a number that overflows.
        if (value.find_first_of("\"'[{") == 0 || value.find('_') != std::string::npos) {
            try {
                holder = toml::parse("value = " + value);
            } catch (const toml::parse_error&) {
                holder = toml::table{{"value", value}};
            }
        }
        const std::size_t dot = name.rfind('.');
        const ConfigKey* parent = find_key(name.substr(0, dot));
        if (dot != std::string::npos && parent != nullptr &&
            std::holds_alternative<std::map<Address, double>*>(parent->field)) {
            std::string address = name.substr(dot + 1);
            std::erase(address, '"');
            load_value(std::string(parent->name), toml::table{{address, value}});
        } else {
            load_value(name, *holder.get("value"));
        }
    }

private:
    [[nodiscard]] const ConfigKey* find_key(std::string_view name) const {
        const auto found = std::find_if(keys_.begin(), keys_.end(),
                                        [&](const ConfigKey& key) { return key.name == name; });
        return found == keys_.end() ? nullptr : &*found;
    }

    [[nodiscard]] std::string place(const toml::node& node) const {
        return has_lines_ ? fmt::format("{}:{}", origin_, node.source().begin.line) : origin_;
    }

    void load_table(const toml::table& table, const std::string& prefix) {
        for (const auto& [name, node] : table) {
            load_value(prefix + to_lower(trim(name.str())), node);
        }
    }

    void load_value(const std::string& name, const toml::node& node) {
        if (const ConfigKey* key = find_key(name)) {
            if (!loaded_.insert(key->name).second) {
                throw ConfigError(fmt::format("{}: {} is set twice", place(node), name));
            }
            try {
                std::visit(FieldReader{node, base_folder_}, key->field);
            } catch (const Expected& expected) {
                throw ConfigError(fmt::format("{}: {} must be {}", place(*expected.found), name,
                                              expected.description));
            }
            return;
        }
        std::vector<std::string_view> names;
        bool is_section = false;
        for (const ConfigKey& key : keys_) {
            names.push_back(key.name);
            is_section = is_section || key.name.starts_with(name + ".");
        }
        if (!node.is_table() || (!is_section && node.as_table()->empty())) {
            throw ConfigError(fmt::format("{}: unknown key {}. Did you mean '{}'?", place(node),
                                          quote(name), nearest(name, names)));
        }
        load_table(*node.as_table(), name + ".");
    }

    std::vector<ConfigKey> keys_;
    std::string origin_;
    fs::path base_folder_;
    bool has_lines_ = false;
    std::set<std::string_view> loaded_;
};

}  // namespace

Config load_config_keys(const ConfigSource& source) {
    Config config;
    if (!source.file.empty()) {
        try {
            Loader(config, printable(source.file), fs::path(source.file).parent_path())
                .load_document(read_text_file(source.file));
        } catch (const InputError& error) {
            throw ConfigError(error.what());
        }
    }
    Loader(config, "config text", "").load_document(source.toml_text);
    for (const Setting& setting : source.settings) {
        Loader(config, "setting " + quote(setting.text), setting.folder).load_setting(setting.text);
    }
    if (!source.state_dir.empty()) {
        config.state_dir = source.state_dir;
    }
    if (std::string& path = config.throttle.definitions_path; !path.empty()) {
        path = fs::absolute(path);
    }
    return config;
}

Config load_config(const ConfigSource& source) {
    Config config = load_config_keys(source);
    ThrottleConfig& throttle = config.throttle;
    if (throttle.definitions_path.empty()) {
        return config;
    }
    try {
        const auto known = source.known_files.find(throttle.definitions_path);
        throttle.definitions_text = known != source.known_files.end()
                                        ? known->second
                                        : read_text_file(throttle.definitions_path);
    } catch (const InputError& error) {
        throw ConfigError(std::string("throttle.definitions: ") + error.what());
    }
    throttle.buckets =
        load_buckets(throttle.definitions_text, throttle.definitions_path, throttle.capacity_split);
    return config;
}

}  // namespace txgate
