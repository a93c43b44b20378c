// The Unix socket in a live gate's state directory. A connection carries one request and one reply,
// each an 8-byte little-endian length and that many bytes.
#pragma once

#include <atomic>
#include <functional>
#include <list>
#include <optional>
#include <thread>

#include "store/state_directory.hpp"

namespace txgate {

/// Serves the gate's own user, and root.
class ControlServer {
public:
    /// Called from several threads at once.
    using Handler = std::function<std::string(std::string_view request)>;

    /// REQUIRES: the directory is locked for writing, and outlives this. Throws StateError.
    ControlServer(const StateDirectory& directory, Handler handler);
    ~ControlServer();

private:
    struct Client {
        FileDescriptor socket;
        std::atomic<bool> done = false;
        std::jthread thread;
    };

    void accept_clients(const std::stop_token& stop);
    void serve(Client& client) noexcept;

    Handler handler_;
    FileDescriptor directory_;
    FileDescriptor listener_;
    std::list<Client> clients_;
    std::jthread thread_;
};

/// The live gate's reply, or none if no gate is listening there. Throws StateError.
std::optional<std::string> ask_live_gate(const std::string& state_dir, std::string_view request);

}  // namespace txgate
