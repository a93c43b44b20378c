#include <fmt/core.h>

#include "base/text.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "dump/trace.hpp"
#include "gate/status.hpp"
#include "options.hpp"
#include "output_file.hpp"
#include "playback.hpp"
#include "replay/report.hpp"
#include "replay/scenarios.hpp"

namespace txgate::cli::simulate_command {
namespace {

using replay::SideTally;

constexpr const char* kExamples = R"(
Examples:
  txgate simulate all --config examples/strict.toml
  txgate simulate replace-large --report report.html
  txgate simulate fresh-swarm --honest blocks/ --budget 20 --config txgate.toml)";

struct Arguments {
    std::string scenario;
    ConfigOptions config;
    FormatOption format;
    DumpOptions honest;
    std::string minutes;
    std::string seed;
    std::string budget;
    std::string trace_path;
    std::string report_path;
};

struct Plan {
    Config config;
    replay::Recording honest;
    TimeMs duration_ms = 0;
    std::uint64_t seed = 0;
    double budget = 0;
};

struct Outcome {
    const replay::Scenario* scenario;
    SideTally honest;
    SideTally spam;
    std::uint64_t honest_retried;
    double honest_extra_share;
};

std::string percent(std::uint64_t part, std::uint64_t whole) {
    return fmt::format(
        "{:.2f}%", whole == 0 ? 0 : 100 * static_cast<double>(part) / static_cast<double>(whole));
}

std::string side_sentence(const char* name, const SideTally& side) {
    std::string reasons = side.refused_by_pool > 0
                              ? with_commas(side.refused_by_pool) + " by the pool, and undone"
                              : "";
    for (const Rule rule : kRules) {
        reasons += side.refusals[rule] == 0
                       ? ""
                       : fmt::format("{}{} by {}", reasons.empty() ? "" : ", ",
                                     with_commas(side.refusals[rule]), rule_name(rule));
    }
    return fmt::format("{}: {} of {} kept out ({}), and {} of {} ({}).{}", name,
                       with_commas(side.refused), with_commas(side.sent),
                       percent(side.refused, side.sent), replay::format_bytes(side.bytes_refused),
                       replay::format_bytes(side.bytes_sent),
                       percent(side.bytes_refused, side.bytes_sent),
                       reasons.empty() ? "" : " Refusals: " + reasons + ".");
}

std::vector<std::string> sentences(const Outcome& outcome, const Plan& plan) {
    return {
        fmt::format("For {}, {}. The spammer pays up to {:g} times the base fee.",
                    format_duration(plan.duration_ms), outcome.scenario->description, plan.budget),
        side_sentence("Spam", outcome.spam), side_sentence("Honest", outcome.honest),
        fmt::format("Honest users retried {}, and paid {:.1f}% extra.",
                    counted(outcome.honest_retried, "transaction"),
                    100 * outcome.honest_extra_share)};
}

json::Object side_json(const SideTally& side) {
    return json::Object()
        .add("sent", side.sent)
        .add("refused", side.refused)
        .add("bytes_sent", side.bytes_sent)
        .add("bytes_refused", side.bytes_refused)
        .add("refused_by", to_json(side.refusals));
}

json::Object outcome_json(const Outcome& outcome, const Plan& plan) {
    return json::Object()
        .add("scenario", outcome.scenario->name)
        .add("duration_ms", plan.duration_ms)
        .add("seed", plan.seed)
        .add("budget", plan.budget)
        .add("honest", side_json(outcome.honest)
                           .add("retried", outcome.honest_retried)
                           .add("paid_extra_percent", 100 * outcome.honest_extra_share))
        .add("spam", side_json(outcome.spam).add("refused_by_pool", outcome.spam.refused_by_pool));
}

constexpr std::string_view kRow =
    "| {:<13} | {:>12} | {:>13} | {:>12} | {:>14} | {:>14} | {:>10} |\n";

std::string table_row(const Outcome& outcome, const Plan& plan) {
    const SideTally& spam = outcome.spam;
    return fmt::format(kRow, outcome.scenario->name, percent(spam.refused, spam.sent),
                       percent(spam.bytes_refused, spam.bytes_sent),
                       with_commas((spam.sent - spam.refused) * 1000 /
                                   static_cast<std::uint64_t>(plan.duration_ms)),
                       percent(outcome.honest.refused, outcome.honest.sent),
                       percent(outcome.honest_retried, outcome.honest.sent),
                       fmt::format("{:.0f}%", 100 * outcome.honest_extra_share));
}

Outcome simulate(const replay::Scenario& scenario, const Plan& plan, const Arguments& arguments) {
    std::optional<OutputFile> trace;
    std::optional<OutputFile> report;
    const std::uint64_t gas_limit = plan.honest.heads.empty() ? plan.config.quota.assumed_gas_limit
                                                              : plan.honest.heads.back().gas_limit;
    const ChainHead head{1, gas_limit, replay::kBaseFee, replay::kBaseFee, false};
    if (!arguments.trace_path.empty()) {
        trace.emplace(arguments.trace_path)
            .write(dump::trace_line(replay::World::kStartMs, head) + "\n");
    }
    if (!arguments.report_path.empty()) {
        report.emplace(arguments.report_path);
    }

    Gate gate(plan.config, {.hash_seed = 0});
    replay::Timeline timeline;
    replay::World world(gate, head, plan.duration_ms, plan.seed,
                        [&](TimeMs time_ms, const dump::Tx& tx, const Verdict& verdict) {
                            if (trace) {
                                trace->write(dump::trace_line(time_ms, tx, head) + "\n");
                            }
                            if (report) {
                                timeline.add(time_ms, verdict, *gate.rules(),
                                             world.runner().tally_of(tx.facts.from));
                            }
                        });
    replay::HonestUsers honest(world);
    plan.honest.entries.empty() ? honest.start_generated() : honest.start_recorded(plan.honest);
    replay::Spammer spammer(world, honest, plan.budget);
    scenario.start(spammer);
    world.run(catch_interrupts());

    const Outcome outcome{&scenario, honest.tally(), spammer.tally(), honest.retried(),
                          honest.extra_share()};
    if (trace) {
        trace->finish();
    }
    if (report) {
        report->write(to_report("simulation of " + std::string(scenario.name),
                                sentences(outcome, plan),
                                world.runner().summary(replay::kReportSenders), timeline));
        report->finish();
    }
    return outcome;
}

Plan plan_of(const Arguments& arguments) {
    const double minutes = positive_option("--minutes", arguments.minutes).value_or(10);
    Plan plan{replay::offline(load_config(arguments.config.source())),
              {},
              static_cast<TimeMs>(minutes * kMinuteMs),
              count_option("--seed", arguments.seed).value_or(1),
              positive_option("--budget", arguments.budget).value_or(4)};
    if (plan.duration_ms < kSecondMs || minutes > 120 || plan.budget > 1e6) {
        throw ConfigError("--minutes must be from 0.02 to 120, and --budget at most 1000000");
    }
    if (!arguments.honest.paths.empty()) {
        plan.honest = record(arguments.honest, plan.config);
        if (plan.honest.entries.empty()) {
            throw InputError(
                "--honest needs a dump with at least one transaction that is not a system one");
        }
    }
    return plan;
}

int run(const Arguments& arguments) {
    if (arguments.scenario != "all") {
        const replay::Scenario& scenario = replay::find_scenario(arguments.scenario);
        const Plan plan = plan_of(arguments);
        const Outcome outcome = simulate(scenario, plan, arguments);
        for (const std::string& line : arguments.format.is_json()
                                           ? std::vector{outcome_json(outcome, plan).str()}
                                           : sentences(outcome, plan)) {
            print(line + "\n");
        }
        return kExitDone;
    }
    if (!arguments.trace_path.empty() || !arguments.report_path.empty()) {
        throw ConfigError("--write and --report take one scenario, not all");
    }
    const Plan plan = plan_of(arguments);
    json::Object all;
    std::string table =
        fmt::format(kRow, "Scenario", "Spam refused", "Bytes refused", "Spam in, 1/s",
                    "Honest refused", "Honest retried", "Paid extra") +
        "|---------------|-------------:|--------------:|-------------:|---------------:|----------"
        "-----:|-----------:|\n";
    for (const replay::Scenario& scenario : replay::scenarios()) {
        const Outcome outcome = simulate(scenario, plan, arguments);
        all.add(scenario.name, outcome_json(outcome, plan));
        table += table_row(outcome, plan);
    }
    print(arguments.format.is_json() ? all.str() + "\n" : table);
    return kExitDone;
}

}  // namespace

void add_to(CommandLine parent) {
    std::string help = "Scenarios:\n";
    for (const replay::Scenario& scenario : replay::scenarios()) {
        help += fmt::format("  {:<15}{}\n", scenario.name, scenario.description);
    }
    const auto arguments = std::make_shared<Arguments>();
    CommandLine command =
        parent.add_command("simulate", "Show what a config does against a spammer",
                           help + kExamples, [arguments] { return run(*arguments); });
    command.argument("SCENARIO", arguments->scenario, "One of those below, or all");
    command.repeated_option("--honest", "FILE", arguments->honest.paths,
                            "A dump of honest traffic, instead of generated");
    command.option("--minutes", "N", arguments->minutes, "Simulated time [10]");
    command.option("--seed", "N", arguments->seed, "The same seed gives the same run [1]");
    command.option("--budget", "TIMES", arguments->budget,
                   "The most that spammers pay, in base fees [4]");
    command.option("--write", "FILE", arguments->trace_path, "Save every offer as a trace");
    command.option("--report", "FILE.html", arguments->report_path, "Write a page of charts");
    arguments->config.add_to(command, false);
    arguments->format.add_to(command);
}

}  // namespace txgate::cli::simulate_command
