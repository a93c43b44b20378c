// The gateway as a whole.
#pragma once

#include "gate/service.hpp"

namespace txgate::gateway {

/// Serves until SIGTERM or SIGINT, then lets running requests end. SIGHUP reloads the config.
/// REQUIRES: the config names an upstream. Throws ConfigError, or InputError if it cannot listen.
void serve(GateService& service, const LogSink& log);

}  // namespace txgate::gateway
