// Each subcommand lives in a file of its own name.
#pragma once

#include "command_line.hpp"

namespace txgate::cli {

void add_replay(CommandLine parent);
void add_serve(CommandLine parent);
void add_convert(CommandLine parent);
void add_explain(CommandLine parent);
void add_quota(CommandLine parent);
void add_status(CommandLine parent);
void add_reload(CommandLine parent);
void add_throttle(CommandLine parent);
void add_config(CommandLine parent);

}  // namespace txgate::cli
