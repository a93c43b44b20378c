// The options that several commands share, and reading their values. A bad value is a ConfigError.
#pragma once

#include <optional>

#include "command_line.hpp"
#include "gate/control_commands.hpp"

namespace txgate::cli {

/// --config, --set, --compat and --state.
struct ConfigOptions {
    std::string file;
    std::vector<std::string> settings;
    bool compat = false;
    std::string state_dir;

    void add_to(CommandLine command, bool with_state = true);

    /// --set and --compat.
    [[nodiscard]] std::vector<std::string> all_settings() const;
    [[nodiscard]] ConfigSource source() const;

    /// Runs a command on the gate, live or stopped, and returns its result.
    [[nodiscard]] std::string ask_gate(const Command& command) const;

    /// What the options say or, if they give only --state, what that gate runs with.
    [[nodiscard]] Config effective_config() const;
};

/// --format text|json
struct FormatOption {
    std::string value;

    void add_to(CommandLine command) {
        command.choice("--format", {"text", "json"}, value, "Output format");
    }
    [[nodiscard]] bool is_json() const { return value == "json"; }
};

/// --at
struct AtOption {
    std::string value;

    void add_to(CommandLine command) {
        command.option("--at", "UNIX_MS", value,
                       "As of this time, or an ISO 8601 one, instead of now");
    }
    [[nodiscard]] TimeMs time_ms() const;
};

// Each gives none for an option that was left out.
std::optional<std::uint64_t> count_option(std::string_view name, const std::string& text,
                                          std::uint64_t min = 0);
std::optional<double> positive_option(std::string_view name, const std::string& text);
std::optional<Amount> price_option(std::string_view name, const std::string& text);
std::optional<TimeMs> time_option(std::string_view name, const std::string& text);

Address address_argument(const std::string& text);

}  // namespace txgate::cli
