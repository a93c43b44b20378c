// Lets the entries of a batch see each other. A host looks up its pool once, before the batch, so
// it would report an honest burst as nonce gaps, and miss a replacement of an earlier entry.
#pragma once

#include <bitset>
#include <boost/unordered/unordered_flat_map.hpp>
#include <span>

#include "base/facts.hpp"

namespace txgate {

class BatchNonces {
public:
    /// Forgets the last batch, and keeps its memory.
    void start(std::span<const TxFacts> txs);

    /// False only if the batch has no other entry from this sender.
    [[nodiscard]] bool may_share_sender(const TxFacts& tx) const {
        return repeated_[bit_of(tx.from)];
    }

    /// The facts as they are once the pool has taken the entries admitted so far.
    TxFacts updated(const TxFacts& tx);
    void note_admitted(const TxFacts& tx);

private:
    static constexpr std::size_t kBits = 4096;
    using Place = std::pair<Address, std::uint64_t>;

    struct PlaceHash {
        AddressHash of_address;

        std::size_t operator()(const Place& place) const {
            std::size_t hash = of_address(place.first);
            boost::hash_combine(hash, place.second);
            return hash;
        }
    };

    struct Admitted {
        Bid bid;
        /// Every nonce from this entry's up to here is admitted. It saves walking a run twice.
        std::uint64_t run_end = 0;
    };

    static std::size_t bit_of(const Address& address) {
        return (address[18] * std::size_t{256} + address[19]) % kBits;
    }

    std::bitset<kBits> repeated_;
    boost::unordered_flat_map<Place, Admitted, PlaceHash> admitted_;
};

}  // namespace txgate
