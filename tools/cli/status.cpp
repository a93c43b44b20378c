#include <fmt/core.h>

#include "base/text.hpp"
#include "base/wei.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "options.hpp"

namespace txgate::cli::status_command {
namespace {

constexpr const char* kExamples = R"(Examples:
  txgate status --state /var/lib/txgate
  txgate status --state /var/lib/txgate --format prometheus > /var/lib/node_exporter/txgate.prom)";

struct Arguments {
    AtOption at;
    ConfigOptions config;
    std::string format;
};

std::string line(std::string_view label, const std::string& value) {
    return fmt::format("{:<16}{}\n", label, value);
}

std::string count(const json::Value& number) {
    return with_commas(number.uint64());
}

std::string by_rule(const json::Value& counts) {
    std::string text;
    for (const json::Value& rule : counts) {
        if (rule.uint64() != 0) {
            text += fmt::format("{}{} by {}", text.empty() ? "" : ", ", count(rule), rule.key);
        }
    }
    return text.empty() ? "0" : text;
}

std::string head_text(const json::Value* head) {
    if (head == nullptr) {
        return "none yet";
    }
    return fmt::format("block {}, gas limit {}, minimum price {}{}", count((*head)["number"]),
                       count((*head)["gas_limit"]), format_wei((*head)["min_gas_price"].amount()),
                       (*head)["fee_market"].boolean() ? ", blocks are full" : "");
}

std::string throttle_lines(const json::Value& throttles) {
    std::string text;
    const auto add = [&](std::string_view name, const json::Value* used) {
        if (used != nullptr) {
            text += line(text.empty() ? "throttles" : "",
                         fmt::format("{:5.1f}% full  {}", 100 * used->number(), printable(name)));
        }
    };
    for (const json::Value& bucket : throttles["buckets"]) {
        add(bucket["name"].string(), &bucket["used"]);
    }
    add("gas at admission", throttles.find("gas_used"));
    add("gas at execution", throttles.find("execution_gas_used"));
    return text;
}

std::string cluster_lines(const json::Value& cluster) {
    const json::Value* error = cluster.find("error");
    std::string text =
        line("redis", printable(cluster["redis"].text) +
                          (error != nullptr
                               ? " is unavailable, so quotas are local: " + printable(error->text)
                               : ", connected"));
    const char* label = "members";
    for (const json::Value& member : cluster["members"]) {
        text += line(std::exchange(label, ""),
                     fmt::format("{:>5}x load  {}", compact(member["factor"].number() / kLoadBase),
                                 printable(member["name"].text)));
    }
    return text;
}

std::string as_text(const json::Value& status) {
    const json::Value& load = status["load"];
    const auto times = [&](std::string_view name) {
        return compact(load[name].number() / kLoadBase) + "x";
    };
    const bool live = status["live"].boolean();
    std::string text = line("gate", std::string(live ? "running"
                                                : status.find("store") != nullptr
                                                    ? "stopped"
                                                    : "none here, only the fleet's Redis") +
                                        (status["dry_run"].boolean() ? ", dry run" : "") +
                                        (status["compat"].boolean() ? ", compat" : ""));
    text += line("head", head_text(status.find("head")));
    text += line("load", fmt::format("{} (local {}, remote {}, cluster {})", times("factor"),
                                     times("local"), times("remote"), times("cluster")));
    if (const std::string throttles = throttle_lines(status["throttles"]); !throttles.empty()) {
        text += throttles + line("congestion", count(status["congestion_multiplier"]) + "x");
    }
    text += line("required price", format_wei(status["required_gas_price"].amount()));
    text += line("accounts",
                 fmt::format("{} of {}", count(status["accounts"]), count(status["max_accounts"])));
    if (live) {
        const json::Value& counters = status["counters"];
        text += line("admitted", fmt::format("{}, of which {} undone and {} exempt",
                                             count(counters["admitted"]), count(counters["undone"]),
                                             count(counters["exempt"])));
        text += line("refused", by_rule(counters["refused_by"]));
        text += status["dry_run"].boolean()
                    ? line("would refuse", by_rule(counters["would_refuse_by"]))
                    : "";
        text += line("evicted", count(status["evictions"]));
    }
    if (const json::Value* cluster = status.find("cluster")) {
        text += cluster_lines(*cluster);
    }
    if (const json::Value* store = status.find("store")) {
        const json::Value* error = store->find("error");
        text += line("store", error != nullptr ? "failing: " + printable(error->text) : "healthy");
    }
    return text;
}

int run(const Arguments& arguments) {
    const std::string reply =
        arguments.config.ask_gate({arguments.format == "prometheus" ? "metrics" : "status",
                                   json::Object().add("at_ms", arguments.at.time_ms()), ""});
    json::Parser parser;
    print(arguments.format == "text" ? as_text(parser.parse(reply))
                                     : reply + (reply.ends_with('\n') ? "" : "\n"));
    return kExitDone;
}

}  // namespace

void add_to(CommandLine parent) {
    const auto arguments = std::make_shared<Arguments>();
    CommandLine command =
        parent.add_command("status", "Show a gate's load, required price, counters and store",
                           kExamples, [arguments] { return run(*arguments); });
    arguments->config.add_to(command);
    arguments->at.add_to(command);
    command.choice("--format", {"text", "json", "prometheus"}, arguments->format, "Output format");
}

}  // namespace txgate::cli::status_command
