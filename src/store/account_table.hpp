// The bounded table of all accounts, in shards with a lock each. It is thread-safe.
//
// Invariants:
// - It holds no more than max_accounts entries.
// - No evicted account was empty later than forgotten_empty_at_ms().
// - Every change is handed out by take_changes(), once.
#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <functional>
#include <limits>
#include <memory>
#include <mutex>

#include "base/pages.hpp"
#include "store/account_shard.hpp"

namespace txgate {

/// Multipliers of the refill and the cap, by sender.
using QuotaOverrides = boost::unordered_flat_map<Address, double, AddressHash>;

/// The quota settings, worked out for one block gas limit.
struct QuotaRules {
    QuotaLimits limits;
    std::uint64_t max_accounts = 0;
    bool compat = false;
    /// Null when there are none.
    std::shared_ptr<const QuotaOverrides> overrides;

    [[nodiscard]] QuotaLimits limits_for(const Address& address) const {
        if (overrides) {
            if (const auto found = overrides->find(address); found != overrides->end()) {
                return limits.times(found->second);
            }
        }
        return limits;
    }
};

struct StoredAccount {
    Address address{};
    Quota quota;
    bool received_only = false;
};

/// To be applied in this order: an account may have been erased and then opened again.
struct AccountChanges {
    std::vector<Address> erased;
    std::vector<StoredAccount> written;
};

class AccountTable {
    struct alignas(64) Shard {
        std::mutex mutex;
        bool dirty = false;
        AccountShard accounts;
        std::vector<Address> erased;
    };

public:
    /// Exclusive access to the place of one address. A thread holds at most one at a time.
    class Slot {
    public:
        Slot(AccountTable& table, const Address& address);

        /// Null if the account is not tracked. Call changed() after writing to it.
        [[nodiscard]] AccountEntry* entry() const { return entry_; }
        void changed() { entry_->dirty = shard_.dirty = true; }

        /// Tracks the account if the table has room. REQUIRES: it is not tracked.
        bool open_if_room(const QuotaRules& rules);

        /// Makes sure that the account is tracked, evicting another if need be. Returns false if
        /// another thread opened it first.
        bool open(const QuotaRules& rules);

        void erase();

    private:
        AccountTable& table_;
        const Address& address_;
        std::uint64_t hash_;
        Shard& shard_;
        std::unique_lock<std::mutex> lock_;
        AccountEntry* entry_;
    };

    /// It reserves room for `expected_accounts`, and can hold more.
    AccountTable(std::uint64_t expected_accounts, std::uint64_t hash_seed);

    void prefetch(const Address& address) const {
        const std::uint64_t hash = hasher_(address);
        const Shard& shard = shards_[shard_index(hash)];
        __builtin_prefetch(&shard.mutex, 1);
        shard.accounts.prefetch(hash);
    }

    /// Refills the accounts of some shards, and forgets the ones that are full.
    void clean(const QuotaRules& rules, TimeMs now_ms, std::size_t first_shard, std::size_t count);

    /// Evicts until the table is within a limit that has been lowered.
    void trim(const QuotaRules& rules);

    /// Forgets every account, and that any was evicted. Returns how many there were.
    std::uint64_t clear();

    /// Visits shard by shard, so it is not one snapshot. `visit` must not use the table.
    void for_each(const std::function<void(const StoredAccount&)>& visit);

    /// Puts back an account that the disk holds. Call trim() after the last.
    void restore(const StoredAccount& account);
    AccountChanges take_changes();

    /// Minus infinity until an account has been evicted.
    [[nodiscard]] double forgotten_empty_at_ms() const { return forgotten_empty_at_ms_; }
    void note_forgotten(double empty_at_ms);

    [[nodiscard]] std::uint64_t size() const { return size_; }
    [[nodiscard]] std::uint64_t evictions() const { return evictions_; }
    [[nodiscard]] std::size_t shard_count() const { return shards_.size(); }

private:
    [[nodiscard]] std::size_t shard_index(std::uint64_t hash) const {
        return (hash >> 40U) & (shards_.size() - 1);
    }

    // These two leave size_ to the caller. REQUIRES: the shard is locked.
    void remove(Shard& shard, const AccountEntry& entry);
    bool evict_from(Shard& shard, const QuotaRules& rules);

    template <typename Condition>
    std::size_t remove_if(Shard& shard, Condition condition);

    /// Evicts from the next shard that has an account. REQUIRES: no shard is locked.
    void evict_from_any(const QuotaRules& rules);

    AddressHash hasher_;
    std::vector<Shard> shards_;
    HugePages memory_;
    alignas(64) std::atomic<std::uint64_t> size_ = 0;
    std::atomic<std::uint64_t> evictions_ = 0;
    std::atomic<std::size_t> eviction_cursor_ = 0;
    std::atomic<double> forgotten_empty_at_ms_ = -std::numeric_limits<double>::infinity();
};

inline AccountTable::Slot::Slot(AccountTable& table, const Address& address)
    : table_(table),
      address_(address),
      hash_(table.hasher_(address)),
      shard_(table.shards_[table.shard_index(hash_)]),
      lock_(shard_.mutex),
      entry_(shard_.accounts.find(address, hash_)) {}

}  // namespace txgate
