#include "replay/summary.hpp"

#include <fmt/core.h>

#include "base/hex.hpp"
#include "base/text.hpp"
#include "gate/status.hpp"

namespace txgate::replay {
namespace {

std::string count_line(std::string_view label, std::uint64_t count, const Summary& summary,
                       std::string_view remark = "") {
    const double percent = 100.0 * static_cast<double>(count) /
                           static_cast<double>(std::max<std::uint64_t>(summary.records(), 1));
    return fmt::format("  {:<20}{:>11}{:>7.1f}%{}{}\n", label, with_commas(count), percent,
                       remark.empty() ? "" : "  ", remark);
}

std::string rule_lines(const RuleCounts& counts, const Summary& summary) {
    constexpr std::array<std::string_view, kRules.size()> kMeanings{
        "priced below the fee floor", "the sender had spent its virtual gas",
        "a limit that all senders share", "the gas per second that all senders share"};
    std::string text;
    for (const Rule rule : kRules) {
        if (counts[rule] != 0) {
            text += count_line(fmt::format("  by {}", rule_name(rule)), counts[rule], summary,
                               kMeanings[static_cast<std::size_t>(rule)]);
        }
        if (counts[rule] != 0 && rule == Rule::kThrottle) {
            for (const auto& [bucket, count] : summary.refused_by_bucket) {
                text += count_line("    in bucket", count, summary, bucket);
            }
        }
    }
    return text;
}

std::string outcome_lines(const Summary& summary) {
    std::string text =
        count_line("admitted", summary.admitted, summary, format_bytes(summary.bytes_admitted));
    const std::string whose =
        fmt::format("from {} of {} senders", with_commas(summary.senders_refused),
                    with_commas(summary.senders));
    if (summary.would_refuse_by.total() != 0) {
        text += count_line("would be refused", summary.would_refuse_by.total(), summary,
                           whose + " (dry run)") +
                rule_lines(summary.would_refuse_by, summary);
    }
    text += count_line(
                "refused", summary.refused(), summary,
                summary.refused() == 0 ? "" : format_bytes(summary.bytes_refused) + ", " + whose) +
            rule_lines(summary.refused_by, summary);
    if (summary.duplicates != 0) {
        text += count_line("duplicates", summary.duplicates, summary,
                           "already admitted, so not charged");
    }
    if (summary.system != 0) {
        text += count_line("system", summary.system, summary, "made by the chain, so not judged");
    }
    if (summary.invalid != 0) {
        text += count_line("invalid", summary.invalid, summary, "could not be read");
    }
    return text;
}

std::string sender_lines(const Summary& summary) {
    constexpr std::string_view kLine = "  {:<42}{:>9}{:>9}{:>10}{:>13}\n";
    std::string text =
        fmt::format(kLine, "Heaviest senders", "sent", "refused", "bytes", "virtual gas");
    for (const SenderTally& sender : summary.heaviest_senders) {
        text += fmt::format(kLine, to_hex(sender.address), with_commas(sender.sent),
                            with_commas(sender.refused_by.total()), format_bytes(sender.bytes),
                            compact(sender.virtual_gas));
    }
    return text;
}

}  // namespace

std::string format_bytes(std::uint64_t bytes) {
    std::string text = compact(static_cast<double>(bytes));
    const bool has_prefix = text.back() > '9';
    return text.insert(text.size() - (has_prefix ? 1 : 0), " ") + "B";
}

json::Object to_json(const Summary& summary) {
    json::Array senders;
    for (const SenderTally& sender : summary.heaviest_senders) {
        senders.add(json::Object()
                        .add("address", sender.address)
                        .add("sent", sender.sent)
                        .add("refused", sender.refused_by.total())
                        .add("bytes", sender.bytes)
                        .add("virtual_gas", sender.virtual_gas));
    }
    json::Array assumptions;
    for (const std::string& sentence : summary.assumptions) {
        assumptions.add(sentence);
    }
    json::Object buckets;
    for (const auto& [bucket, count] : summary.refused_by_bucket) {
        buckets.add(bucket, count);
    }
    const bool complete = summary.stopped_because.empty();
    return json::Object()
        .add("records", summary.records())
        .add("admitted", summary.admitted)
        .add("refused", summary.refused())
        .add("duplicates", summary.duplicates)
        .add("system", summary.system)
        .add("invalid", summary.invalid)
        .add("senders", summary.senders)
        .add("refused_by", to_json(summary.refused_by))
        .add("would_refuse_by", to_json(summary.would_refuse_by))
        .add("refused_by_bucket", buckets)
        .add("senders_refused", summary.senders_refused)
        .add("bytes_admitted", summary.bytes_admitted)
        .add("bytes_refused", summary.bytes_refused)
        .add("first_time_ms", summary.first_ms)
        .add("last_time_ms", summary.first_ms ? std::optional(summary.last_ms) : std::nullopt)
        .add("heaviest_senders", senders)
        .add("assumptions", assumptions)
        .add("complete", complete)
        .add("stopped_because", complete ? std::nullopt : std::optional(summary.stopped_because));
}

std::string to_text(const Summary& summary) {
    std::string text = fmt::format("Replayed {} from {}", counted(summary.records(), "record"),
                                   counted(summary.senders, "sender"));
    if (summary.first_ms) {
        text +=
            fmt::format(", over {} from {}", format_duration(summary.last_ms - *summary.first_ms),
                        format_time(*summary.first_ms));
    }
    text += summary.stopped_because.empty() ? ".\n\n" : ", and stopped early.\n\n";
    text += outcome_lines(summary);
    if (!summary.heaviest_senders.empty()) {
        text += "\n" + sender_lines(summary);
    }
    text += summary.assumptions.empty() ? "" : "\nAssumed, because the input does not say:\n";
    for (const std::string& sentence : summary.assumptions) {
        text += "  - " + sentence + "\n";
    }
    return text;
}

}  // namespace txgate::replay
