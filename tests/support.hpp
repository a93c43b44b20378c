// Gates and transactions for tests.
#pragma once

#include "gate/gate.hpp"
#include "gate/quota_admin.hpp"
#include "gate/throttle_file.hpp"
#include "scratch.hpp"

namespace txgate::test {

inline constexpr std::uint64_t kGwei = 1'000'000'000;
inline constexpr ChainHead kHead{1, 1'000'000, kGwei, kGwei, false};

inline Address account(std::uint64_t number) {
    Address address{0xac};
    for (std::size_t i = 0; i < 8; ++i) {
        address[19 - i] = static_cast<std::uint8_t>(number >> (8 * i));
    }
    return address;
}

/// A contract call by an established account, at the next nonce.
inline TxFacts call(std::uint64_t sender, std::uint64_t gas = 100'000,
                    const Amount& price = kGwei) {
    TxFacts tx;
    tx.from = account(sender);
    tx.to = account(UINT64_MAX);
    tx.to_is_contract = true;
    tx.nonce = tx.pending_nonce = 1000;
    tx.gas = gas;
    tx.size_bytes = 200;
    tx.bid.fee_cap = price;
    return tx;
}

inline TxFacts transfer(std::uint64_t sender, std::uint64_t receiver) {
    TxFacts tx = call(sender, 21'000);
    tx.to = account(receiver);
    tx.to_is_contract = false;
    return tx;
}

inline Config config_of(const std::string& toml, std::string_view buckets = "") {
    Config config = load_config({"", toml, {}, ""});
    if (!buckets.empty()) {
        config.throttle.buckets =
            load_buckets(buckets, "buckets.json", config.throttle.capacity_split);
    }
    return config;
}

/// A gate that has seen kHead, so that a quota refills by 900,000 a second.
struct TestGate : Gate {
    explicit TestGate(const std::string& toml = "", std::string_view buckets = "")
        : Gate(config_of(toml, buckets), {.hash_seed = 1}) {
        set_head(kHead);
    }

    double balance(std::uint64_t number, TimeMs at_ms) {
        return view_quota(*this, account(number), at_ms).balance;
    }

    /// Sends the transaction until it is refused. Returns how often it was admitted.
    int admit_all(const TxFacts& tx, TimeMs now_ms) {
        int count = 0;
        while (count < 1'000'000 && admit(tx, now_ms).admit) {
            ++count;
        }
        return count;
    }
};

/// 100 transfers or 10 contract calls a second.
inline constexpr std::string_view kOneBucket =
    R"({"buckets": [{"name": "All", "burstPeriod": 1, "throttleGroups": [
    {"opsPerSec": 100, "operations": ["Transfer"]}, {"opsPerSec": 10, "operations": ["ContractCall"]}]}]})";

}  // namespace txgate::test
