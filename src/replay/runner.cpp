#include "replay/runner.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace txgate::replay {
namespace {

template <typename... Handlers>
struct Overloaded : Handlers... {
    using Handlers::operator()...;
};
template <typename... Handlers>
Overloaded(Handlers...) -> Overloaded<Handlers...>;

void add_saturating(std::uint64_t& total, std::uint64_t amount) {
    total += std::min(amount, UINT64_MAX - total);
}

}  // namespace

GateOptions replay_gate_options(LogSink log) {
    return {.log = std::move(log), .hash_seed = 0, .is_replay = true};
}

Config admitting_everything(const Config& given) {
    Config config;
    config.quota.enabled = config.fee.enabled = false;
    config.quota.assumed_gas_limit = given.quota.assumed_gas_limit;
    config.price_average = given.price_average;
    return config;
}

Config offline(Config config) {
    config.state_dir.clear();
    config.cluster = {};
    return config;
}

Runner::Runner(Gate& gate, dump::Context& context, OnDecision on_decision)
    : gate_(gate), context_(context), on_decision_(std::move(on_decision)) {}

void Runner::play(dump::Event event) {
    const TimeMs now_ms = event.time_ms.value_or(0);
    std::visit(
        Overloaded{
            [&](dump::Tx& tx) { play_tx(tx, event, now_ms); },
            [&](const dump::SystemTx&) { ++summary_.system; },
            [&](const dump::BadRecord&) { ++summary_.invalid; },
            [&](const MinedBlock& block) {
                gate_.add_block(block);
                has_head_ = knows_base_fee_ = true;
                if (gate_.rules()->config().price_average == PriceAverage::kWeighted) {
                    context_.assume(
                        "Blocks do not give the gas that each transaction used, so "
                        "the average price is weighted by gas limit.");
                }
            },
            [&](const ChainHead& head) {
                gate_.set_head(head);
                has_head_ = knows_base_fee_ = true;
            },
            [&](const dump::Overload& load) { gate_.report_overload(load.overloaded, now_ms); },
            [&](const dump::PeerLoad& load) {
                gate_.report_factor(load.source, load.peer, load.factor, now_ms);
            },
            [&](const dump::Clean&) { gate_.clean(now_ms); },
        },
        event.body);
}

void Runner::play_tx(dump::Tx& tx, const dump::Event& event, TimeMs now_ms) {
    Sender& sender = sender_at(tx.facts.from);
    summary_.first_ms = std::min(summary_.first_ms.value_or(now_ms), now_ms);
    summary_.last_ms = std::max(summary_.last_ms, now_ms);
    if (tx.facts.hash && pool_.holds(*tx.facts.hash)) {
        ++summary_.duplicates;
        return;
    }
    supply_missing_facts(tx, event.chain_id);
    pool_.complete(tx, sender.nonces, now_ms);
    if (!tx.operation.empty()) {
        tx.facts.operation = gate_.operation_id(tx.operation);
    }
    // In a trace the cleaner runs only where a line says so.
    gate_.set_periodic_cleaning(!event.from_trace);
    Verdict verdict = gate_.admit(tx.facts, now_ms);
    if (tx.is_undone) {
        gate_.undo(verdict.receipt);
    } else if (verdict.admit) {
        pool_.add(tx, verdict.price, sender.nonces);
    }
    count(tx, verdict, sender.tally);
    if (on_decision_) {
        on_decision_(now_ms, tx, verdict);
    }
}

void Runner::supply_missing_facts(dump::Tx& tx, std::uint64_t chain_id) {
    if (!has_head_) {
        assume_head(chain_id);
    }
    if (tx.standing == dump::Standing::kStated) {
        return;
    }
    context_.assume("A receiver is taken for a contract when it is sent calldata.");
    context_.assume(tx.standing == dump::Standing::kMined
                        ? "A mined transaction's nonce is taken to be its sender's next."
                        : "A sender's first nonce is taken to be its next, and the pool to accept "
                          "whatever the gate admits.");
    if (!knows_base_fee_ && tx.facts.bid.tip_cap) {
        tx.facts.bid.tip_cap.reset();
        context_.assume("With no base fee (--base-fee), a transaction's price is its fee cap.");
    }
}

void Runner::assume_head(std::uint64_t chain_id) {
    const dump::ReadOptions& options = context_.options();
    const std::optional<ChainHead> stored = gate_.outlook(gate_.latest_time_ms()).conditions.head;
    ChainHead head = stored.value_or(ChainHead{});
    if (stored && !options.gas_limit) {
        context_.assume(fmt::format("The block gas limit is {}, from the stored state.",
                                    with_commas(head.gas_limit)));
    } else {
        const bool knows_chain = chain_id != 0 || options.chain_id || options.gas_limit;
        const dump::ChainDefaults chain = context_.chain(chain_id);
        head.gas_limit = knows_chain ? chain.gas_limit : gate_.rules()->head.gas_limit;
        context_.assume(
            fmt::format("The block gas limit is {} for {} (--gas-limit), and blocks are not full.",
                        with_commas(head.gas_limit), chain.name));
    }
    head.min_gas_price = options.base_fee.value_or(head.min_gas_price);
    gate_.set_head(head);
    has_head_ = true;
    knows_base_fee_ = options.base_fee || head.min_gas_price != 0;
}

void Runner::count(const dump::Tx& tx, const Verdict& verdict, SenderTally& tally) {
    ++tally.sent;
    add_saturating(tally.bytes, tx.facts.size_bytes);
    tally.virtual_gas += verdict.cost ? verdict.cost->virtual_gas : 0;
    summary_.admitted += verdict.admit ? 1 : 0;
    add_saturating(verdict.admit ? summary_.bytes_admitted : summary_.bytes_refused,
                   tx.facts.size_bytes);
    if (verdict.rule) {
        ++(verdict.admit ? summary_.would_refuse_by : summary_.refused_by)[*verdict.rule];
        if (!verdict.bucket.empty()) {
            ++summary_.refused_by_bucket[std::string(verdict.bucket)];
        }
        summary_.senders_refused += tally.refused_by.total() == 0 ? 1U : 0U;
        ++tally.refused_by[*verdict.rule];
    }
}

Runner::Sender& Runner::sender_at(const Address& address) {
    const auto [entry, is_new] =
        sender_ids_.try_emplace(address, static_cast<std::uint32_t>(senders_.size()));
    if (is_new) {
        Sender& sender = senders_.emplace_back();
        sender.nonces.id = entry->second;
        sender.tally.address = address;
    }
    return senders_[entry->second];
}

template <typename Weight>
std::vector<SenderTally> Runner::top_by(std::size_t count, Weight weight) const {
    std::vector<const SenderTally*> tallies;
    tallies.reserve(senders_.size());
    for (const Sender& sender : senders_) {
        tallies.push_back(&sender.tally);
    }
    const auto top_end =
        tallies.begin() + static_cast<std::ptrdiff_t>(std::min(count, tallies.size()));
    std::partial_sort(tallies.begin(), top_end, tallies.end(),
                      [&](const SenderTally* a, const SenderTally* b) {
                          return std::tuple(weight(*b), b->bytes, a->address) <
                                 std::tuple(weight(*a), a->bytes, b->address);
                      });
    std::vector<SenderTally> top;
    std::transform(tallies.begin(), top_end, std::back_inserter(top),
                   [](const SenderTally* tally) { return *tally; });
    return top;
}

Summary Runner::summary(std::size_t top_senders) const {
    Summary summary = summary_;
    summary.senders = senders_.size();
    summary.assumptions = context_.assumptions();
    summary.heaviest_senders =
        top_by(top_senders, [](const SenderTally& tally) { return tally.virtual_gas; });
    summary.most_refused_senders =
        top_by(std::min(top_senders, summary.senders_refused),
               [](const SenderTally& tally) { return tally.refused_by.total(); });
    return summary;
}

}  // namespace txgate::replay
