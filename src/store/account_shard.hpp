// A small flat hash table of accounts: linear probing over one byte of tag per slot.
//
// It is not boost::unordered_flat_map because it has to fit any size closely, to stay under 64
// bytes an account, and to let a batch prefetch its slots without taking the lock.
#pragma once

#include <atomic>
#include <bit>
#include <span>
#include <vector>

#include "base/address.hpp"
#include "policy/quota.hpp"

namespace txgate {

struct AccountEntry {
    /// For an entry that no undo may remove.
    static constexpr std::uint16_t kPermanent = UINT16_MAX;

    Address address{};
    /// The admissions that keep this entry alive. Undoing the last one removes it.
    std::uint16_t uses = 0;
    /// The account has been paid but has not sent. See QuotaLedger.
    bool received_only : 1 = false;
    /// Its last charge was made here. In a fleet, Redis then has not seen it.
    bool charged_here : 1 = false;
    /// It differs from what the disk holds.
    bool dirty : 1 = false;
    /// The disk holds a version of it.
    bool stored : 1 = false;
    Quota quota;
};
static_assert(sizeof(AccountEntry) == 40);

/// Not thread-safe, except for prefetch(). Inserting and erasing invalidate pointers to entries.
class AccountShard {
public:
    static constexpr std::size_t kBytesPerSlot = sizeof(AccountEntry) + 1;

    /// Gives it zeroed memory to start in, aligned for entries. If it outgrows that, it moves to
    /// the heap. REQUIRES: it is empty.
    void use_memory(std::span<std::byte> memory);

    AccountEntry* find(const Address& address, std::uint64_t hash) {
        if (tags_.empty()) {
            return nullptr;
        }
        for (std::size_t slot = home(hash, tags_.size()); tags_[slot] != 0; slot = next(slot)) {
            if (tags_[slot] == tag(hash) && is_same(entries_[slot].address, address)) {
                return &entries_[slot];
            }
        }
        return nullptr;
    }

    /// REQUIRES: the address is absent.
    AccountEntry& insert(const Address& address, const AddressHash& hasher);

    void erase(const AccountEntry& entry, const AddressHash& hasher);

    /// `visit` must not insert or erase.
    template <typename Visit>
    void for_each(Visit visit) {
        for (std::size_t slot = 0; slot < tags_.size(); ++slot) {
            if (tags_[slot] != 0) {
                visit(entries_[slot]);
            }
        }
    }

    /// A hint that races with growth by design: prefetching a stale address is harmless.
    void prefetch(std::uint64_t hash) const {
        const std::size_t slot = home(hash, hint_slots_.load(std::memory_order_relaxed));
        // NOLINTBEGIN(performance-no-int-to-ptr): integers, because the memory may be gone.
        __builtin_prefetch(
            reinterpret_cast<void*>(hint_tags_.load(std::memory_order_relaxed) + slot));
        const auto entry =
            hint_entries_.load(std::memory_order_relaxed) + slot * sizeof(AccountEntry);
        __builtin_prefetch(reinterpret_cast<void*>(entry), 1);
        __builtin_prefetch(reinterpret_cast<void*>(entry + 64), 1);
        // NOLINTEND(performance-no-int-to-ptr)
    }

    [[nodiscard]] std::size_t size() const { return size_; }

private:
    // The slot comes from bits 0 to 31 of the hash, and the tag from bits 32 to 38. The table of
    // shards uses the bits above.
    static std::size_t home(std::uint64_t hash, std::size_t slots) {
        return ((hash & UINT32_MAX) * slots) >> 32U;
    }
    /// The array's own comparison is a call to memcmp.
    static bool is_same(const Address& a, const Address& b) {
        using Words = std::array<std::uint32_t, 5>;
        const auto x = std::bit_cast<Words>(a);
        const auto y = std::bit_cast<Words>(b);
        return ((x[0] ^ y[0]) | (x[1] ^ y[1]) | (x[2] ^ y[2]) | (x[3] ^ y[3]) | (x[4] ^ y[4])) == 0;
    }
    static std::uint8_t tag(std::uint64_t hash) {
        return static_cast<std::uint8_t>((hash >> 32U) | 0x80U);
    }
    [[nodiscard]] std::size_t next(std::size_t slot) const {
        return slot + 1 == tags_.size() ? 0 : slot + 1;
    }

    AccountEntry& place(const AccountEntry& entry, std::uint64_t hash);
    void grow(const AddressHash& hasher);

    /// 0 marks a free slot. There is always at least one.
    std::span<std::uint8_t> tags_;
    AccountEntry* entries_ = nullptr;
    std::vector<std::byte> heap_memory_;
    std::uint32_t size_ = 0;
    std::atomic<std::uint32_t> hint_slots_ = 0;
    std::atomic<std::uintptr_t> hint_tags_ = 0;
    std::atomic<std::uintptr_t> hint_entries_ = 0;
};

}  // namespace txgate
