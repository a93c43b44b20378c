#include "replay/world.hpp"

namespace txgate::replay {

World::World(Gate& gate, const ChainHead& head, TimeMs duration_ms, std::uint64_t seed,
             Runner::OnDecision on_decision)
    : gate_(gate),
      duration_ms_(duration_ms),
      random_(seed),
      runner_(gate, context_,
              [this, on_decision = std::move(on_decision)](TimeMs time_ms, const dump::Tx& tx,
                                                           const Verdict& verdict) {
                  latest_ = verdict;
                  on_decision(time_ms, tx, verdict);
              }) {
    runner_.play({head, kStartMs});
}

void World::repeat(double per_second, std::function<void(std::uint64_t)> action, TimeMs first_ms) {
    repeat_from(0, per_second, std::make_shared<decltype(action)>(std::move(action)), first_ms);
}

void World::repeat_from(std::uint64_t number, double per_second,
                        const std::shared_ptr<std::function<void(std::uint64_t)>>& action,
                        TimeMs first_ms) {
    const TimeMs time_ms =
        first_ms + static_cast<TimeMs>(static_cast<double>(number) * kSecondMs / per_second);
    if (time_ms < duration_ms_) {
        at(time_ms, [=, this] {
            (*action)(number);
            repeat_from(number + 1, per_second, action, first_ms);
        });
    }
}

void World::run(const std::atomic<bool>& stop) {
    while (!agenda_.empty()) {
        if (stop) {
            throw dump::Interrupted();
        }
        const auto next = agenda_.extract(agenda_.begin());
        now_ms_ = next.key();
        next.mapped()();
    }
}

Amount World::advertised_price() {
    if (const TimeMs tenth = now_ms_ / 100; tenth != advertised_.second) {
        advertised_ = {gate_.outlook(kStartMs + now_ms_).rules->required_price(false), tenth};
    }
    return advertised_.first;
}

Verdict World::offer(const TxFacts& tx, bool pool_refuses) {
    runner_.play({dump::Tx{tx, dump::Standing::kStated, "", pool_refuses}, kStartMs + now_ms_,
                  std::nullopt, 0, true});
    return latest_;
}

Address simulated_address(std::uint16_t role, std::uint64_t number) {
    Address address{static_cast<std::uint8_t>(role >> 8U), static_cast<std::uint8_t>(role)};
    const auto bytes = to_big_endian(number);
    std::copy_n(bytes.end() - 8, 8, address.end() - 8);
    return address;
}

TxFacts simulated_transfer(const Address& from, std::uint64_t nonce) {
    TxFacts tx;
    tx.from = from;
    tx.to = simulated_address(0xc0ff, 0);
    tx.nonce = tx.pending_nonce = nonce;
    tx.gas = 21'000;
    tx.size_bytes = 110;
    tx.bid.fee_cap = kBaseFee;
    return tx;
}

TxFacts with_calldata(TxFacts tx, std::uint64_t bytes, std::uint64_t gas) {
    tx.to = simulated_address(0xc0de, 0);
    tx.to_is_contract = tx.has_calldata = true;
    tx.size_bytes += bytes;
    tx.gas = gas;
    return tx;
}

}  // namespace txgate::replay
