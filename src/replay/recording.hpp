// A dump in memory, with the facts that a pool with no gate would have given.
#pragma once

#include <vector>

#include "base/facts.hpp"
#include "base/time.hpp"

namespace txgate::replay {

struct Recording {
    /// Memory grows by about 400 bytes for each.
    static constexpr std::size_t kMaxTransactions = 2'000'000;

    struct Entry {
        TimeMs time_ms = 0;
        /// An index into `heads`.
        std::size_t head = 0;
        TxFacts tx;
    };

    std::vector<ChainHead> heads;
    std::vector<Entry> entries;
    std::uint64_t left_out = 0;

    void add(TimeMs time_ms, const TxFacts& tx, const ChainHead& head) {
        if (entries.size() == kMaxTransactions) {
            ++left_out;
            return;
        }
        if (heads.empty() || heads.back() != head) {
            heads.push_back(head);
        }
        entries.push_back({time_ms, heads.size() - 1, tx});
    }

    /// The time from the entry before this one. A gap between two files counts as one block's time.
    [[nodiscard]] TimeMs gap_before_ms(std::size_t index) const {
        return index == 0 ? 0
                          : std::clamp<TimeMs>(entries[index].time_ms - entries[index - 1].time_ms,
                                               0, 12 * kSecondMs);
    }
};

}  // namespace txgate::replay
