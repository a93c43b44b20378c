#include "commands.hpp"
#include "console.hpp"
#include "options.hpp"
#include "playback.hpp"
#include "replay/decision_lines.hpp"

namespace txgate::cli {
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
  cast rpc txpool_content | txgate replay - --rate 200)";

struct Arguments {
    DumpOptions dumps;
    ConfigOptions config;
    std::string format;
    std::string top = "5";
};

replay::Runner::OnDecision decision_printer(const std::string& format) {
    if (format != "jsonl" && format != "csv") {
        return {};
    }
    const auto line = format == "csv" ? replay::decision_as_csv : replay::decision_as_json;
    return [line](TimeMs time_ms, const dump::Tx& tx, const Verdict& verdict) {
        print(line(time_ms, tx, verdict) + "\n");
    };
}

int run(const Arguments& arguments) {
    const std::uint64_t top = count_option("--top", arguments.top).value_or(0);
    // Both are checked before the state directory is touched.
    const bool has_state = !load_config(arguments.config.source()).state_dir.empty();
    Playback playback(arguments.dumps);

    GateService service(arguments.config.source(), GateService::Role::kLive,
                        replay::replay_gate_options(log_to_console(LogLevel::kWarning)));
    if (has_state && arguments.dumps.start.empty()) {
        // So that 'txgate quota show' then finds the quotas as this replay left them.
        playback.inputs().start_no_earlier_than(
            std::max(system_time_ms(), service.gate().latest_time_ms()));
    }
    const auto on_decision = decision_printer(arguments.format);
    replay::Runner runner(service.gate(), playback.context(), on_decision);
    if (arguments.format == "csv") {
        print(std::string(replay::decisions_csv_header()) + "\n");
    }
    playback.run([&](dump::Event event) { runner.play(std::move(event)); }, on_decision != nullptr);

    const replay::Summary summary = playback.summary(runner, top);
    if (!on_decision) {
        print(arguments.format == "json" ? to_json(summary).str() + "\n" : to_text(summary));
    } else if (!summary.stopped_because.empty()) {
        flush_output();
        print_error_text(to_text(summary));
    }
    const int exit_code = playback.finish();
    service.flush();
    return exit_code;
}

}  // namespace

void add_replay(CommandLine parent) {
    const auto arguments = std::make_shared<Arguments>();
    CommandLine command =
        parent.add_command("replay", "Show what txgate would do with recorded traffic", kExamples,
                           [arguments] { return run(*arguments); });
    arguments->config.add_to(command);
    command.choice("--format", {"text", "json", "jsonl", "csv"}, arguments->format,
                   "A summary (text, json), or every decision (jsonl, csv)");
    command.option("--top", "N", arguments->top, "How many of the heaviest senders to show [5]");
    arguments->dumps.add_to(command);
}

}  // namespace txgate::cli
