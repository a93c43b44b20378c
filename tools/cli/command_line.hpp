// A narrow front for CLI11, whose header is too slow to compile once for each subcommand.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace CLI {
class App;
}

namespace txgate::cli {

/// A command or subcommand. The variables given to it must outlive the run.
class CommandLine {
public:
    explicit CommandLine(CLI::App& app) : app_(&app) {}

    /// A subcommand that has subcommands of its own.
    CommandLine add_group(const std::string& name, const std::string& summary,
                          const std::string& examples);
    /// `run` returns the exit code.
    CommandLine add_command(const std::string& name, const std::string& summary,
                            const std::string& examples, std::function<int()> run);

    void flag(const std::string& name, bool& value, const std::string& help);
    void option(const std::string& name, const std::string& value_name, std::string& value,
                const std::string& help);
    void repeated_option(const std::string& name, const std::string& value_name,
                         std::vector<std::string>& values, const std::string& help);
    /// The first choice is the default.
    void choice(const std::string& name, const std::vector<std::string>& choices,
                std::string& value, const std::string& help);
    void argument(const std::string& name, std::string& value, const std::string& help,
                  bool required = true);
    void arguments(const std::string& name, std::vector<std::string>& values,
                   const std::string& help);

private:
    CLI::App* app_;
};

/// Parses the arguments, and runs the command that they name. Returns the exit code.
int run_command_line(int argc, char** argv, const std::function<void(CommandLine)>& add_commands);

}  // namespace txgate::cli
