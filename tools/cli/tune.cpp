#include <filesystem>

#include "commands.hpp"
#include "console.hpp"
#include "options.hpp"
#include "output_file.hpp"
#include "playback.hpp"
#include "replay/tuner.hpp"

namespace txgate::cli::tune_command {
namespace {

constexpr const char* kExamples =
    R"(Give it traffic that you want admitted, such as mined blocks. The config goes to standard output.

Examples:
  txgate tune blocks/ > txgate.toml
  txgate tune blocks/ --margin 4 --throttles throttles.json > txgate.toml)";

struct Arguments {
    DumpOptions dumps;
    ConfigOptions config;
    std::string margin;
    std::string throttles_path;
};

int run(const Arguments& arguments) {
    const double margin = positive_option("--margin", arguments.margin).value_or(2);
    if (margin < 1 || margin > 1000) {
        throw ConfigError(
            "--margin is a multiplier from 1 to 1000: 2 leaves twice the room that the dumps need");
    }
    const Config base = load_config(arguments.config.source());
    const replay::Tuning tuning = replay::tune(record(arguments.dumps, base), base, margin);
    std::string throttles_path;
    if (!arguments.throttles_path.empty()) {
        throttles_path = std::filesystem::absolute(arguments.throttles_path);
        OutputFile file(throttles_path);
        file.write(to_throttle_definitions(tuning));
        file.finish();
    }
    print(to_config_text(tuning, base, margin, throttles_path));
    if (tuning.is_thin) {
        print_error(
            "the evidence is thin, so these settings are cautious. The config says what would be "
            "enough");
    }
    return kExitDone;
}

}  // namespace

void add_to(CommandLine parent) {
    const auto arguments = std::make_shared<Arguments>();
    CommandLine command =
        parent.add_command("tune", "Find the tightest config that admits recorded traffic",
                           kExamples, [arguments] { return run(*arguments); });
    command.option("--margin", "TIMES", arguments->margin,
                   "How many times what the dumps need to allow [2]");
    command.option("--throttles", "FILE", arguments->throttles_path,
                   "Also write throttle definitions, and use them");
    arguments->config.add_to(command, false);
    arguments->dumps.add_to(command);
}

}  // namespace txgate::cli::tune_command
