#include <filesystem>

#include "commands.hpp"
#include "console.hpp"
#include "options.hpp"

namespace txgate::cli::reload_command {
namespace {

constexpr const char* kExamples =
    R"(The gate reads its config file again, and keeps its quotas. If the config is bad, the old one stays.
--config and --set hold until the gate restarts.

Examples:
  txgate reload --state /var/lib/txgate
  txgate reload --state /var/lib/txgate --set dry_run=false)";

struct Arguments {
    ConfigOptions config;
    FormatOption format;
};

int run(const Arguments& arguments) {
    const ConfigOptions& config = arguments.config;
    json::Array settings;
    for (const std::string& setting : config.all_settings()) {
        settings.add(setting);
    }
    // The gate has a working directory of its own.
    const auto request =
        json::Object()
            .add("file", config.file.empty() ? "" : std::filesystem::absolute(config.file).string())
            .add("folder", std::filesystem::current_path().string())
            .add("settings", settings);
    const CommandResult result = send_command(config.source(), {"reload", request, ""});
    if (arguments.format.is_json()) {
        print(result.text + "\n");
    } else {
        print(result.gate_is_live
                  ? "Reloaded.\n"
                  : "The gate is stopped. The other commands now use this config for it, but "
                    "its host reads its own when it starts.\n");
    }
    return kExitDone;
}

}  // namespace

void add_to(CommandLine parent) {
    const auto arguments = std::make_shared<Arguments>();
    const CommandLine command =
        parent.add_command("reload", "Apply a changed config to a running gate", kExamples,
                           [arguments] { return run(*arguments); });
    arguments->config.add_to(command);
    arguments->format.add_to(command);
}

}  // namespace txgate::cli::reload_command
