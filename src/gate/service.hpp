// A gate together with its state directory and its fleet, where the config names them.
#pragma once

#include "gate/fleet.hpp"
#include "store/state_writer.hpp"

namespace txgate {

class ControlServer;

class GateService {
public:
    enum class Role {
        /// Decides transactions, and answers on the control socket.
        kLive,
        /// Opens a stopped gate, with the config that it last ran with unless a file is given.
        kEditStopped,
        kInspectStopped,
    };

    /// Throws ConfigError or StateError.
    GateService(ConfigSource source, Role role, const GateOptions& options = {});
    ~GateService();

    [[nodiscard]] Gate& gate() { return *gate_; }
    /// Null for a gate on its own.
    [[nodiscard]] Fleet* fleet() const { return fleet_.get(); }
    [[nodiscard]] bool is_live() const { return role_ == Role::kLive; }

    /// Reads the config again. The file and text of `change`, where given, replace the earlier
    /// ones, and its settings follow the earlier ones. On ConfigError nothing changes.
    void reload(const ConfigSource& change);

    /// Returns once everything is on the disk. Throws StateError.
    void flush();

    /// None without a state directory.
    [[nodiscard]] std::optional<StoreHealth> store_health() const;

private:
    void start_gate(Config config, GateOptions options, StateContents stored);

    Role role_;
    LogSink log_;
    std::string state_dir_;
    std::mutex source_mutex_;
    ConfigSource source_;
    // In this order, so that each is destroyed before what it uses.
    std::unique_ptr<StateDb> db_;
    std::unique_ptr<Gate> gate_;
    std::unique_ptr<Fleet> fleet_;
    std::unique_ptr<StateWriter> writer_;
    std::unique_ptr<ControlServer> control_server_;
};

}  // namespace txgate
