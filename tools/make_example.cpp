// Prints the dump in examples/: two minutes of signed transactions from honest senders and one
// spammer, as a mempool collector records them. The keys are made up, and the output never varies.
#include <fmt/core.h>

#include <map>
#include <random>

#include "base/time.hpp"
#include "eth/transaction.hpp"

namespace txgate {
namespace {

constexpr TimeMs kStartMs = 1'750'000'000'000;
constexpr TimeMs kDurationMs = 2 * kMinuteMs;
constexpr std::uint64_t kRootstockChainId = 30;
constexpr std::uint64_t kOrdinaryPrice = 65'000'000;

class Dump {
public:
    /// std::mt19937_64 is the same everywhere, which the standard distributions are not.
    std::uint64_t random_below(std::uint64_t limit) { return random_() % limit; }

    void add(TimeMs offset_ms, const std::string& sender, std::uint64_t nonce, std::uint64_t gas,
             Bytes data, std::uint64_t price = kOrdinaryPrice) {
        Address receiver{};
        for (std::uint8_t& byte : receiver) {
            byte = static_cast<std::uint8_t>(random_());
        }
        const Bytes raw = eth::sign_transaction(
            {kRootstockChainId, nonce, {price, std::nullopt}, gas, receiver, 1000, std::move(data)},
            eth::keccak256({as_bytes("txgate example " + sender)}));
        rows_.emplace(kStartMs + offset_ms, to_hex(eth::keccak256({raw})) + "," + to_hex(raw));
    }

    void print() const {
        fmt::print("timestamp_ms,hash,raw_tx\n");
        for (const auto& [time_ms, row] : rows_) {
            fmt::print("{},{}\n", time_ms, row);
        }
    }

private:
    std::mt19937_64 random_{1};
    std::multimap<TimeMs, std::string> rows_;
};

void add_wallets(Dump& dump) {
    for (int wallet = 0; wallet < 60; ++wallet) {
        const std::uint64_t first_nonce = dump.random_below(4) == 0 ? 0 : dump.random_below(500);
        const std::uint64_t count = 1 + dump.random_below(3);
        const auto start_ms = static_cast<TimeMs>(dump.random_below(kDurationMs - 20 * kSecondMs));
        for (std::uint64_t i = 0; i < count; ++i) {
            const bool is_call = dump.random_below(2) == 0;
            dump.add(start_ms + static_cast<TimeMs>(i) * 8 * kSecondMs,
                     fmt::format("wallet {}", wallet), first_nonce + i,
                     is_call ? 50'000 + dump.random_below(250'000) : 21'000,
                     Bytes(is_call ? 68 : 0, 0xa9));
        }
    }
}

void add_exchange(Dump& dump) {
    for (std::uint64_t i = 0; i < 100; ++i) {
        dump.add(40 * kSecondMs, "exchange", 81'000 + i, 21'000, {});
    }
}

/// Replaces one transaction of 20 KB that claims a whole block, over and over, and pays for one.
void add_spammer(Dump& dump) {
    for (std::uint64_t i = 0; i < 1200; ++i) {
        dump.add(static_cast<TimeMs>(i) * 100, "spammer", 7, 6'700'000, Bytes(20'000, 0),
                 kOrdinaryPrice + i * 100'000);
    }
}

}  // namespace
}  // namespace txgate

int main() {
    txgate::Dump dump;
    add_wallets(dump);
    add_exchange(dump);
    add_spammer(dump);
    dump.print();
}
