#pragma once

#include <algorithm>
#include <atomic>
#include <vector>

#include "base/thread.hpp"

namespace txgate {

/// Calls work(0) to work(count - 1) on every core, and waits. `work` must not throw.
template <typename Work>
void for_each_in_parallel(std::size_t count, Work work) {
    constexpr std::size_t kLeastPerThread = 16;
    static const std::size_t cores = std::thread::hardware_concurrency();
    std::atomic<std::size_t> next = 0;
    const auto take_turns = [&] {
        for (std::size_t index = next++; index < count; index = next++) {
            work(index);
        }
    };
    std::vector<std::jthread> helpers;
    for (std::size_t threads = 1; threads < std::min(cores, count / kLeastPerThread); ++threads) {
        helpers.push_back(start_background_thread(take_turns));
    }
    take_turns();
}

}  // namespace txgate
