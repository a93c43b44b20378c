#include "replay/pool_model.hpp"

namespace txgate::replay {

using dump::Standing;

PoolModel::PoolModel() : entries_(kCapacity) {
    slot_by_place_.reserve(kCapacity);
    hashes_.reserve(kCapacity);
}

void PoolModel::complete(dump::Tx& tx, SenderNonces& sender, TimeMs now_ms) const {
    const std::uint64_t nonce = tx.facts.nonce;
    if (tx.standing == Standing::kStated) {
        sender.known = true;
        sender.pending = tx.facts.pending_nonce;
        return;
    }
    const auto replaced = slot_by_place_.find({sender.id, nonce});
    if (replaced != slot_by_place_.end()) {
        tx.facts.replaced = Bid{entries_[replaced->second].price, std::nullopt};
    }
    const bool gap_has_lasted =
        sender.gap_since_ms && now_ms - *sender.gap_since_ms > kGapPatienceMs;
    if (!std::exchange(sender.known, true)) {
        sender.pending = tx.standing == Standing::kQueued && nonce > 0 ? nonce - 1 : nonce;
    } else if (tx.standing == Standing::kMined
                   ? !tx.facts.replaced
                   : gap_has_lasted && nonce > sender.pending && tx.standing != Standing::kQueued) {
        sender.pending = nonce;
    }
    if (nonce == sender.pending) {
        sender.gap_since_ms.reset();
    } else if (nonce > sender.pending && !sender.gap_since_ms) {
        sender.gap_since_ms = now_ms;
    }
    tx.facts.pending_nonce = sender.pending;
}

void PoolModel::add(const dump::Tx& tx, const Amount& price, SenderNonces& sender) {
    const auto slot = static_cast<std::uint32_t>(added_count_ % kCapacity);
    Entry& entry = entries_[slot];
    if (added_count_++ >= kCapacity) {
        if (entry.fingerprint) {
            hashes_.erase(*entry.fingerprint);
        }
        if (const auto oldest = slot_by_place_.find(entry.place);
            oldest != slot_by_place_.end() && oldest->second == slot) {
            slot_by_place_.erase(oldest);
        }
    }
    entry = {{sender.id, tx.facts.nonce}, std::nullopt, price};
    if (tx.facts.hash) {
        entry.fingerprint = *hashes_.insert(fingerprint(*tx.facts.hash)).first;
    }
    slot_by_place_[entry.place] = slot;
    while (tx.standing != Standing::kStated && sender.pending != UINT64_MAX &&
           slot_by_place_.contains({sender.id, sender.pending})) {
        ++sender.pending;
    }
}

}  // namespace txgate::replay
