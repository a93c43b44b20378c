#include "replay/honest.hpp"

namespace txgate::replay {
namespace {

enum HonestRole : std::uint16_t { kWallet = 0x600d, kExchange, kRelayer, kDeployer };

constexpr int kAttempts = 6;
constexpr TimeMs kSigningMs = 300;
constexpr std::uint64_t kWalletsPerSecond = 12;

TxFacts priced(TxFacts tx, std::uint64_t percent_of_base_fee) {
    tx.bid = {scale(kBaseFee, percent_of_base_fee, 100), std::nullopt};
    return tx;
}

}  // namespace

void HonestUsers::send(const TxFacts& tx, int attempt) {
    world_.at(world_.now_ms() + kSigningMs, [=, this, advertised = world_.advertised_price()] {
        offer(tx, advertised, attempt);
    });
}

void HonestUsers::offer(const TxFacts& meant, const Amount& advertised, int attempt) {
    if (attempt > 0) {
        missing_.erase(missing_.find({meant.from, meant.nonce}));
    }
    TxFacts tx = meant;
    tx.bid.fee_cap = std::max(meant.bid.fee_cap, advertised);
    if (const auto gap = missing_.lower_bound({tx.from, 0});
        gap != missing_.end() && gap->first == tx.from) {
        tx.pending_nonce = std::min(tx.pending_nonce, gap->second);
    }
    const Verdict verdict = world_.offer(tx);
    if (!verdict.rule) {
        tally_.add(tx, true);
        meant_wei_ += static_cast<double>(tx.gas) * to_double(meant.bid.fee_cap);
        paid_wei_ += static_cast<double>(tx.gas) * to_double(tx.bid.fee_cap);
        (recent_.size() < 256 ? recent_.emplace_back() : recent_[tally_.sent % 256]) = tx;
        return;
    }
    ++tally_.refusals[*verdict.rule];
    retried_ += attempt == 0 ? 1 : 0;
    if (attempt + 1 == kAttempts) {
        tally_.add(tx, false);
        return;
    }
    missing_.emplace(tx.from, tx.nonce);
    const TimeMs pause_ms = (TimeMs{750} << attempt) + static_cast<TimeMs>(world_.random(0, 500));
    world_.at(world_.now_ms() + pause_ms, [=, this] { send(meant, attempt + 1); });
}

Address HonestUsers::upcoming_sender() const {
    return simulated_address(kWallet, wallets_started_ + kWalletsPerSecond);
}

void HonestUsers::start_wallet(std::uint64_t number) {
    wallets_started_ = number;
    const std::uint64_t nonce = world_.random(1, 20) == 1 ? 0 : world_.random(1, 2000);
    const TxFacts transfer = priced(simulated_transfer(simulated_address(kWallet, number), nonce),
                                    world_.random(101, 130));
    const std::uint64_t kind = world_.random(1, 10);
    if (kind <= 4) {
        send(transfer);
    } else if (kind <= 8) {
        send(with_calldata(transfer, world_.random(68, 1500), world_.random(50'000, 600'000)));
    } else {
        // An approval, and the swap that needs it.
        send(with_calldata(transfer, 68, 55'000));
        TxFacts swap = with_calldata(transfer, 900, 300'000);
        swap.nonce = swap.pending_nonce = nonce + 1;
        world_.at(world_.now_ms() + static_cast<TimeMs>(world_.random(0, 3000)),
                  [=, this] { send(swap); });
    }
}

void HonestUsers::start_generated() {
    world_.repeat(kWalletsPerSecond, [this](std::uint64_t number) { start_wallet(number); });
    world_.repeat(
        1.0 / 60,
        [this](std::uint64_t round) {
            for (std::uint64_t i = 0; i < 100; ++i) {
                send(with_calldata(priced(simulated_transfer(simulated_address(kExchange, 0),
                                                             50'000 + (round * 100) + i),
                                          110),
                                   68, 100'000));
            }
        },
        10 * kSecondMs);
    world_.repeat(1, [this](std::uint64_t step) {
        // Every third second a new nonce, and two bumps of it in between.
        const std::uint64_t bumps = step % 3;
        TxFacts tx = with_calldata(
            priced(simulated_transfer(simulated_address(kRelayer, 0), 9000 + (step / 3)),
                   105 + (15 * bumps)),
            600, 350'000);
        if (bumps > 0) {
            tx.replaced = priced(tx, 90 + (15 * bumps)).bid;
            ++tx.pending_nonce;
        }
        send(tx);
    });
    world_.repeat(
        1.0 / 60,
        [this](std::uint64_t number) {
            TxFacts tx = with_calldata(
                priced(simulated_transfer(simulated_address(kDeployer, number), 0), 110), 24'000,
                6'000'000);
            tx.to.reset();
            tx.to_is_contract = false;
            send(tx);
        },
        25 * kSecondMs);
}

void HonestUsers::start_recorded(const Recording& recording) {
    world_.at(0, [&] { play_recorded(recording, 0, 0); });
}

void HonestUsers::play_recorded(const Recording& recording, std::size_t index, std::uint64_t lap) {
    const Recording::Entry& entry = recording.entries[index];
    const Amount& base_fee = recording.heads[entry.head].min_gas_price;
    // Prices keep their proportion to the base fee.
    const auto rebased = [&](const Bid& bid) {
        const double ratio =
            base_fee == 0 ? 1 : to_double(bid.price(base_fee)) / to_double(base_fee);
        return Bid{static_cast<std::uint64_t>(std::min(ratio, 1e6) * kBaseFee), std::nullopt};
    };
    const auto renamed = [&, settings = world_.gate().rules()->settings](Address address) {
        if (!settings->config.quota_overrides.contains(address) &&
            !settings->exempt_senders.contains(address)) {
            std::ranges::transform(address, simulated_address(0, lap), address.begin(),
                                   std::bit_xor<std::uint8_t>());
        }
        return address;
    };
    TxFacts tx = entry.tx;
    tx.hash.reset();
    tx.from = renamed(tx.from);
    tx.to = tx.to ? std::optional(renamed(*tx.to)) : std::nullopt;
    tx.bid = rebased(tx.bid);
    tx.replaced = tx.replaced ? std::optional(rebased(*tx.replaced)) : std::nullopt;
    send(tx);

    const bool is_last = index + 1 == recording.entries.size();
    const TimeMs next_ms =
        world_.now_ms() + (is_last ? kSecondMs : recording.gap_before_ms(index + 1));
    if (next_ms < world_.duration_ms()) {
        world_.at(next_ms, [=, this, &recording] {
            play_recorded(recording, is_last ? 0 : index + 1, lap + (is_last ? 1 : 0));
        });
    }
}

}  // namespace txgate::replay
