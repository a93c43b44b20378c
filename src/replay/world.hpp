// The stage of a simulation: a clock, a seeded generator, and a gate that actors offer transactions
// to.
#pragma once

#include <map>
#include <random>

#include "replay/runner.hpp"

namespace txgate::replay {

/// The base fee never moves, and blocks are never full, which is the spammer's best case.
inline constexpr std::uint64_t kBaseFee = 10'000'000'000;

/// Honest transactions count once however often they are sent, and as refused only if they never
/// get in. Spam counts at every offer.
struct SideTally {
    std::uint64_t sent = 0;
    std::uint64_t refused = 0;
    std::uint64_t bytes_sent = 0;
    std::uint64_t bytes_refused = 0;
    /// Every refusal, retried or not.
    RuleCounts refusals;
    /// Admitted by the gate, then refused by the pool and undone.
    std::uint64_t refused_by_pool = 0;

    void add(const TxFacts& tx, bool got_in) {
        ++sent;
        bytes_sent += tx.size_bytes;
        refused += got_in ? 0 : 1;
        bytes_refused += got_in ? 0 : tx.size_bytes;
    }
};

class World {
public:
    static constexpr TimeMs kStartMs = 1'700'000'000'000;

    /// It gives the gate its head.
    World(Gate& gate, const ChainHead& head, TimeMs duration_ms, std::uint64_t seed,
          Runner::OnDecision on_decision);

    /// Times are from the start.
    [[nodiscard]] TimeMs now_ms() const { return now_ms_; }
    [[nodiscard]] TimeMs duration_ms() const { return duration_ms_; }
    void at(TimeMs time_ms, std::function<void()> action) {
        agenda_.emplace(time_ms, std::move(action));
    }

    /// Calls action(0), action(1) and so on, evenly, until the end.
    void repeat(double per_second, std::function<void(std::uint64_t)> action, TimeMs first_ms = 0);

    /// Runs until nothing is left to do, or `stop` is set.
    void run(const std::atomic<bool>& stop);

    /// std::mt19937_64 is the same everywhere, which the standard distributions are not.
    std::uint64_t random(std::uint64_t low, std::uint64_t high) {
        return low + (random_() % (high - low + 1));
    }

    /// What the gateway's eth_gasPrice would be lifted to.
    Amount advertised_price();

    Verdict offer(const TxFacts& tx, bool pool_refuses = false);

    [[nodiscard]] Gate& gate() { return gate_; }
    [[nodiscard]] Runner& runner() { return runner_; }

private:
    void repeat_from(std::uint64_t number, double per_second,
                     const std::shared_ptr<std::function<void(std::uint64_t)>>& action,
                     TimeMs first_ms);

    Gate& gate_;
    TimeMs duration_ms_;
    TimeMs now_ms_ = 0;
    std::mt19937_64 random_;
    std::multimap<TimeMs, std::function<void()>> agenda_;
    /// The advertised price, and the tenth of a second that it was read in.
    std::pair<Amount, TimeMs> advertised_{0, -1};
    Verdict latest_;
    dump::Context context_{{}};
    Runner runner_;
};

/// Every address of one role starts with its two bytes, and spam's with 0xba.
Address simulated_address(std::uint16_t role, std::uint64_t number);

/// A plain transfer at the sender's next nonce.
TxFacts simulated_transfer(const Address& from, std::uint64_t nonce);

/// Makes it a contract call with this much calldata.
TxFacts with_calldata(TxFacts tx, std::uint64_t bytes, std::uint64_t gas);

}  // namespace txgate::replay
