#pragma once

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <future>
#include <mutex>
#include <vector>

#include "base/thread.hpp"

namespace txgate {

/// One thread for each core. They last, because Linux often starts a new thread on a busy core and
/// leaves the other idle for many milliseconds.
class Workers {
public:
    static Workers& shared() {
        static Workers workers;
        return workers;
    }

    /// Jobs start in the order given. The future does not wait when it is destroyed.
    template <typename Job>
    std::future<void> start(Job job) {
        const std::lock_guard lock(mutex_);
        std::future<void> done = jobs_.emplace_back(std::move(job)).get_future();
        has_jobs_.notify_one();
        return done;
    }

private:
    Workers() {
        while (threads_.size() < std::max(1U, std::thread::hardware_concurrency())) {
            threads_.push_back(
                start_background_thread([this](const std::stop_token& stop) { work(stop); }));
        }
    }

    void work(const std::stop_token& stop) {
        std::unique_lock lock(mutex_);
        while (has_jobs_.wait(lock, stop, [this] { return !jobs_.empty(); })) {
            std::packaged_task<void()> job = std::move(jobs_.front());
            jobs_.pop_front();
            lock.unlock();
            job();
            lock.lock();
        }
    }

    std::mutex mutex_;
    std::condition_variable_any has_jobs_;
    std::deque<std::packaged_task<void()>> jobs_;
    std::vector<std::jthread> threads_;
};

}  // namespace txgate
