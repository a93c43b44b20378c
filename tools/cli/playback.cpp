#include "playback.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "console.hpp"
#include "dump/read_ahead.hpp"
#include "options.hpp"
#include "progress_bar.hpp"

namespace txgate::cli {
namespace {

constexpr std::uint64_t kMaxReportedRecords = 100;

/// The first is the default. Several formats share a reader, which tells them apart.
constexpr std::array<std::pair<std::string_view, dump::Format>, 9> kInputFormats{{
    {"auto", dump::Format::kAuto},
    {"json", dump::Format::kJson},
    {"trace", dump::Format::kJson},
    {"block", dump::Format::kJson},
    {"txpool", dump::Format::kJson},
    {"csv", dump::Format::kTable},
    {"tsv", dump::Format::kTable},
    {"raw", dump::Format::kRawHex},
    {"journal", dump::Format::kJournal},
}};

}  // namespace

void DumpOptions::add_to(CommandLine command) {
    std::vector<std::string> format_names;
    format_names.reserve(kInputFormats.size());
    for (const auto& [name, format] : kInputFormats) {
        format_names.emplace_back(name);
    }
    command.arguments("FILE", paths, "Dump files or directories, or - for standard input");
    command.choice("--input-format", format_names, input_format, "Instead of choosing by content");
    command.flag("--strict", strict, "Stop at the first bad record");
    command.option("--chain-id", "ID", chain_id, "Whose defaults fill in what a dump lacks");
    command.option("--gas-limit", "GAS", gas_limit, "The block gas limit, where a dump has none");
    command.option("--base-fee", "PRICE", base_fee, "The base fee, where a dump has none");
    command.option("--block-time", "SECONDS", block_time_seconds,
                   "The longest that a block's transactions are spread over");
    command.option("--rate", "N", rate, "Transactions a second, where a dump has no times");
    command.option("--start", "UNIX_MS", start, "When a dump with no times starts");
    command.option("--sort-window", "RECORDS", sort_window,
                   "How far out of time order a record may be [16384]");
}

dump::ReadOptions DumpOptions::read_options() const {
    dump::ReadOptions options;
    for (const auto& [name, format] : kInputFormats) {
        options.format = name == input_format ? format : options.format;
    }
    options.chain_id = count_option("--chain-id", chain_id, 1);
    options.gas_limit = count_option("--gas-limit", gas_limit, 1);
    options.base_fee = price_option("--base-fee", base_fee);
    if (const auto seconds = positive_option("--block-time", block_time_seconds)) {
        options.block_time_ms = static_cast<TimeMs>(*seconds * kSecondMs);
    }
    options.transactions_per_second = positive_option("--rate", rate);
    options.start_ms = time_option("--start", start).value_or(options.start_ms);
    options.sort_window_records =
        count_option("--sort-window", sort_window).value_or(options.sort_window_records);
    options.stop = &catch_interrupts();
    return options;
}

Playback::Playback(const DumpOptions& options)
    : strict_(options.strict), context_(options.read_options()), inputs_(options.paths, context_) {}

void Playback::run(const std::function<void(dump::Event)>& play, bool output_streams) {
    ProgressBar progress(inputs_.total_bytes(), output_streams);
    std::uint64_t records = 0;
    std::uint64_t bad_records = 0;
    std::string first_complaint;
    try {
        std::optional<dump::ReadAhead> ahead;
        if (inputs_.total_bytes()) {
            ahead.emplace(inputs_, context_);
        }
        while (std::optional<dump::Event> event = ahead ? ahead->next() : inputs_.next()) {
            const auto* bad = std::get_if<dump::BadRecord>(&event->body);
            const std::string complaint = bad != nullptr ? bad->message : "";
            const bool is_record = bad != nullptr ||
                                   std::holds_alternative<dump::Tx>(event->body) ||
                                   std::holds_alternative<dump::SystemTx>(event->body);
            play(std::move(*event));
            records += is_record ? 1 : 0;
            if (first_complaint.empty()) {
                first_complaint = complaint;
            }
            if (!complaint.empty() && strict_) {
                throw InputError(complaint);
            }
            if (!complaint.empty() && ++bad_records <= kMaxReportedRecords) {
                progress.erase();
                print_error(complaint);
            }
            progress.update(ahead ? ahead->bytes_read() : context_.bytes_read, records);
        }
        if (records > 0 && bad_records == records) {
            throw InputError("no record could be read. The first: " + first_complaint);
        }
    } catch (const dump::Interrupted& stop) {
        stopped_because_ = stop.what();
        exit_code_ = kExitInterrupted;
    } catch (const InputError& error) {
        stopped_because_ = error.what();
        exit_code_ = kExitFault;
    }
    progress.erase();
    if (bad_records > kMaxReportedRecords) {
        print_error(counted(bad_records - kMaxReportedRecords, "more bad record") + " not shown");
    }
}

replay::Summary Playback::summary(const replay::Runner& runner, std::size_t top_senders) {
    replay::Summary summary = runner.summary(top_senders);
    summary.assumptions.insert(summary.assumptions.begin(), context_.assumptions().begin(),
                               context_.assumptions().end());
    if (inputs_.late_records() > 0) {
        summary.assumptions.push_back(fmt::format(
            "{} too far out of time order to be sorted, and took the time of the one before. Raise "
            "--sort-window, or sort the dump.",
            counted(inputs_.late_records(), "record") +
                (inputs_.late_records() == 1 ? " was" : " were")));
    }
    summary.stopped_because = stopped_because_;
    return summary;
}

int Playback::finish() const {
    flush_output();
    if (!stopped_because_.empty()) {
        print_error(stopped_because_);
    }
    return exit_code_;
}

void Playback::throw_if_unfinished() const {
    context_.throw_if_stopped();
    if (!stopped_because_.empty()) {
        throw InputError(stopped_because_);
    }
}

replay::Recording record(const DumpOptions& options, const Config& config) {
    Gate gate(replay::admitting_everything(config));
    Playback playback(options);
    replay::Recording recording;
    replay::Runner runner(gate, playback.context(),
                          [&](TimeMs time_ms, const dump::Tx& tx, const Verdict&) {
                              if (!tx.is_undone) {
                                  recording.add(time_ms, tx.facts, gate.rules()->head);
                              }
                          });
    playback.run([&](dump::Event event) { runner.play(std::move(event)); }, false);
    playback.throw_if_unfinished();
    if (recording.left_out > 0) {
        print_error("only the first " + with_commas(recording.entries.size()) +
                    " transactions are used");
    }
    return recording;
}

}  // namespace txgate::cli
