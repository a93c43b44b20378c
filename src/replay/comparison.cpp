#include "replay/comparison.hpp"

#include <fmt/core.h>

#include "base/hex.hpp"
#include "base/text.hpp"
#include "gate/quota_admin.hpp"

namespace txgate::replay {

Comparison::Comparison(Gate& first, Config other, const dump::ReadOptions& options)
    : gate_(offline(std::move(other)), {.hash_seed = 0}),
      context_(options),
      runner_(gate_, context_, [this](TimeMs, const dump::Tx&, const Verdict& verdict) {
          latest_rule_ = verdict.rule;
      }) {
    import_quotas(gate_, export_quotas(first));
}

std::optional<Rule> Comparison::play(const dump::Event& event) {
    latest_rule_.reset();
    runner_.play(event);
    return latest_rule_;
}

void Comparison::settle(const dump::Event& event, std::optional<Rule> first_rule) {
    if (first_rule.has_value() == latest_rule_.has_value()) {
        return;
    }
    const TxFacts& tx = std::get<dump::Tx>(event.body).facts;
    for (Counts* counts : {&counts_, &by_sender_[tx.from]}) {
        ++(first_rule ? counts->only_first_refuses : counts->only_other_refuses);
    }
    if (examples_.size() < kMaxExamples) {
        examples_.push_back({tx, first_rule ? *first_rule : *latest_rule_, !first_rule});
    }
}

std::vector<std::pair<Address, Comparison::Counts>> Comparison::top_senders(std::size_t top) const {
    std::vector<std::pair<Address, Counts>> senders(by_sender_.begin(), by_sender_.end());
    std::ranges::stable_sort(senders, std::greater(),
                             [](const auto& item) { return item.second.total(); });
    senders.resize(std::min(top, senders.size()));
    return senders;
}

json::Object Comparison::to_json(std::size_t top) const {
    const auto with_counts = [](json::Object object, const Counts& counts) {
        return object.add("only_this_refuses", counts.only_first_refuses)
            .add("only_other_refuses", counts.only_other_refuses);
    };
    json::Array senders;
    for (const auto& [address, counts] : top_senders(top)) {
        senders.add(with_counts(json::Object().add("address", address), counts));
    }
    json::Array transactions;
    for (const auto& [tx, rule, by_other] : examples_) {
        transactions.add(json::Object()
                             .add("from", tx.from)
                             .add("nonce", tx.nonce)
                             .add("hash", tx.hash ? std::optional(to_hex(*tx.hash)) : std::nullopt)
                             .add("refused_by", by_other ? "other" : "this")
                             .add("rule", rule_name(rule)));
    }
    return with_counts({}, counts_)
        .add("senders_affected", by_sender_.size())
        .add("senders", senders)
        .add("first_transactions", transactions);
}

std::string Comparison::to_text(const std::string& other_name, std::size_t top) const {
    if (counts_.total() == 0) {
        return "\n" + printable(other_name) + " admits and refuses the same transactions.\n";
    }
    std::string text = fmt::format(
        "\n{} would refuse {} that this admits, and admit {} that this refuses, from {}.\n\n",
        printable(other_name), with_commas(counts_.only_other_refuses),
        with_commas(counts_.only_first_refuses), counted(by_sender_.size(), "sender"));
    constexpr std::string_view kLine = "  {:<42}{:>15}{:>16}\n";
    text += fmt::format(kLine, "Senders treated differently", "newly refused", "newly admitted");
    for (const auto& [address, counts] : top_senders(top)) {
        text += fmt::format(kLine, to_hex(address), with_commas(counts.only_other_refuses),
                            with_commas(counts.only_first_refuses));
    }
    text += "\n  The first of those transactions (--format jsonl or csv lists them all)\n";
    for (const auto& [tx, rule, by_other] :
         std::span(examples_).first(std::min(top, examples_.size()))) {
        text += fmt::format("  {} nonce {}: {} by {}\n", to_hex(tx.from), tx.nonce,
                            by_other ? "newly refused" : "no longer refused", rule_name(rule));
    }
    return text;
}

}  // namespace txgate::replay
