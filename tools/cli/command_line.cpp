#include "command_line.hpp"

#include <CLI/CLI.hpp>

#include "base/text.hpp"
#include "console.hpp"

namespace txgate::cli {
namespace {

constexpr const char* kExamples = R"(Examples:
  txgate replay examples/spam.csv.gz                    what would txgate refuse?
  txgate replay blocks/ --set quota.burst_seconds=200   what would this setting do?
  txgate explain --gas 21000                            what does a transfer cost?
  txgate quota list --state /var/lib/txgate --top 5     who is most drained?

Exit status: 0 done, whatever was refused; 1 bad input or a fault; 2 wrong usage or config.)";

std::vector<const CLI::App*> subcommands_of(const CLI::App& app) {
    return app.get_subcommands([](const CLI::App* /*any*/) { return true; });
}

/// The innermost command that the words name, and the word that follows it.
std::pair<const CLI::App*, std::string> follow(const CLI::App& app,
                                               const std::vector<std::string>& words) {
    const CLI::App* command = &app;
    for (const std::string& word : words) {
        const auto subcommands = subcommands_of(*command);
        const auto found =
            std::find_if(subcommands.begin(), subcommands.end(),
                         [&](const CLI::App* sub) { return sub->get_name() == word; });
        if (found == subcommands.end()) {
            return {command, word};
        }
        command = *found;
    }
    return {command, ""};
}

/// For shell completion: what may follow the words typed so far, one a line.
void print_completions(const CLI::App& app, const std::vector<std::string>& words) {
    const CLI::App& command = *follow(app, words).first;
    for (const CLI::App* subcommand : subcommands_of(command)) {
        print(subcommand->get_name() + "\n");
    }
    for (const CLI::Option* option : command.get_options()) {
        for (const std::string& name : option->get_lnames()) {
            print("--" + name + "\n");
        }
    }
}

int report_usage_error(const CLI::App& app, const std::vector<std::string>& words,
                       const CLI::ParseError& error) {
    const auto [command, next_word] = follow(app, words);
    std::vector<std::string_view> names;
    for (const CLI::App* subcommand : subcommands_of(*command)) {
        names.emplace_back(subcommand->get_name());
    }
    if (!names.empty() && next_word.empty()) {
        print_error_text(app.help());
    } else if (!names.empty() && !next_word.starts_with('-')) {
        print_error("unknown command " + quote(next_word) + ". Did you mean '" +
                    std::string(nearest(next_word, names)) + "'?");
    } else {
        print_error(printable(error.what()) + ". Add --help to see the usage");
    }
    return kExitUsage;
}

}  // namespace

CommandLine CommandLine::add_group(const std::string& name, const std::string& summary,
                                   const std::string& examples) {
    return CommandLine(
        *app_->add_subcommand(name, summary)->footer(examples)->require_subcommand(1));
}

CommandLine CommandLine::add_command(const std::string& name, const std::string& summary,
                                     const std::string& examples, std::function<int()> run) {
    CLI::App* command = app_->add_subcommand(name, summary)->footer(examples);
    command->callback([run = std::move(run)] {
        if (const int exit_code = run(); exit_code != kExitDone) {
            throw CLI::RuntimeError(exit_code);
        }
    });
    return CommandLine(*command);
}

void CommandLine::flag(const std::string& name, bool& value, const std::string& help) {
    app_->add_flag(name, value, help);
}

void CommandLine::option(const std::string& name, const std::string& value_name, std::string& value,
                         const std::string& help) {
    // An unset shell variable must not silently mean "no state" or "no config".
    app_->add_option(name, value, help)
        ->type_name(value_name)
        ->take_last()
        ->check([](const std::string& given) { return given.empty() ? "the value is empty" : ""; });
}

void CommandLine::repeated_option(const std::string& name, const std::string& value_name,
                                  std::vector<std::string>& values, const std::string& help) {
    // A callback, because CLI11 would split a value in brackets into several.
    app_->add_option(
            name,
            [&values](const CLI::results_t& given) {
                values = given;
                return true;
            },
            help)
        ->type_name(value_name)
        ->take_all();
}

void CommandLine::choice(const std::string& name, const std::vector<std::string>& choices,
                         std::string& value, const std::string& help) {
    value = choices.front();
    app_->add_option(name, value, help)
        ->type_name("")
        ->take_last()
        ->transform(CLI::IsMember(choices, CLI::ignore_case));
}

void CommandLine::argument(const std::string& name, std::string& value, const std::string& help,
                           bool required) {
    app_->add_option(name, value, help)->type_name("")->required(required);
}

void CommandLine::arguments(const std::string& name, std::vector<std::string>& values,
                            const std::string& help) {
    app_->add_option(name, values, help)->type_name("")->required();
}

int run_command_line(int argc, char** argv, const std::function<void(CommandLine)>& add_commands) {
    CLI::App app("txgate: a transaction admission gate for blockchain mempools", "txgate");
    app.set_version_flag("--version", "txgate " TXGATE_VERSION);
    app.footer(kExamples)->require_subcommand(1);
    add_commands(CommandLine(app));

    const std::vector<std::string> words(argv + std::min(argc, 1), argv + argc);
    if (!words.empty() && words.front() == "--complete") {
        print_completions(app, {words.begin() + 1, words.end()});
        return kExitDone;
    }
    try {
        app.parse(argc, argv);
    } catch (const CLI::RuntimeError& failure) {
        return failure.get_exit_code();
    } catch (const CLI::Success& help_or_version) {
        std::ostringstream text;
        app.exit(help_or_version, text);
        print(text.str());
    } catch (const CLI::ParseError& error) {
        return report_usage_error(app, words, error);
    }
    return kExitDone;
}

}  // namespace txgate::cli
