#include <fmt/core.h>

#include "base/text.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "gate/throttle_review.hpp"
#include "options.hpp"

namespace txgate::cli::throttle_command {
namespace {

constexpr const char* kExamples = R"(Examples:
  txgate throttle check examples/evm-throttles.json
  txgate throttle check throttles.json --set throttle.capacity_split=4    one node's share of four)";

struct Arguments {
    std::string file;
    ConfigOptions config;
    FormatOption format;
};

std::string as_json(const std::vector<OperationLimits>& limits,
                    const std::vector<std::string>& warnings) {
    json::Array operations;
    for (const OperationLimits& limit : limits) {
        operations.add(json::Object()
                           .add("operation", printable(limit.operation))
                           .add("high_volume", limit.high_volume)
                           .add("per_second", limit.per_second)
                           .add("rate_bucket", limit.rate_bucket)
                           .add("burst", limit.burst)
                           .add("burst_bucket", limit.burst_bucket));
    }
    json::Array sentences;
    for (const std::string& warning : warnings) {
        sentences.add(warning);
    }
    return json::Object()
               .add("valid", true)
               .add("operations", operations)
               .add("warnings", sentences)
               .str() +
           "\n";
}

std::string as_text(const std::vector<OperationLimits>& limits,
                    const std::vector<std::string>& warnings) {
    constexpr std::string_view kLine = "  {:<38}{:>12}{:>12}  {}\n";
    std::string text =
        fmt::format(kLine, "Operation, sent alone", "a second", "at once", "bound by");
    for (const OperationLimits& limit : limits) {
        text += fmt::format(
            kLine, printable(limit.operation) + (limit.high_volume ? " (high volume)" : ""),
            fmt::format("{:.7g}", limit.per_second), limit.burst,
            limit.rate_bucket == limit.burst_bucket
                ? limit.rate_bucket
                : fmt::format("{} (rate), {} (burst)", limit.rate_bucket, limit.burst_bucket));
    }
    for (const std::string& warning : warnings) {
        text += "Warning: " + warning + "\n";
    }
    return text;
}

int check(const Arguments& arguments) {
    ConfigSource source = arguments.config.source();
    if (!arguments.file.empty()) {
        source.settings.push_back({"throttle.definitions=" + json::Text(arguments.file).str()});
    }
    const ThrottleConfig config = load_config(source).throttle;
    if (config.buckets.empty()) {
        throw ConfigError("name a definitions file: as an argument, or with throttle.definitions");
    }
    const auto limits = operation_limits({config.buckets, config.capacity_split, std::nullopt, {}});
    const auto warnings = throttle_warnings(config.buckets);
    if (arguments.format.is_json()) {
        print(as_json(limits, warnings));
    } else {
        print(fmt::format(
            "{} is valid: {}, for {}.\n\n{}",
            printable(arguments.file.empty() ? config.definitions_path : arguments.file),
            counted(config.buckets.size(), "bucket"),
            config.capacity_split == 1 ? "one node"
                                       : "each of " + counted(config.capacity_split, "node"),
            as_text(limits, warnings)));
    }
    return kExitDone;
}

}  // namespace

void add_to(CommandLine parent) {
    const auto arguments = std::make_shared<Arguments>();
    CommandLine command =
        parent.add_group("throttle", "Check the limits that all senders share", kExamples)
            .add_command("check", "Validate a definitions file, and show each operation's limits",
                         kExamples, [arguments] { return check(*arguments); });
    command.argument("FILE", arguments->file, "The definitions, in JSON", false);
    arguments->config.add_to(command, false);
    arguments->format.add_to(command);
}

}  // namespace txgate::cli::throttle_command
