// Each subcommand lives in a file of its own name.
#pragma once

#include "command_line.hpp"

namespace txgate::cli {

namespace replay_command {
void add_to(CommandLine parent);
}
namespace serve_command {
void add_to(CommandLine parent);
}
namespace simulate_command {
void add_to(CommandLine parent);
}
namespace tune_command {
void add_to(CommandLine parent);
}
namespace convert_command {
void add_to(CommandLine parent);
}
namespace explain_command {
void add_to(CommandLine parent);
}
namespace quota_command {
void add_to(CommandLine parent);
}
namespace status_command {
void add_to(CommandLine parent);
}
namespace reload_command {
void add_to(CommandLine parent);
}
namespace throttle_command {
void add_to(CommandLine parent);
}
namespace config_command {
void add_to(CommandLine parent);
}

}  // namespace txgate::cli
