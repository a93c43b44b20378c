// Stands in for a node's pool: it knows each sender's pending nonce, what a transaction replaces,
// and whether it is a duplicate. It takes every transaction that the gate admits.
#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <boost/unordered/unordered_flat_set.hpp>

#include "dump/event.hpp"

namespace txgate::replay {

/// The pool's view of one sender. The caller keeps it, beside its own figures.
struct SenderNonces {
    /// Tells senders apart.
    std::uint32_t id = 0;
    bool known = false;
    std::uint64_t pending = 0;
    /// When the sender was first seen beyond a gap that is still open.
    std::optional<TimeMs> gap_since_ms;
};

class PoolModel {
public:
    /// It remembers this many admissions, ten times what geth's pool holds.
    static constexpr std::size_t kCapacity = 65'536;
    /// A dump misses some transactions. After this long, a gap is taken for one of those.
    static constexpr TimeMs kGapPatienceMs = 10 * kMinuteMs;

    PoolModel();

    [[nodiscard]] bool holds(const TxHash& hash) const {
        return hashes_.contains(fingerprint(hash));
    }

    /// Fills in the pending nonce and the replaced bid, unless a trace has stated them.
    void complete(dump::Tx& tx, SenderNonces& sender, TimeMs now_ms) const;

    void add(const dump::Tx& tx, const Amount& price, SenderNonces& sender);

private:
    /// A sender's id and a nonce.
    using Place = std::pair<std::uint32_t, std::uint64_t>;

    struct SeededHash {
        std::size_t seed = random_seed();

        template <typename Key>
        std::size_t operator()(const Key& key) const {
            std::size_t hash = seed;
            boost::hash_combine(hash, key);
            return hash;
        }
    };

    struct Entry {
        Place place;
        std::optional<std::uint64_t> fingerprint;
        Amount price;
    };

    /// The same in every run, so that a replay repeats.
    static std::uint64_t fingerprint(const TxHash& hash) {
        return boost::hash_range(hash.begin(), hash.end());
    }

    /// A ring. Everything is allocated at the start, so memory does not depend on the dump.
    std::vector<Entry> entries_;
    std::uint64_t added_count_ = 0;
    boost::unordered_flat_map<Place, std::uint32_t, SeededHash> slot_by_place_;
    boost::unordered_flat_set<std::uint64_t, SeededHash> hashes_;
};

}  // namespace txgate::replay
