#include <csignal>

#include "base/errors.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "dump/event.hpp"

namespace txgate::cli {
namespace {

void add_commands(CommandLine txgate) {
    replay_command::add_to(txgate);
    serve_command::add_to(txgate);
    simulate_command::add_to(txgate);
    tune_command::add_to(txgate);
    convert_command::add_to(txgate);
    explain_command::add_to(txgate);
    quota_command::add_to(txgate);
    status_command::add_to(txgate);
    reload_command::add_to(txgate);
    throttle_command::add_to(txgate);
    config_command::add_to(txgate);
}

int run(int argc, char** argv) {
    try {
        const int exit_code = run_command_line(argc, argv, add_commands);
        flush_output();
        return exit_code;
    } catch (const ClosedPipe&) {
        return kExitDone;
    } catch (const dump::Interrupted& stop) {
        print_error(stop.what());
        return kExitInterrupted;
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
