// Transfers between accounts in random order. tools/compare gives the other limiters the same keys.
#pragma once

#include <array>
#include <cstring>
#include <tuple>
#include <txgate/txgate.hpp>

namespace txgate::bench {

inline constexpr std::uint64_t kAccounts = 400'000;
inline constexpr std::int64_t kStartMs = 1'700'000'000'000;
inline constexpr std::size_t kBatchSize = 64;

using Key = std::array<std::uint8_t, 20>;

/// SplitMix64's finaliser. Keys are computed, not looked up, so that only the limiter misses the
/// cache.
inline std::uint64_t scrambled(std::uint64_t number) {
    number = (number ^ (number >> 30U)) * 0xbf58476d1ce4e5b9U;
    number = (number ^ (number >> 27U)) * 0x94d049bb133111ebU;
    return number ^ (number >> 31U);
}

inline void write_key(std::uint64_t account, std::uint8_t* key) {
    const std::uint64_t word = scrambled(account + 1);
    std::memcpy(key, &word, 8);
    std::memcpy(key + 8, &word, 8);
    std::memcpy(key + 16, &word, 4);
}

/// The sender and the receiver of the step-th transfer.
inline void write_parties(std::uint64_t step, std::uint8_t* from, std::uint8_t* to) {
    const std::uint64_t dice = scrambled(step);
    write_key(((dice & UINT32_MAX) * kAccounts) >> 32U, from);
    write_key(((dice >> 32U) * kAccounts) >> 32U, to);
}

/// A millisecond passes every 8,192 steps, about as on the clock.
inline std::int64_t time_of(std::uint64_t step) {
    return kStartMs + static_cast<std::int64_t>(step / 8192);
}

inline txgate_tx plain_transfer() {
    auto tx = make<txgate_tx>();
    tx.flags = TXGATE_TX_HAS_PENDING_NONCE;
    tx.nonce = tx.pending_nonce = 100;
    tx.gas = 21'000;
    tx.size_bytes = 110;
    tx.gas_price = txgate_u256_from_u64(2'000'000'000);
    return tx;
}

inline Gate open_gate(const std::string& toml, const std::string& state_dir = "") {
    txgate_options options{};
    const std::string config = "fee.min_gas_price = 1_000_000_000\n" + toml;
    options.config_text = config.c_str();
    options.state_dir = state_dir.c_str();
    return Gate(options);
}

/// Has each of the first `count` accounts send once.
inline void fill(Gate& gate, std::uint64_t count) {
    txgate_tx tx = plain_transfer();
    tx.flags |= TXGATE_TX_TO_IS_CONTRACT;
    for (std::uint64_t account = 0; account < count; ++account) {
        write_key(account, tx.from);
        std::ignore = gate.admit(tx, kStartMs);
    }
}

/// Decides `count` steps from `first` on, through the C ABI. Throws unless it admits them all.
template <std::size_t BatchSize>
void decide(Gate& gate, std::uint64_t first, std::uint64_t count, std::uint64_t shuffle = 0) {
    std::array<txgate_tx, BatchSize> txs;
    std::array<txgate_verdict, BatchSize> verdicts;
    txs.fill(plain_transfer());
    verdicts.fill(make<txgate_verdict>());
    std::uint64_t admitted = 0;
    for (std::uint64_t step = first; step < first + count; step += BatchSize) {
        for (std::size_t i = 0; i < BatchSize; ++i) {
            write_parties(step + i + shuffle, txs[i].from, txs[i].to);
        }
        detail::check(BatchSize == 1
                          ? txgate_admit(gate.get(), txs.data(), time_of(step), verdicts.data())
                          : txgate_admit_batch(gate.get(), txs.data(), BatchSize, time_of(step),
                                               verdicts.data()));
        for (const txgate_verdict& verdict : verdicts) {
            admitted += static_cast<std::uint64_t>(verdict.admit);
        }
    }
    if (admitted != count) {
        throw std::runtime_error("the gate refused honest traffic");
    }
}

}  // namespace txgate::bench
