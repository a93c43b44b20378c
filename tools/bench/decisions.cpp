// The gate, through its C ABI, beside the least that any limiter must do.
#include <boost/unordered/unordered_flat_map.hpp>
#include <mutex>
#include <thread>

#include "base/address.hpp"
#include "bench.hpp"
#include "workload.hpp"

namespace txgate::bench {
namespace {

constexpr std::uint64_t kSteps = 512'000;
constexpr int kRounds = 5;

class BareBucket {
public:
    bool admit(const Key& from, const Key& to, double cost, std::int64_t now_ms) {
        const std::lock_guard lock(mutex_);
        refill(to, now_ms);
        double& balance = refill(from, now_ms);
        const bool admitted = balance >= cost;
        balance -= admitted ? cost : 0;
        return admitted;
    }

private:
    static constexpr double kPerMs = 27'000;
    static constexpr double kCap = 54e9;

    struct Bucket {
        double balance = kCap;
        std::int64_t stamp_ms = 0;
    };

    double& refill(const Key& key, std::int64_t now_ms) {
        Bucket& bucket = buckets_[key];
        bucket.balance = std::min(
            kCap, bucket.balance + (static_cast<double>(now_ms - bucket.stamp_ms) * kPerMs));
        bucket.stamp_ms = now_ms;
        return bucket.balance;
    }

    std::mutex mutex_;
    boost::unordered_flat_map<Key, Bucket, AddressHash> buckets_;
};

void run_bare(BareBucket& bare, std::uint64_t first, std::uint64_t count) {
    Key from{};
    Key to{};
    for (std::uint64_t step = first; step < first + count; ++step) {
        write_parties(step, from.data(), to.data());
        if (!bare.admit(from, to, 21'000, time_of(step))) {
            throw std::runtime_error("the bare bucket refused honest traffic");
        }
    }
}

/// Nanoseconds for one decision: the gate's, then the bare bucket's.
template <std::size_t BatchSize>
std::pair<double, double> beside_bare() {
    Gate gate = open_gate("", scratch_folder() / ("state" + std::to_string(BatchSize)));
    fill(gate, kAccounts);
    BareBucket bare;
    run_bare(bare, 0, 4 * kSteps);
    std::pair best{1e9, 1e9};
    for (std::uint64_t first = 4 * kSteps; first < (kRounds + 4) * kSteps; first += kSteps) {
        best.first =
            std::min(best.first, seconds_of([&] { decide<BatchSize>(gate, first, kSteps); }));
        // The gate's writer must not slow the bare bucket.
        std::this_thread::sleep_for(std::chrono::milliseconds(500));
        best.second = std::min(best.second, seconds_of([&] { run_bare(bare, first, kSteps); }));
    }
    return {best.first / kSteps * 1e9, best.second / kSteps * 1e9};
}

/// Nanoseconds of wall time for one decision in memory: on one thread, then on two.
template <std::size_t BatchSize>
std::pair<double, double> on_threads() {
    Gate gate = open_gate("");
    fill(gate, kAccounts);
    std::uint64_t first = 0;
    const auto [one, two] = best_seconds(
        kRounds, [&] { decide<BatchSize>(gate, first += kSteps, kSteps); },
        [&] {
            first += kSteps;
            // Other accounts, at the same times.
            const std::jthread other([&] { decide<BatchSize>(gate, first, kSteps, UINT32_MAX); });
            decide<BatchSize>(gate, first, kSteps);
        });
    return {one / kSteps * 1e9, two / kSteps / 2 * 1e9};
}

}  // namespace

Figures decisions() {
    const auto [single_ns, bare_ns] = beside_bare<1>();
    const auto [batch_ns, bare_again_ns] = beside_bare<kBatchSize>();
    const auto [one_thread_ns, two_threads_ns] = on_threads<1>();
    const auto [batch_one_ns, batch_two_ns] = on_threads<kBatchSize>();
    return {{"bare_ns", bare_ns, "for one decision of a bare token bucket"},
            {"decision_ns", single_ns, "for one decision, with LevelDB"},
            {"batch_ns", batch_ns, "for each in a batch of 64, with LevelDB"},
            {"decision_vs_bare", single_ns / bare_ns, "target: at most 2"},
            {"batch_vs_bare", batch_ns / bare_again_ns, "target: at most 1"},
            {"memory_one_thread_ns", one_thread_ns, "for one decision in memory"},
            {"memory_two_threads_ns", two_threads_ns, "of wall time, on two threads"},
            {"batch_one_thread_ns", batch_one_ns, "for each in a batch of 64 in memory"},
            {"batch_two_threads_ns", batch_two_ns, "of wall time, on two threads"},
            {"two_thread_speedup", one_thread_ns / two_threads_ns, "target: at least 1.6"}};
}

}  // namespace txgate::bench
