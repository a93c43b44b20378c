// The operator's commands. The same code runs them inside a live gate, reached by its socket, and
// on a stopped one, so both give the same answers.
//
// A request is one line of JSON with "command" and its arguments, then an optional body. A reply is
// one line, "ok", "config" or "fault", then the result or the message.
#pragma once

#include "gate/service.hpp"
#include "json/writer.hpp"

namespace txgate {

/// Turns every failure into a reply.
std::string run_command(GateService& service, std::string_view request);

struct Command {
    std::string_view name;
    json::Object arguments;
    std::string body;
};

struct CommandResult {
    std::string text;
    bool gate_is_live = false;
};

/// Runs a command on the gate whose state directory `source` names. A live gate uses its own
/// config, not `source`. Throws ConfigError, StateError or InputError.
CommandResult send_command(const ConfigSource& source, const Command& command);

}  // namespace txgate
