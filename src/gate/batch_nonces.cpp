#include "gate/batch_nonces.hpp"

namespace txgate {

void BatchNonces::start(std::span<const TxFacts> txs) {
    std::bitset<kBits> seen;
    repeated_.reset();
    for (const TxFacts& tx : txs) {
        const std::size_t bit = bit_of(tx.from);
        (seen[bit] ? repeated_ : seen)[bit] = true;
    }
    if (!admitted_.empty()) {
        admitted_.clear();
    }
}

TxFacts BatchNonces::updated(const TxFacts& tx) {
    TxFacts facts = tx;
    if (const auto earlier = admitted_.find({tx.from, tx.nonce}); earlier != admitted_.end()) {
        facts.replaced = earlier->second.bid;
    }
    const auto first = admitted_.find({tx.from, tx.pending_nonce});
    for (auto entry = first; entry != admitted_.end() && facts.pending_nonce != UINT64_MAX;
         entry = admitted_.find({tx.from, facts.pending_nonce})) {
        facts.pending_nonce = first->second.run_end = entry->second.run_end;
    }
    return facts;
}

void BatchNonces::note_admitted(const TxFacts& tx) {
    admitted_[{tx.from, tx.nonce}] = {tx.bid, std::max(tx.nonce, tx.nonce + 1)};
}

}  // namespace txgate
