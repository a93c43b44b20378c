#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <vector>

#include "base/thread.hpp"

namespace txgate {

/// Calls work(0) to work(count - 1) on the other cores. Its destructor lends a hand, and waits for
/// the end. `work` must not throw.
class ParallelWork {
public:
    ParallelWork(std::size_t count, std::function<void(std::size_t)> work)
        : count_(count), work_(std::move(work)) {
        constexpr std::size_t kLeastPerThread = 16;
        static const std::size_t cores = std::thread::hardware_concurrency();
        while (helpers_.size() + 1 < std::min(cores, count / kLeastPerThread)) {
            helpers_.push_back(start_background_thread([this] { take_turns(); }));
        }
    }
    ParallelWork(const ParallelWork&) = delete;
    ParallelWork& operator=(const ParallelWork&) = delete;
    ~ParallelWork() { take_turns(); }

private:
    void take_turns() {
        for (std::size_t index = next_++; index < count_; index = next_++) {
            work_(index);
        }
    }

    std::size_t count_;
    std::function<void(std::size_t)> work_;
    std::atomic<std::size_t> next_ = 0;
    std::vector<std::jthread> helpers_;
};

}  // namespace txgate
