#include "gate/service.hpp"

#include <filesystem>

#include "base/text.hpp"
#include "gate/control_commands.hpp"
#include "gate/control_socket.hpp"
#include "gate/throttle_review.hpp"

namespace txgate {
namespace {

namespace fs = std::filesystem;

std::string normal_path(const std::string& path) {
    return path.empty() ? "" : fs::weakly_canonical(fs::absolute(path) / "").string();
}

void check_needs_no_restart(const Config& running, const Config& next) {
    const GatewayConfig& gateway = running.gateway;
    if (!gateway.upstream.empty() &&
        (next.gateway.upstream.empty() || next.gateway.listen != gateway.listen ||
         next.gateway.admin_listen != gateway.admin_listen ||
         next.gateway.max_clients != gateway.max_clients)) {
        throw ConfigError(
            "gateway.listen, gateway.admin_listen and gateway.max_clients cannot change, nor "
            "gateway.upstream go, without a restart");
    }
    if (next.cluster != running.cluster) {
        throw ConfigError("the cluster keys cannot change without a restart");
    }
}

void warn_of_misspellings(const Config& config, const LogSink& log) {
    for (const std::string& warning : misspelt_operations(config.throttle.buckets)) {
        log(LogLevel::kWarning, "throttle.definitions: " + warning);
    }
}

}  // namespace

GateService::GateService(ConfigSource source, Role role, const GateOptions& options)
    : role_(role), log_(options.log), source_(std::move(source)) {
    Config config = is_live() ? load_config(source_) : load_config_keys(source_);
    warn_of_misspellings(config, log_);
    if (!source_.file.empty()) {
        // The host may change its working directory before a reload.
        source_.file = fs::absolute(source_.file);
    }
    if (config.state_dir.empty()) {
        start_gate(std::move(config), options, {});
        return;
    }

    db_ = std::make_unique<StateDb>(
        config.state_dir, role == Role::kInspectStopped ? StateAccess::kRead : StateAccess::kWrite);
    state_dir_ = config.state_dir;
    StateContents stored = db_->read();
    if (!is_live()) {
        const ConfigSource last_used = Gate::stored_config(stored);
        if (source_.file.empty()) {
            source_.toml_text = last_used.toml_text;
        }
        ConfigSource with_stored_files = source_;
        with_stored_files.known_files = last_used.known_files;
        config = load_config(with_stored_files);
    }
    try {
        start_gate(std::move(config), options, std::move(stored));
    } catch (const InputError& error) {
        db_->directory().fail_as_damaged(error.what());
    }
    if (role != Role::kInspectStopped) {
        writer_ = std::make_unique<StateWriter>(
            *db_, [this] { return gate_->take_changes(); }, log_);
    }
    if (is_live()) {
        control_server_ = std::make_unique<ControlServer>(
            db_->directory(),
            [this](std::string_view request) { return run_command(*this, request); });
    }
}

void GateService::start_gate(Config config, GateOptions options, StateContents stored) {
    if (!config.cluster.redis_url.empty()) {
        options.shared_ledger =
            std::make_shared<SharedLedger>(config.cluster, options.is_replay, log_);
        if (options.is_replay && !db_) {
            stored.records = Fleet::records_of_last_replay(*options.shared_ledger);
        }
    }
    gate_ = std::make_unique<Gate>(std::move(config), options, stored);
    if (options.shared_ledger) {
        const Fleet::Role live_role =
            options.is_replay ? Fleet::Role::kReplay : Fleet::Role::kMember;
        fleet_ = std::make_unique<Fleet>(*gate_, is_live() ? live_role : Fleet::Role::kObserver);
    }
}

GateService::~GateService() = default;

void GateService::reload(const ConfigSource& change) {
    {
        const std::lock_guard lock(source_mutex_);
        ConfigSource source = source_;
        if (!change.file.empty()) {
            source.file = fs::absolute(change.file);
            // On a stopped gate the text is only the stored copy of an earlier file.
            source.toml_text = is_live() ? source.toml_text : "";
        }
        if (!change.toml_text.empty()) {
            source.toml_text = change.toml_text;
        }
        source.settings.insert(source.settings.end(), change.settings.begin(),
                               change.settings.end());
        Config config = load_config(source);
        const std::string& asked = config.state_dir;
        if (!asked.empty() && asked != state_dir_ &&
            (!db_ || normal_path(asked) != normal_path(db_->directory().path()))) {
            throw ConfigError("state.dir cannot change to " + quote(asked) + " without a restart");
        }
        if (is_live()) {
            check_needs_no_restart(gate_->rules()->config(), config);
        }
        gate_->reconfigure(std::move(config));
        source_ = std::move(source);
    }
    warn_of_misspellings(gate_->rules()->config(), log_);
    log_(LogLevel::kInfo, "config reloaded");
}

void GateService::flush() {
    if (writer_) {
        writer_->flush();
    }
}

std::optional<StoreHealth> GateService::store_health() const {
    if (!db_) {
        return std::nullopt;
    }
    return writer_ ? writer_->health() : StoreHealth{};
}

}  // namespace txgate
