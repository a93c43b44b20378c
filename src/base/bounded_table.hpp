// A hash table for keys that strangers choose. It has a limit, and takes all its room at the start,
// so that no insertion rehashes it.
#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <vector>

#include "base/address.hpp"

namespace txgate {

/// Erasing an entry moves another, so a pointer to one lasts only until the next change.
template <typename Key, typename Entry>
class BoundedTable {
public:
    explicit BoundedTable(std::size_t limit) : limit_(limit) {
        rows_.reserve(limit);
        index_.reserve(limit);
    }

    Entry* find(const Key& key) {
        const auto found = index_.find(key);
        return found == index_.end() ? nullptr : &rows_[found->second].second;
    }

    /// In a full table, the entry of least worth(entry) among a few makes way for a new one.
    template <typename Worth>
    Entry& open(const Key& key, Worth worth) {
        if (Entry* entry = find(key)) {
            return *entry;
        }
        if (rows_.size() == limit_) {
            constexpr int kSampleSize = 8;
            std::size_t victim = next_row();
            for (int i = 1; i < kSampleSize; ++i) {
                const std::size_t other = next_row();
                victim = worth(rows_[other].second) < worth(rows_[victim].second) ? other : victim;
            }
            erase_row(victim);
        }
        index_.emplace(key, static_cast<std::uint32_t>(rows_.size()));
        return rows_.emplace_back(key, Entry{}).second;
    }

    /// Calls visit(key, entry) on all, and erases those for which it returns true.
    template <typename Visit>
    void sweep(Visit visit) {
        for (std::size_t row = rows_.size(); row-- > 0;) {
            if (visit(rows_[row].first, rows_[row].second)) {
                erase_row(row);
            }
        }
    }

    [[nodiscard]] const std::vector<std::pair<Key, Entry>>& rows() const { return rows_; }

private:
    std::size_t next_row() { return cursor_++ % rows_.size(); }

    void erase_row(std::size_t row) {
        index_.erase(rows_[row].first);
        if (row + 1 != rows_.size()) {
            rows_[row] = std::move(rows_.back());
            index_.find(rows_[row].first)->second = static_cast<std::uint32_t>(row);
        }
        rows_.pop_back();
    }

    std::size_t limit_;
    std::size_t cursor_ = 0;
    std::vector<std::pair<Key, Entry>> rows_;
    boost::unordered_flat_map<Key, std::uint32_t, AddressHash> index_;
};

}  // namespace txgate
