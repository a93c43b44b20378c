#include <filesystem>

#include "base/text.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "options.hpp"
#include "output_file.hpp"
#include "playback.hpp"
#include "replay/comparison.hpp"
#include "replay/decision_lines.hpp"
#include "replay/report.hpp"

namespace txgate::cli::replay_command {
namespace {

constexpr const char* kExamples =
    R"(Formats, recognised by content, plain or in gzip, zstd, xz, bzip2, zip or tar:
  blocks from eth_getBlockByNumber (Ethereum, Rootstock, OP Stack, Arbitrum), transaction objects,
  txpool_content (geth, RSKj), raw hex one a line, geth's transactions.rlp, mempool-dumpster CSV,
  ethereum-etl and BigQuery CSV or JSON Lines, Blocknative TSV, and txgate traces.

Examples:
  txgate replay examples/spam.csv.gz
  txgate replay blocks/ --set quota.refill_blocks_per_second=0.1 --set quota.burst_seconds=200
  txgate replay 2025-05-07.csv.zip --format csv > decisions.csv
  txgate replay examples/spam.csv.gz --compare examples/strict.toml --report report.html
  cast rpc txpool_content | txgate replay - --rate 200)";

struct Arguments {
    DumpOptions dumps;
    ConfigOptions config;
    std::string format;
    std::string top = "5";
    std::string other_config;
    std::string report_path;

    [[nodiscard]] bool prints_decisions() const { return format == "jsonl" || format == "csv"; }
};

class Session {
public:
    Session(const Arguments& arguments, Gate& gate, Playback& playback, std::optional<Config> other)
        : arguments_(arguments),
          gate_(gate),
          playback_(playback),
          runner_(gate, playback.context(),
                  [this](TimeMs time_ms, const dump::Tx& tx, const Verdict& verdict) {
                      on_decision(time_ms, tx, verdict);
                  }) {
        if (other) {
            comparison_.emplace(gate, std::move(*other), playback.context().options());
        }
    }

    void play_all() {
        if (arguments_.format == "csv") {
            print(std::string(replay::decisions_csv_header()) +
                  (comparison_ ? ",other_rule\n" : "\n"));
        }
        playback_.run(
            [this](dump::Event event) {
                comparison_ ? play_twice(event) : runner_.play(std::move(event));
            },
            arguments_.prints_decisions());
    }

    void print_summary(std::size_t top) {
        const replay::Summary summary = playback_.summary(runner_, top);
        if (arguments_.format == "json") {
            json::Object object = to_json(summary);
            print((comparison_ ? object.add("compare", comparison_->to_json(top)) : object).str() +
                  "\n");
        } else if (arguments_.format == "text") {
            print(to_text(summary) +
                  (comparison_ ? comparison_->to_text(arguments_.other_config, top) : ""));
        } else if (!summary.stopped_because.empty()) {
            flush_output();
            print_error_text(to_text(summary));
        }
    }

    std::string report() {
        const replay::Summary summary = playback_.summary(runner_, replay::kReportSenders);
        const std::vector<std::string>& paths = arguments_.dumps.paths;
        const std::string name = std::filesystem::path(paths.front()).filename();
        return to_report(
            "replay of " + (paths.size() > 1 ? counted(paths.size(), "input")
                            : name.empty()   ? paths.front()
                                             : name),
            {counted(summary.records(), "record") +
             (summary.first_ms ? ", from " + format_time(*summary.first_ms) + "." : ".")},
            summary, timeline_);
    }

private:
    void on_decision(TimeMs time_ms, const dump::Tx& tx, const Verdict& verdict) {
        rule_ = verdict.rule;
        if (!arguments_.report_path.empty()) {
            timeline_.add(time_ms, verdict, *gate_.rules(), runner_.tally_of(tx.facts.from));
        }
        if (arguments_.prints_decisions() &&
            (!comparison_ || rule_.has_value() != other_rule_.has_value())) {
            print(decision_line(time_ms, tx, verdict) + "\n");
        }
    }

    [[nodiscard]] std::string decision_line(TimeMs time_ms, const dump::Tx& tx,
                                            const Verdict& verdict) const {
        const auto other = other_rule_ ? std::optional(rule_name(*other_rule_)) : std::nullopt;
        if (arguments_.format == "csv") {
            return replay::decision_as_csv(time_ms, tx, verdict) +
                   (comparison_ ? "," + std::string(other.value_or("")) : "");
        }
        json::Object object = replay::decision_as_json(time_ms, tx, verdict);
        return (comparison_ ? object.add("other_rule", other) : object).str();
    }

    void play_twice(const dump::Event& event) {
        rule_.reset();
        other_rule_ = comparison_->play(event);
        runner_.play(event);
        comparison_->settle(event, rule_);
    }

    const Arguments& arguments_;
    Gate& gate_;
    Playback& playback_;
    replay::Runner runner_;
    std::optional<replay::Comparison> comparison_;
    replay::Timeline timeline_;
    std::optional<Rule> rule_;
    std::optional<Rule> other_rule_;
};

int run(const Arguments& arguments) {
    const std::uint64_t top = count_option("--top", arguments.top).value_or(0);
    // All of this is checked before the state directory is touched.
    const Config config = load_config(arguments.config.source());
    const auto other = arguments.other_config.empty()
                           ? std::nullopt
                           : std::optional(load_config({arguments.other_config, "", {}, ""}));
    Playback playback(arguments.dumps);
    std::optional<OutputFile> report;
    if (!arguments.report_path.empty()) {
        report.emplace(arguments.report_path);
    }

    GateService service(arguments.config.source(), GateService::Role::kLive,
                        replay::replay_gate_options(log_to_console(LogLevel::kWarning)));
    if ((!config.state_dir.empty() || service.fleet() != nullptr) &&
        arguments.dumps.start.empty()) {
        // So that 'txgate quota show' then finds the quotas as this replay left them.
        playback.inputs().start_no_earlier_than(
            std::max(system_time_ms(), service.gate().latest_time_ms()));
    }
    Session session(arguments, service.gate(), playback, other);
    session.play_all();
    session.print_summary(top);
    const int exit_code = playback.finish();
    if (report) {
        report->write(session.report());
        report->finish();
    }
    service.flush();
    return exit_code;
}

}  // namespace

void add_to(CommandLine parent) {
    const auto arguments = std::make_shared<Arguments>();
    CommandLine command =
        parent.add_command("replay", "Show what txgate would do with recorded traffic", kExamples,
                           [arguments] { return run(*arguments); });
    arguments->config.add_to(command);
    command.choice("--format", {"text", "json", "jsonl", "csv"}, arguments->format,
                   "A summary (text, json), or every decision (jsonl, csv)");
    command.option("--top", "N", arguments->top, "How many of the heaviest senders to show [5]");
    command.option("--compare", "OTHER.toml", arguments->other_config,
                   "Show what another config would treat differently");
    command.option("--report", "FILE.html", arguments->report_path, "Write a page of charts");
    arguments->dumps.add_to(command);
}

}  // namespace txgate::cli::replay_command
