#include <csignal>

#include "base/errors.hpp"
#include "commands.hpp"
#include "console.hpp"

namespace txgate::cli {
namespace {

void add_commands(CommandLine txgate) {
    add_replay(txgate);
    add_serve(txgate);
    add_convert(txgate);
    add_explain(txgate);
    add_quota(txgate);
    add_status(txgate);
    add_reload(txgate);
    add_throttle(txgate);
    add_config(txgate);
}

int run(int argc, char** argv) {
    try {
        const int exit_code = run_command_line(argc, argv, add_commands);
        flush_output();
        return exit_code;
    } catch (const ClosedPipe&) {
        return kExitDone;
    } catch (const ConfigError& error) {
        print_error(error.what());
        return kExitUsage;
    } catch (const std::exception& error) {
        print_error(error.what());
        return kExitFault;
    }
}

}  // namespace
}  // namespace txgate::cli

int main(int argc, char** argv) {
    // A closed pipe and a file size limit become errors, so that the state is still closed
    // properly.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    return txgate::cli::run(argc, argv);
}
