// The gate: runs the rules in order, undoes, and counts. Every method is thread-safe. All time
// comes from the caller, in Unix milliseconds.
#pragma once

#include <span>

#include "base/log.hpp"
#include "gate/coordinator.hpp"
#include "store/state_db.hpp"

namespace txgate {

struct GateOptions {
    LogSink log = [](LogLevel, const std::string&) {};
    /// Decides which accounts share a shard, and so which one a full table evicts. Fix it only
    /// where runs must repeat.
    std::uint64_t hash_seed = random_seed();
    /// A replay shares a fleet's quotas, but is no member of it.
    bool is_replay = false;
    /// Null for a gate on its own. GateService sets it.
    std::shared_ptr<SharedLedger> shared_ledger{};
};

class Gate {
public:
    /// `stored` is what take_changes() has given an earlier gate's store. Throws InputError if it
    /// is malformed.
    explicit Gate(Config config, GateOptions options = {}, const StateContents& stored = {});

    Verdict admit(const TxFacts& tx, TimeMs now_ms);

    /// The same as one admit() after another, with the pool taking each admitted entry before the
    /// next is looked up. REQUIRES: spans of equal size.
    void admit(std::span<const TxFacts> txs, std::span<Verdict> verdicts, TimeMs now_ms);

    /// Gives back what an admission took, for when the pool then refuses. It empties the receipt.
    /// Undo a batch from its last entry to its first to restore every bit.
    void undo(Receipt& receipt);

    /// For a host that states the average price and the fee-market flag itself.
    void set_head(const ChainHead& head) { coordinator_.set_head(head); }
    /// For a host that leaves those two to the gate.
    void add_block(const MinedBlock& block) { coordinator_.add_block(block); }

    /// Holds until the next report.
    void report_overload(bool overloaded, TimeMs now_ms) {
        coordinator_.report_overload(overloaded, now_ms);
    }
    /// For a live host at start-up: an overload that its last run reported is over.
    void forget_host_overload() { coordinator_.forget_host_overload(); }
    void report_factor(LoadSource source, std::string_view peer, std::uint32_t factor,
                       TimeMs now_ms) {
        coordinator_.report_factor(source, peer, factor, now_ms);
    }

    /// The load of a fleet's other members, and how many it has in all.
    void set_fleet(std::uint32_t factor, std::uint64_t members) {
        coordinator_.set_fleet(factor, members);
    }

    /// For TxFacts::operation. An id holds for the life of this gate.
    OperationId operation_id(std::string_view name) { return throttles_.operation_id(name); }

    /// Only the throttle buckets, for a call that is no transaction. It passes if none lists it.
    Verdict admit_query(OperationId operation, TimeMs now_ms);

    /// The execution gas throttle, for a block builder: a verdict with no receipt.
    Verdict reserve_execution_gas(std::uint64_t gas, TimeMs now_ms);
    void refund_execution_gas(std::uint64_t gas) { throttles_.refund_execution_gas(gas); }

    /// Forgets every account that is full.
    void clean(TimeMs now_ms);

    /// On from the start. Off leaves the cleaner to clean().
    void set_periodic_cleaning(bool on) { periodic_cleaning_.store(on, std::memory_order_relaxed); }

    /// Quotas, load and counters carry over.
    void reconfigure(Config config);

    [[nodiscard]] std::shared_ptr<const Rules> rules() const { return coordinator_.rules(); }
    [[nodiscard]] Outlook outlook(TimeMs at_ms) { return coordinator_.outlook(at_ms); }
    [[nodiscard]] Counters counters();
    [[nodiscard]] AccountTable& accounts() { return accounts_; }

    /// Null unless quotas are in Redis, in which case admit() and undo() wait for it.
    [[nodiscard]] SharedLedger* shared_ledger() const { return options_.shared_ledger.get(); }

    /// The latest time that a caller has given, in this run or a stored one. 0 if none.
    [[nodiscard]] TimeMs latest_time_ms();

    /// What has changed since the last call. REQUIRES: one caller at a time.
    StateChanges take_changes();

    /// The part of the state that is neither accounts nor config.
    StateRecords condition_records();

    /// The config of the gate that wrote `stored`.
    static ConfigSource stored_config(const StateContents& stored);

private:
    Gate(Config config, GateOptions options, const StateContents& stored, Conditions conditions);

    /// Locks this thread's lane, with its moment set to `now_ms`.
    std::unique_lock<std::mutex> enter(Lane& lane, TimeMs now_ms);
    void admit_alone(std::span<const TxFacts> txs, std::span<Verdict> verdicts, TimeMs now_ms);
    void admit_in_fleet(std::span<const TxFacts> txs, std::span<Verdict> verdicts, TimeMs now_ms);
    void decide(const TxFacts& tx, Lane& lane, Verdict& verdict);

    // The steps of a decision. REQUIRES: the lane is locked.
    /// Returns false if that has settled it.
    bool decide_before_quota(const TxFacts& tx, Lane& lane, Verdict& verdict);
    /// Returns true if a throttle has refused, and the quota must be given back.
    bool decide_after_quota(const TxFacts& tx, const QuotaOutcome& quota, const Moment& moment,
                            Lane& lane, Verdict& verdict);

    void continue_cleaning(TimeMs quota_ms);
    void log_refusal(const TxFacts& tx, const Verdict& verdict, TimeMs now_ms);

    GateOptions options_;
    AccountTable accounts_;
    QuotaLedger ledger_{accounts_};
    Lanes lanes_;
    SharedThrottles throttles_;
    Coordinator coordinator_;

    static constexpr std::uint64_t kNoDecision = UINT64_MAX;
    std::atomic<std::uint64_t> last_decision_gas_limit_;
    std::atomic<bool> periodic_cleaning_ = true;
    /// The shard at which the running pass of the cleaner goes on.
    std::atomic<std::size_t> next_shard_to_clean_;
    std::atomic<std::int64_t> last_logged_second_ = -1;

    StateRecords saved_records_;
    std::shared_ptr<const Settings> saved_settings_;
};

}  // namespace txgate
