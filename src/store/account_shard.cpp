#include "store/account_shard.hpp"

namespace txgate {

AccountEntry& AccountShard::insert(const Address& address, const AddressHash& hasher) {
    // At most seven slots in eight are used.
    if (8 * (std::size_t{size_} + 1) > 7 * tags_.size()) {
        grow(hasher);
    }
    ++size_;
    AccountEntry entry;
    entry.address = address;
    return place(entry, hasher(address));
}

AccountEntry& AccountShard::place(const AccountEntry& entry, std::uint64_t hash) {
    std::size_t slot = home(hash, tags_.size());
    while (tags_[slot] != 0) {
        slot = next(slot);
    }
    tags_[slot] = tag(hash);
    return entries_[slot] = entry;
}

void AccountShard::use_memory(std::span<std::byte> memory) {
    const std::size_t slots = memory.size() / kBytesPerSlot;
    entries_ = reinterpret_cast<AccountEntry*>(memory.data());
    tags_ = {reinterpret_cast<std::uint8_t*>(entries_ + slots), slots};
    hint_slots_.store(static_cast<std::uint32_t>(slots), std::memory_order_relaxed);
    hint_tags_.store(reinterpret_cast<std::uintptr_t>(tags_.data()), std::memory_order_relaxed);
    hint_entries_.store(reinterpret_cast<std::uintptr_t>(entries_), std::memory_order_relaxed);
}

void AccountShard::grow(const AddressHash& hasher) {
    const std::span<const std::uint8_t> tags = tags_;
    const AccountEntry* entries = entries_;
    std::vector<std::byte> memory((tags.size() + std::max<std::size_t>(8, tags.size() / 5)) *
                                  kBytesPerSlot);
    heap_memory_.swap(memory);
    use_memory(heap_memory_);
    for (std::size_t slot = 0; slot < tags.size(); ++slot) {
        if (tags[slot] != 0) {
            place(entries[slot], hasher(entries[slot].address));
        }
    }
}

void AccountShard::erase(const AccountEntry& entry, const AddressHash& hasher) {
    const std::size_t slots = tags_.size();
    const auto distance = [&](std::size_t from, std::size_t to) {
        return to >= from ? to - from : to + slots - from;
    };
    // Later entries of the run move up into the gap, unless that would put them before their home.
    auto gap = static_cast<std::size_t>(&entry - entries_);
    for (std::size_t slot = next(gap); tags_[slot] != 0; slot = next(slot)) {
        if (distance(home(hasher(entries_[slot].address), slots), slot) >= distance(gap, slot)) {
            tags_[gap] = tags_[slot];
            entries_[gap] = entries_[slot];
            gap = slot;
        }
    }
    tags_[gap] = 0;
    --size_;
}

}  // namespace txgate
