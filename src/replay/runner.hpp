// Plays a dump's events against a gate, as a node would have.
#pragma once

#include <deque>

#include "dump/context.hpp"
#include "gate/gate.hpp"
#include "replay/pool_model.hpp"
#include "replay/summary.hpp"

namespace txgate::replay {

/// For a gate that a Runner drives: the same dump always gives the same decisions.
GateOptions replay_gate_options(LogSink log);

/// A config that refuses nothing, but prices transactions and reads blocks as `given` would.
Config admitting_everything(const Config& given);

/// The same rules in a gate of its own, with no state directory and no fleet.
Config offline(Config config);

class Runner {
public:
    /// Receives each decided transaction, with the facts that the pool model added.
    using OnDecision = std::function<void(TimeMs, const dump::Tx&, const Verdict&)>;

    Runner(Gate& gate, dump::Context& context, OnDecision on_decision = {});

    /// REQUIRES: the event has a time.
    void play(dump::Event event);

    /// REQUIRES: it has sent something.
    [[nodiscard]] const SenderTally& tally_of(const Address& sender) const {
        return senders_[sender_ids_.at(sender)].tally;
    }

    [[nodiscard]] std::uint64_t records() const { return summary_.records(); }
    [[nodiscard]] Summary summary(std::size_t top_senders) const;

private:
    struct Sender {
        SenderNonces nonces;
        SenderTally tally;
    };

    void play_tx(dump::Tx& tx, const dump::Event& event, TimeMs now_ms);
    void supply_missing_facts(dump::Tx& tx, std::uint64_t chain_id);
    void assume_head(std::uint64_t chain_id);
    void count(const dump::Tx& tx, const Verdict& verdict, SenderTally& tally);
    template <typename Weight>
    std::vector<SenderTally> top_by(std::size_t count, Weight weight) const;
    Sender& sender_at(const Address& address);

    Gate& gate_;
    dump::Context& context_;
    OnDecision on_decision_;
    PoolModel pool_;
    boost::unordered_flat_map<Address, std::uint32_t, AddressHash> sender_ids_;
    std::deque<Sender> senders_;
    Summary summary_;
    bool has_head_ = false;
    bool knows_base_fee_ = false;
};

}  // namespace txgate::replay
