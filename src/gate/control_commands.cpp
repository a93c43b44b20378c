#include "gate/control_commands.hpp"

#include <filesystem>

#include "base/text.hpp"
#include "gate/control_socket.hpp"
#include "gate/quota_json.hpp"
#include "gate/status.hpp"

namespace txgate {
namespace {

struct Request {
    GateService& service;
    const json::Value& arguments;
    std::string_view body;

    [[nodiscard]] TimeMs at_ms() const { return arguments["at_ms"].int64(); }
};

std::string quota_show(const Request& request) {
    const Address address = request.arguments["address"].address();
    return to_json(view_quota(request.service.gate(), address, request.at_ms())).str();
}

std::string quota_list(const Request& request) {
    const std::uint64_t top = request.arguments["top"].uint64();
    json::Array accounts;
    for (const QuotaView& view : list_quotas(request.service.gate(), top, request.at_ms())) {
        accounts.add(to_json(view));
    }
    return accounts.str();
}

std::string quota_set(const Request& request) {
    Gate& gate = request.service.gate();
    const Address address = request.arguments["address"].address();
    const json::Value* balance = request.arguments.find("balance");
    const json::Value* share = request.arguments.find("share");
    const double cap = gate.rules()->quota.limits_for(address).cap;
    set_quota(
        gate, address,
        balance != nullptr ? balance->number() : cap * (share != nullptr ? share->number() : 1),
        request.at_ms());
    return quota_show(request);
}

std::string quota_reset_all(const Request& request) {
    return json::Object().add("reset", reset_quotas(request.service.gate())).str();
}

std::string quota_export(const Request& request) {
    return to_export_text(export_quotas(request.service.gate()));
}

std::string quota_import(const Request& request) {
    const QuotaExport quotas = parse_export_text(request.body, "import");
    import_quotas(request.service.gate(), quotas);
    return json::Object().add("imported", quotas.accounts.size()).str();
}

std::string status(const Request& request) {
    return to_json(read_status(request.service, request.at_ms())).str();
}

std::string metrics(const Request& request) {
    return to_prometheus_text(read_status(request.service, request.at_ms()));
}

std::string config(const Request& request) {
    return to_toml(without_secrets(request.service.gate().rules()->config()));
}

std::string reload(const Request& request) {
    ConfigSource change;
    change.file = request.arguments["file"].string();
    for (const json::Value& setting : request.arguments["settings"]) {
        change.settings.push_back(
            {std::string(setting.string()), std::string(request.arguments["folder"].string())});
    }
    request.service.reload(change);
    return json::Object().add("reloaded", true).add("live", request.service.is_live()).str();
}

enum class Effect { kReads, kEdits, kCreatesOrEdits };

struct CommandDefinition {
    std::string_view name;
    Effect effect;
    std::string (*run)(const Request&);
};

const CommandDefinition& find_command(std::string_view name) {
    static constexpr std::array<CommandDefinition, 11> kCommands{{
        {"quota.show", Effect::kReads, quota_show},
        {"quota.list", Effect::kReads, quota_list},
        {"quota.set", Effect::kCreatesOrEdits, quota_set},
        {"quota.reset", Effect::kEdits, quota_set},
        {"quota.reset_all", Effect::kEdits, quota_reset_all},
        {"quota.export", Effect::kReads, quota_export},
        {"quota.import", Effect::kCreatesOrEdits, quota_import},
        {"status", Effect::kReads, status},
        {"metrics", Effect::kReads, metrics},
        {"config", Effect::kReads, config},
        {"reload", Effect::kEdits, reload},
    }};
    for (const CommandDefinition& command : kCommands) {
        if (command.name == name) {
            return command;
        }
    }
    throw InputError("the running gate does not know the command " + quote(name));
}

std::pair<std::string_view, std::string_view> split_first_line(std::string_view text) {
    const std::string_view line = text.substr(0, text.find('\n'));
    return {line, text.substr(std::min(text.size(), line.size() + 1))};
}

/// Only a running gate has local quotas worth showing in its place.
void require_redis(const Fleet& fleet) {
    if (const RedisHealth redis = fleet.status().redis; !redis.error.empty()) {
        throw RedisError("Redis at " + redis.url + " is unavailable: " + redis.error);
    }
}

std::string result_of(std::string_view reply) {
    const auto [outcome, text] = split_first_line(reply);
    if (outcome == "config") {
        throw ConfigError(std::string(text));
    }
    if (outcome != "ok") {
        throw InputError(std::string(text));
    }
    return std::string(text);
}

}  // namespace

std::string run_command(GateService& service, std::string_view request) {
    try {
        const auto [header, body] = split_first_line(request);
        json::Parser parser;
        const json::Value& arguments = parser.parse(header);
        const CommandDefinition& command = find_command(arguments["command"].string());
        if (service.fleet() != nullptr && !service.is_live() &&
            command.name.starts_with("quota.")) {
            require_redis(*service.fleet());
        }
        const std::string result = command.run({service, arguments, body});
        if (command.effect != Effect::kReads) {
            service.flush();
        }
        return "ok\n" + result;
    } catch (const ConfigError& error) {
        return std::string("config\n") + error.what();
    } catch (const StateError& error) {
        return std::string("fault\n") + error.what() +
               (service.is_live() ? ". The change holds in memory" : "");
    } catch (const std::exception& error) {
        return std::string("fault\n") + error.what();
    }
}

CommandResult send_command(const ConfigSource& source, const Command& command) {
    const Config config = load_config_keys(source);
    const std::string& state_dir = config.state_dir;
    if (state_dir.empty() && (config.cluster.redis_url.empty() || command.name == "reload")) {
        throw ConfigError("name the gate with --state DIR, or with state.dir in --config FILE");
    }
    const std::string request =
        json::Object(command.arguments).add("command", command.name).str() + "\n" + command.body;
    if (const auto reply = state_dir.empty() ? std::nullopt : ask_live_gate(state_dir, request)) {
        return {result_of(*reply), true};
    }
    const Effect effect = find_command(command.name).effect;
    const bool may_write = effect == Effect::kCreatesOrEdits ||
                           (effect == Effect::kEdits && std::filesystem::exists(state_dir));
    try {
        GateService stopped(source, may_write ? GateService::Role::kEditStopped
                                              : GateService::Role::kInspectStopped);
        return {result_of(run_command(stopped, request)), false};
    } catch (const StateError& error) {
        // The gate may have been starting: locked, but not listening yet.
        const auto reply = error.cause() == StateError::Cause::kLocked
                               ? ask_live_gate(state_dir, request)
                               : std::nullopt;
        if (!reply) {
            throw;
        }
        return {result_of(*reply), true};
    }
}

}  // namespace txgate
