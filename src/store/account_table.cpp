#include "store/account_table.hpp"

#include <bit>
#include <boost/endian/conversion.hpp>
#include <cmath>
#include <tuple>

namespace txgate {
namespace {

/// Small enough that a scan of one shard, to evict, clean or flush, takes microseconds.
constexpr std::uint64_t kAccountsPerShard = 256;
constexpr std::uint64_t kMaxShards = 65'536;

/// For one shard, with room for its share to be three standard deviations over the mean. A vast
/// limit is hardly meant to be reached, so such a table grows as it fills.
std::size_t reserved_bytes(std::uint64_t accounts, std::size_t shards) {
    constexpr std::uint64_t kMaxReservedAccounts = 8'000'000;
    const double mean = static_cast<double>(accounts) / static_cast<double>(shards);
    const auto slots = static_cast<std::size_t>((mean + (3 * std::sqrt(mean))) * 8 / 7) + 1;
    return accounts > kMaxReservedAccounts ? 0 : (slots + 7) / 8 * 8 * AccountShard::kBytesPerSlot;
}

StoredAccount to_stored(const AccountEntry& entry) {
    return {entry.address, entry.quota, entry.received_only};
}

}  // namespace

bool AccountTable::Slot::open_if_room(const QuotaRules& rules) {
    std::uint64_t size = table_.size_;
    do {
        if (size >= rules.max_accounts) {
            return false;
        }
    } while (!table_.size_.compare_exchange_weak(size, size + 1));
    entry_ = &shard_.accounts.insert(address_, table_.hasher_);
    return true;
}

bool AccountTable::Slot::open(const QuotaRules& rules) {
    while (entry_ == nullptr) {
        if (open_if_room(rules)) {
            return true;
        }
        if (table_.evict_from(shard_, rules)) {
            entry_ = &shard_.accounts.insert(address_, table_.hasher_);
            return true;
        }
        lock_.unlock();
        table_.evict_from_any(rules);
        lock_.lock();
        entry_ = shard_.accounts.find(address_, hash_);
    }
    return false;
}

void AccountTable::Slot::erase() {
    table_.remove(shard_, *entry_);
    entry_ = nullptr;
    --table_.size_;
}

AccountTable::AccountTable(std::uint64_t expected_accounts, std::uint64_t hash_seed)
    : hasher_{hash_seed},
      shards_(std::bit_ceil(std::min(expected_accounts / kAccountsPerShard, kMaxShards))),
      memory_(shards_.size() * reserved_bytes(expected_accounts, shards_.size())) {
    const std::size_t bytes = memory_.bytes().size() / shards_.size();
    for (std::size_t i = 0; i < shards_.size(); ++i) {
        shards_[i].accounts.use_memory(memory_.bytes().subspan(i * bytes, bytes));
    }
}

void AccountTable::remove(Shard& shard, const AccountEntry& entry) {
    if (entry.stored) {
        shard.erased.push_back(entry.address);
        shard.dirty = true;
    }
    shard.accounts.erase(entry, hasher_);
}

bool AccountTable::evict_from(Shard& shard, const QuotaRules& rules) {
    // The account that has refilled longest goes, since it lowers later openings least. One that
    // has only received goes before any, since it lowers nothing. The address breaks ties, so that
    // the choice does not depend on the order of the slots.
    const AccountEntry* victim = nullptr;
    std::tuple<bool, double, Address> victim_rank;
    shard.accounts.for_each([&](const AccountEntry& entry) {
        const bool has_sent = !entry.received_only;
        const double empty_ms = empty_at_ms(entry.quota, rules.limits_for(entry.address));
        const auto rank = std::tie(has_sent, empty_ms, entry.address);
        if (victim == nullptr || rank < victim_rank) {
            victim = &entry;
            victim_rank = rank;
        }
    });
    if (victim == nullptr) {
        return false;
    }
    if (!victim->received_only) {
        note_forgotten(std::get<double>(victim_rank));
    }
    remove(shard, *victim);
    ++evictions_;
    return true;
}

void AccountTable::evict_from_any(const QuotaRules& rules) {
    for (std::size_t tried = 0; tried < shards_.size(); ++tried) {
        Shard& shard = shards_[eviction_cursor_++ % shards_.size()];
        const std::lock_guard lock(shard.mutex);
        if (evict_from(shard, rules)) {
            --size_;
            return;
        }
    }
}

void AccountTable::trim(const QuotaRules& rules) {
    while (size_ > rules.max_accounts) {
        evict_from_any(rules);
    }
}

void AccountTable::note_forgotten(double empty_at_ms) {
    double latest = forgotten_empty_at_ms_;
    while (latest < empty_at_ms &&
           !forgotten_empty_at_ms_.compare_exchange_weak(latest, empty_at_ms)) {
    }
}

template <typename Condition>
std::size_t AccountTable::remove_if(Shard& shard, Condition condition) {
    std::vector<Address> chosen;
    const std::lock_guard lock(shard.mutex);
    shard.accounts.for_each([&](AccountEntry& entry) {
        if (condition(entry)) {
            chosen.push_back(entry.address);
        }
    });
    for (const Address& address : chosen) {
        remove(shard, *shard.accounts.find(address, hasher_(address)));
    }
    size_ -= chosen.size();
    return chosen.size();
}

void AccountTable::clean(const QuotaRules& rules, TimeMs now_ms, std::size_t first_shard,
                         std::size_t count) {
    for (std::size_t i = first_shard; i < std::min(first_shard + count, shards_.size()); ++i) {
        remove_if(shards_[i], [&](AccountEntry& entry) {
            const QuotaLimits limits = rules.limits_for(entry.address);
            entry.quota = refilled(entry.quota, limits, now_ms);
            entry.dirty = shards_[i].dirty = true;
            return entry.quota.balance >= limits.cap;
        });
    }
}

std::uint64_t AccountTable::clear() {
    std::uint64_t count = 0;
    for (Shard& shard : shards_) {
        count += remove_if(shard, [](const AccountEntry& /*entry*/) { return true; });
    }
    forgotten_empty_at_ms_ = -std::numeric_limits<double>::infinity();
    return count;
}

void AccountTable::for_each(const std::function<void(const StoredAccount&)>& visit) {
    for (Shard& shard : shards_) {
        const std::lock_guard lock(shard.mutex);
        shard.accounts.for_each([&](const AccountEntry& entry) { visit(to_stored(entry)); });
    }
}

void AccountTable::restore(const StoredAccount& account) {
    Shard& shard = shards_[shard_index(hasher_(account.address))];
    const std::lock_guard lock(shard.mutex);
    AccountEntry& entry = shard.accounts.insert(account.address, hasher_);
    entry.quota = account.quota;
    entry.received_only = account.received_only;
    entry.uses = AccountEntry::kPermanent;
    entry.stored = true;
    ++size_;
}

AccountChanges AccountTable::take_changes() {
    AccountChanges changes;
    // One shard's worth, so that the long lists grow with no lock held.
    AccountChanges taken;
    for (Shard& shard : shards_) {
        {
            const std::lock_guard lock(shard.mutex);
            if (!std::exchange(shard.dirty, false)) {
                continue;
            }
            taken.erased = std::exchange(shard.erased, {});
            taken.written.clear();
            shard.accounts.for_each([&](AccountEntry& entry) {
                if (entry.dirty) {
                    taken.written.push_back(to_stored(entry));
                    entry.dirty = false;
                    entry.stored = true;
                }
            });
        }
        changes.erased.insert(changes.erased.end(), taken.erased.begin(), taken.erased.end());
        changes.written.insert(changes.written.end(), taken.written.begin(), taken.written.end());
    }
    // LevelDB takes keys in order several times faster.
    std::ranges::sort(changes.written, {}, [](const StoredAccount& account) {
        return boost::endian::load_big_u64(account.address.data());
    });
    return changes;
}

}  // namespace txgate
