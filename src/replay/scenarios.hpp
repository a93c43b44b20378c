// The spammers. Each knows the advertised price and meets it up to its budget, uses aged accounts
// and the least gas wherever that makes it cheaper, and goes on offering when refused, which is
// free.
#pragma once

#include <span>

#include "replay/honest.hpp"

namespace txgate::replay {

class Spammer;

struct Scenario {
    std::string_view name;
    std::string_view description;
    void (*start)(Spammer&);
};

std::span<const Scenario> scenarios();

/// Throws ConfigError that lists them.
const Scenario& find_scenario(std::string_view name);

class Spammer {
public:
    /// `budget` is the highest price that it pays, in base fees.
    Spammer(World& stage, const HonestUsers& victims, double budget)
        : world(stage),
          honest(victims),
          highest_price_(static_cast<std::uint64_t>(budget * kBaseFee)) {}

    /// Offers it at the least price that passes the floor, if it can afford that.
    bool offer_cheaply(TxFacts tx);
    bool offer(const TxFacts& tx, bool pool_refuses = false);

    /// Replaces one transaction with the least bump, from far below the base fee up to the budget,
    /// and then starts on the next nonce.
    void keep_replacing(const Address& account, double per_second, std::uint64_t min_bytes,
                        std::uint64_t max_bytes);

    [[nodiscard]] const SideTally& tally() const { return tally_; }

    World& world;
    const HonestUsers& honest;

private:
    [[nodiscard]] Amount affordable(const Amount& least);

    Amount highest_price_;
    SideTally tally_;
};

}  // namespace txgate::replay
