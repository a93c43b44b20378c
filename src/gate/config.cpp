#include "gate/config.hpp"

#include "base/encoding.hpp"
#include "gate/config_fields.hpp"

namespace txgate {
namespace {

namespace fs = std::filesystem;

/// Applies one document to a config.
class Loader {
public:
    Loader(Config& config, std::string origin, fs::path base_folder)
        : config_(config),
          keys_(config_keys(config)),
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
        for (const ConfigKey& key : keys_) {
            const bool is_table = std::holds_alternative<std::map<Address, double>*>(key.field) ||
                                  std::holds_alternative<NumbersField>(key.field);
            if (is_table && name.starts_with(key.name + ".")) {
                std::string member(trim(setting.substr(0, equals)).substr(key.name.size() + 1));
                std::erase(member, '"');
                load_value(std::string(key.name), toml::table{{member, value}});
                return;
            }
        }
        load_value(name, *holder.get("value"));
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

    void open_limiter_group(const std::string& key, const toml::node& node) {
        const std::size_t start = kLimiterSection.size();
        const std::string name = key.substr(start, key.find('.', start) - start);
        if (name.empty() || name == "local_peers" ||
            name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-") != std::string::npos) {
            throw ConfigError(
                fmt::format("{}: a limiter group cannot be named {}", place(node), quote(name)));
        }
        if (key.size() == start + name.size() && !node.is_table()) {
            throw ConfigError(fmt::format("{}: {} lacks its group, as in limiter.general.{}",
                                          place(node), key, name));
        }
        if (config_.gateway.groups.try_emplace(name).second) {
            keys_ = config_keys(config_);
        }
    }

    void load_value(const std::string& name, const toml::node& node) {
        if (name.starts_with(kLimiterSection)) {
            open_limiter_group(name, node);
        }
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

    Config& config_;
    std::vector<ConfigKey> keys_;
    std::string origin_;
    fs::path base_folder_;
    bool has_lines_ = false;
    std::set<std::string> loaded_;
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
        // Without its value, which may hold credentials.
        Loader(config, "setting " + quote(setting.text.substr(0, setting.text.find('='))),
               setting.folder)
            .load_setting(setting.text);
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
    throttle.buckets = load_buckets(throttle.definitions_text, throttle.definitions_path,
                                    config.cluster.split_throttles ? 1 : throttle.capacity_split);
    return config;
}

}  // namespace txgate
