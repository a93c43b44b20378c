#include "base/text.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "dump/trace.hpp"
#include "options.hpp"
#include "playback.hpp"

namespace txgate::cli::convert_command {
namespace {

constexpr const char* kExamples =
    R"(The trace goes to standard output. It is the dump as a pool with no gate would have met it, so
duplicates, system transactions and bad records are left out, and counted on standard error.

Examples:
  txgate convert blocks/ > blocks.jsonl
  txgate convert transactions.rlp --rate 50 | txgate replay -)";

struct Arguments {
    DumpOptions dumps;
    ConfigOptions config;
};

class TraceWriter {
public:
    explicit TraceWriter(Gate& gate) : gate_(gate) {}

    void write_tx(TimeMs time_ms, const dump::Tx& tx) {
        const ChainHead head = gate_.rules()->head;
        if (!has_head_) {
            write_head(time_ms, head);
        }
        print(dump::trace_line(time_ms, tx, head) + "\n");
    }

    /// REQUIRES: the gate has already met the event.
    void write_other(const dump::Event& event) {
        const TimeMs time_ms = event.time_ms.value_or(0);
        std::visit(
            [&]<typename Body>(const Body& body) {
                if constexpr (std::is_same_v<Body, MinedBlock> || std::is_same_v<Body, ChainHead>) {
                    write_head(time_ms, gate_.rules()->head);
                } else if constexpr (requires { dump::trace_line(time_ms, body); }) {
                    print(dump::trace_line(time_ms, body) + "\n");
                }
            },
            event.body);
    }

private:
    void write_head(TimeMs time_ms, const ChainHead& head) {
        print(dump::trace_line(time_ms, head) + "\n");
        has_head_ = true;
    }

    Gate& gate_;
    bool has_head_ = false;
};

int run(const Arguments& arguments) {
    Gate gate(replay::admitting_everything(load_config(arguments.config.source())));

    Playback playback(arguments.dumps);
    TraceWriter writer(gate);
    replay::Runner runner(
        gate, playback.context(),
        [&](TimeMs time_ms, const dump::Tx& tx, const Verdict&) { writer.write_tx(time_ms, tx); });
    playback.run(
        [&](const dump::Event& event) {
            runner.play(event);
            writer.write_other(event);
        },
        true);

    flush_output();
    const replay::Summary summary = playback.summary(runner, 0);
    print_error("wrote " + counted(summary.admitted, "transaction") + ", and left out " +
                counted(summary.duplicates, "duplicate") + ", " +
                counted(summary.system, "system transaction") + " and " +
                counted(summary.invalid, "bad record"));
    for (const std::string& sentence : summary.assumptions) {
        print_error("assumed: " + sentence);
    }
    return playback.finish();
}

}  // namespace

void add_to(CommandLine parent) {
    const auto arguments = std::make_shared<Arguments>();
    const CommandLine command =
        parent.add_command("convert", "Write any dump as a txgate trace", kExamples,
                           [arguments] { return run(*arguments); });
    arguments->dumps.add_to(command);
    arguments->config.add_to(command, false);
}

}  // namespace txgate::cli::convert_command
