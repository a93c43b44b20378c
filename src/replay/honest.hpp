// The honest side of a simulation. A wallet reads the advertised price a moment before it sends,
// pays it whatever it is, and tries a refused transaction five more times over half a minute.
#pragma once

#include "replay/recording.hpp"
#include "replay/world.hpp"

namespace txgate::replay {

class HonestUsers {
public:
    explicit HonestUsers(World& world) : world_(world) {}

    /// Wallets, an exchange, a relayer that bumps its fees, and new accounts that deploy.
    void start_generated();

    /// Plays it over and over until the end, each time from new addresses. REQUIRES: it has
    /// entries, and outlives the run.
    void start_recorded(const Recording& recording);

    [[nodiscard]] const SideTally& tally() const { return tally_; }
    [[nodiscard]] std::uint64_t retried() const { return retried_; }
    /// Gas limit times price, of what got in, over what its senders had meant to pay, less 1.
    [[nodiscard]] double extra_share() const {
        return meant_wei_ > 0 ? (paid_wei_ / meant_wei_) - 1 : 0;
    }

    /// Some of what got in lately, for a spammer to copy.
    [[nodiscard]] const std::vector<TxFacts>& recent() const { return recent_; }
    /// The wallet that will send in about a second.
    [[nodiscard]] Address upcoming_sender() const;

private:
    void send(const TxFacts& tx, int attempt = 0);
    void offer(const TxFacts& meant, const Amount& advertised, int attempt);
    void start_wallet(std::uint64_t number);
    void play_recorded(const Recording& recording, std::size_t index, std::uint64_t lap);

    World& world_;
    SideTally tally_;
    std::uint64_t retried_ = 0;
    double meant_wei_ = 0;
    double paid_wei_ = 0;
    /// Each sender's nonces that wait for a retry, and so leave a gap.
    std::multiset<std::pair<Address, std::uint64_t>> missing_;
    std::vector<TxFacts> recent_;
    std::uint64_t wallets_started_ = 0;
};

}  // namespace txgate::replay
