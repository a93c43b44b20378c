#include "replay/scenarios.hpp"

#include "base/text.hpp"

namespace txgate::replay {
namespace {

enum SpamRole : std::uint16_t { kAged = 0xbad0, kFresh };

constexpr std::uint64_t kAgedNonce = 1000;
/// It is never mined, so it costs nothing.
constexpr std::uint64_t kOpeningPrice = kBaseFee / 1000;

/// Zeros, at the 4 gas a byte of chains without a calldata floor.
TxFacts padded(const TxFacts& tx, std::uint64_t bytes) {
    return bytes == 0 ? tx : with_calldata(tx, bytes, tx.gas + (4 * bytes));
}

void replace_from_ten(Spammer& spammer, std::uint64_t min_bytes, std::uint64_t max_bytes) {
    for (std::uint64_t account = 0; account < 10; ++account) {
        spammer.keep_replacing(simulated_address(kAged, account), 50, min_bytes, max_bytes);
    }
}

void future_nonces(Spammer& spammer) {
    spammer.world.repeat(1000, [&spammer](std::uint64_t number) {
        TxFacts tx =
            padded(simulated_transfer(simulated_address(kAged, number % 10), kAgedNonce), 10'000);
        tx.nonce += 1 + (number / 10);
        spammer.offer_cheaply(tx);
    });
}

void send_from_fresh_keys(Spammer& spammer, double per_second) {
    spammer.world.repeat(per_second, [&spammer](std::uint64_t number) {
        spammer.offer_cheaply(simulated_transfer(simulated_address(kFresh, number), 0));
    });
}

void aged_swarm(Spammer& spammer) {
    spammer.world.repeat(
        2000, [&spammer, nonces = std::vector(5000, kAgedNonce)](std::uint64_t number) mutable {
            if (spammer.world.now_ms() % (2 * kMinuteMs) < 30 * kSecondMs) {
                std::uint64_t& nonce = nonces[number % nonces.size()];
                nonce += spammer.offer_cheaply(simulated_transfer(
                             simulated_address(kAged, number % nonces.size()), nonce))
                             ? 1U
                             : 0U;
            }
        });
}

void table_churn(Spammer& spammer) {
    spammer.keep_replacing(simulated_address(kAged, 0), 50, 100'000, 128'000);
    const auto table_size = static_cast<double>(spammer.world.gate().rules()->quota.max_accounts);
    send_from_fresh_keys(spammer, std::clamp(2 * table_size * kSecondMs /
                                                 static_cast<double>(spammer.world.duration_ms()),
                                             100.0, 5000.0));
}

void victim_replay(Spammer& spammer) {
    spammer.world.repeat(500, [&spammer](std::uint64_t number) {
        if (const std::vector<TxFacts>& seen = spammer.honest.recent(); !seen.empty()) {
            TxFacts copy = seen[number % seen.size()];
            copy.pending_nonce = copy.nonce + 1;
            spammer.offer(copy, true);
        }
    });
    spammer.world.repeat(12, [&spammer](std::uint64_t number) {
        TxFacts dust = simulated_transfer(simulated_address(kAged, 0), kAgedNonce + number);
        dust.to = spammer.honest.upcoming_sender();
        spammer.offer_cheaply(dust);
    });
}

constexpr std::array<Scenario, 7> kScenarios{{
    {"replace-small", "10 aged accounts each replace a transfer 50 times a second",
     [](Spammer& spammer) { replace_from_ten(spammer, 0, 0); }},
    {"replace-large", "10 aged accounts each replace 100 to 128 KB 50 times a second",
     [](Spammer& spammer) { replace_from_ten(spammer, 100'000, 128'000); }},
    {"future-nonces", "10 aged accounts each send 10 KB behind a nonce gap 100 times a second",
     future_nonces},
    {"fresh-swarm", "1,000 new accounts a second each send one transfer",
     [](Spammer& spammer) { send_from_fresh_keys(spammer, 1000); }},
    {"aged-swarm", "5,000 aged accounts send 2,000 transfers a second, for 30 s in every 2 minutes",
     aged_swarm},
    {"table-churn", "one account replaces 100 to 128 KB while new keys overflow the table twice",
     table_churn},
    {"victim-replay",
     "honest transactions are resent 500 times a second, and their senders get dust",
     victim_replay},
}};

}  // namespace

std::span<const Scenario> scenarios() {
    return kScenarios;
}

const Scenario& find_scenario(std::string_view name) {
    std::string names;
    for (const Scenario& scenario : kScenarios) {
        if (scenario.name == name) {
            return scenario;
        }
        names += std::string(scenario.name) + ", ";
    }
    throw ConfigError("unknown scenario " + quote(name) + ". There are " + names + "and all");
}

Amount Spammer::affordable(const Amount& least) {
    return std::min(highest_price_, std::max(least, world.advertised_price()));
}

bool Spammer::offer(const TxFacts& tx, bool pool_refuses) {
    const Verdict verdict = world.offer(tx, pool_refuses);
    if (verdict.rule) {
        ++tally_.refusals[*verdict.rule];
    } else if (pool_refuses) {
        ++tally_.refused_by_pool;
    }
    tally_.add(tx, !verdict.rule && !pool_refuses);
    return !verdict.rule;
}

bool Spammer::offer_cheaply(TxFacts tx) {
    tx.bid.fee_cap = affordable(kOpeningPrice);
    return offer(tx);
}

void Spammer::keep_replacing(const Address& account, double per_second, std::uint64_t min_bytes,
                             std::uint64_t max_bytes) {
    const auto first_ms = static_cast<TimeMs>(world.random(0, 19));
    world.repeat(
        per_second,
        [=, this, nonce = kAgedNonce,
         pooled = std::optional<Bid>()](std::uint64_t /*number*/) mutable {
            if (pooled && scale(pooled->fee_cap, 11, 10) > highest_price_) {
                ++nonce;
                pooled.reset();
            }
            TxFacts tx =
                padded(simulated_transfer(account, nonce), world.random(min_bytes, max_bytes));
            tx.pending_nonce += pooled ? 1U : 0U;
            tx.replaced = pooled;
            tx.bid.fee_cap = affordable(pooled ? scale(pooled->fee_cap, 11, 10) : kOpeningPrice);
            if (offer(tx)) {
                pooled = tx.bid;
            }
        },
        first_ms);
}

}  // namespace txgate::replay
