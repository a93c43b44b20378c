#include "options.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "base/text.hpp"
#include "base/wei.hpp"
#include "console.hpp"
#include "dump/cells.hpp"

namespace txgate::cli {
namespace {

[[noreturn]] void reject(std::string_view name, std::string_view expected,
                         const std::string& text) {
    throw ConfigError(fmt::format("{} must be {}, not {}", name, expected, quote(text)));
}

}  // namespace

void ConfigOptions::add_to(CommandLine command, bool with_state) {
    command.option("--config", "FILE", file, "A TOML config file");
    command.repeated_option("--set", "KEY=VALUE", settings,
                            "One setting, over the file's. Repeatable");
    command.flag("--compat", compat, "Follow the upstream systems exactly");
    if (with_state) {
        command.option("--state", "DIR", state_dir, "The directory that keeps the quotas");
    }
}

std::vector<std::string> ConfigOptions::all_settings() const {
    std::vector<std::string> all = settings;
    if (compat) {
        all.emplace_back("compat=true");
    }
    return all;
}

ConfigSource ConfigOptions::source() const {
    ConfigSource source{file, "", {}, state_dir};
    for (std::string& text : all_settings()) {
        source.settings.push_back({std::move(text), ""});
    }
    return source;
}

std::string ConfigOptions::ask_gate(const Command& command) const {
    CommandResult result = send_command(source(), command);
    if (result.gate_is_live && !all_settings().empty()) {
        print_error(
            "the gate is running, so it answers with its own config. To change that, use 'txgate "
            "reload'");
    }
    return std::move(result.text);
}

Config ConfigOptions::effective_config() const {
    ConfigSource effective = source();
    std::error_code missing;
    if (file.empty() && !state_dir.empty() && !std::filesystem::is_empty(state_dir, missing) &&
        !missing) {
        effective.toml_text = send_command({"", "", {}, state_dir}, {"config", {}, ""}).text;
        // That gate has read its throttle definitions, and the file may have changed since.
        return load_config_keys(effective);
    }
    return load_config(effective);
}

TimeMs AtOption::time_ms() const {
    return time_option("--at", value).value_or(system_time_ms());
}

std::optional<std::uint64_t> count_option(std::string_view name, const std::string& text,
                                          std::uint64_t min) {
    if (text.empty()) {
        return std::nullopt;
    }
    std::string digits(trim(text));
    std::erase_if(digits, [](char c) { return c == '_' || c == ','; });
    const auto count = parse_amount(digits);
    if (!count || !count->fits_64_bits() || *count < min) {
        reject(name, fmt::format("a whole number from {} to 2^64 - 1", min), text);
    }
    return count->words[0];
}

std::optional<double> positive_option(std::string_view name, const std::string& text) {
    const auto number = parse_double(trim(text));
    if (!text.empty() && (!number || *number < 1e-6 || *number > 1e9)) {
        reject(name, "a number from 0.000001 to 1000000000", text);
    }
    return number;
}

std::optional<Amount> price_option(std::string_view name, const std::string& text) {
    const auto price = parse_wei(text);
    if (!text.empty() && !price) {
        reject(name, "a whole number of wei, or an amount such as 1.5gwei", text);
    }
    return price;
}

std::optional<TimeMs> time_option(std::string_view name, const std::string& text) {
    if (text.empty()) {
        return std::nullopt;
    }
    if (const auto number = parse_amount(trim(text))) {
        if (*number > kMaxTimeMs) {
            reject(name, "a time in Unix milliseconds, before the year 2255", text);
        }
        return static_cast<TimeMs>(number->words[0]);
    }
    try {
        return dump::parse_time(trim(text));
    } catch (const InputError& error) {
        throw ConfigError(fmt::format("{} is {}, {}", name, quote(text), error.what()));
    }
}

Address address_argument(const std::string& text) {
    if (const auto address = parse_address(text)) {
        return *address;
    }
    reject("the address", "40 hex digits", text);
}

}  // namespace txgate::cli
