#include "base/text.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "options.hpp"

namespace txgate::cli::config_command {
namespace {

constexpr const char* kExamples = R"(Examples:
  txgate config show > txgate.toml                the defaults, to start from
  txgate config show --state /var/lib/txgate      what that gate runs with
  txgate config check txgate.toml)";

struct Arguments {
    std::string file;
    ConfigOptions config;
    FormatOption format;

    [[nodiscard]] ConfigOptions with_file() const {
        if (!file.empty() && !config.file.empty()) {
            throw ConfigError("name the config file once: as an argument, or with --config");
        }
        ConfigOptions options = config;
        options.file = file.empty() ? config.file : file;
        return options;
    }
};

int show(const Arguments& arguments) {
    const Config config = without_secrets(arguments.with_file().effective_config());
    print(arguments.format.is_json() ? to_json(config).str() + "\n" : to_toml(config));
    return kExitDone;
}

int check(const Arguments& arguments) {
    const ConfigOptions options = arguments.with_file();
    const Config config = options.effective_config();
    std::vector<std::string> warnings;
    const LoadOptions& load = config.fee.load;
    const bool has_target = (load.target_transactions_per_second | load.target_bytes_per_second |
                             load.target_gas_per_second) != 0;
    if (has_target && config.fee.min_gas_price == 0) {
        warnings.emplace_back(
            "with fee.min_gas_price at 0, load raises the floor only on a chain "
            "that has a base fee or a minimum price");
    }
    if (config.throttle.gas_per_second != 0) {
        warnings.push_back("a contract transaction with a gas limit above " +
                           with_commas(config.throttle.gas_per_second) + " is never admitted");
    }
    if (config.dry_run) {
        warnings.emplace_back("dry_run is on, so nothing is refused");
    }
    json::Array listed;
    std::string text =
        (options.file.empty() ? "The config" : printable(options.file)) + " is valid.\n";
    for (const std::string& warning : warnings) {
        listed.add(warning);
        text += "Note: " + warning + ".\n";
    }
    print(arguments.format.is_json()
              ? json::Object().add("valid", true).add("notes", listed).str() + "\n"
              : text);
    return kExitDone;
}

}  // namespace

void add_to(CommandLine parent) {
    CommandLine group = parent.add_group("config", "Show or check a config", kExamples);
    const auto arguments = std::make_shared<Arguments>();
    for (CommandLine command :
         {group.add_command("show", "Print the effective config as commented TOML", kExamples,
                            [arguments] { return show(*arguments); }),
          group.add_command("check", "Say whether a config is valid", kExamples,
                            [arguments] { return check(*arguments); })}) {
        command.argument("FILE", arguments->file, "The same as --config", false);
        arguments->config.add_to(command);
        arguments->format.add_to(command);
    }
}

}  // namespace txgate::cli::config_command
