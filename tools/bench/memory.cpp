// What accounts take, and whether any upkeep holds a decision up.
#include <malloc.h>
#include <unistd.h>

#include <fstream>

#include "bench.hpp"
#include "workload.hpp"

namespace txgate::bench {
namespace {

double resident_bytes() {
    double total_pages = 0;
    double resident_pages = 0;
    std::ifstream("/proc/self/statm") >> total_pages >> resident_pages;
    return resident_pages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

double bytes_per_account(std::uint64_t count) {
    // So that the library's own pages, and memory that was freed earlier, do not count.
    Gate warm_up = open_gate("");
    fill(warm_up, 1);
    malloc_trim(0);
    const double before = resident_bytes();
    Gate gate = open_gate("quota.max_accounts = " + std::to_string(count));
    fill(gate, count);
    return (resident_bytes() - before) / static_cast<double>(count);
}

}  // namespace

Figures memory() {
    const double small = bytes_per_account(kAccounts);
    const double large = bytes_per_account(10 * kAccounts);
    return {{"bytes_per_account_400k", small, "resident, at 400,000 accounts"},
            {"bytes_per_account_4m", large, "resident, at 4,000,000 accounts"},
            {"bytes_per_account", std::max(small, large), "target: at most 64"}};
}

Figures stalls() {
    constexpr std::uint64_t kSenders = 10'000'000;
    Gate gate = open_gate("quota.cleaner_period_minutes = 1\nquota.refill_blocks_per_second = 1e-5",
                          scratch_folder() / "stalls");
    txgate_tx tx = plain_transfer();
    tx.flags |= TXGATE_TX_TO_IS_CONTRACT;
    std::array<double, 2> peak_bytes{};
    double slowest_seconds = 0;
    std::uint64_t slow_count = 0;
    for (std::uint64_t sender = 0; sender < kSenders; ++sender) {
        write_key(sender, tx.from);
        // 10,000 new senders a second, so the cleaner runs 16 times.
        const double seconds = seconds_of([&] {
            std::ignore = gate.admit(tx, kStartMs + static_cast<std::int64_t>(sender / 10));
        });
        slowest_seconds = std::max(slowest_seconds, seconds);
        slow_count += seconds > 5e-3 ? 1 : 0;
        if (sender % 100'000 == 0) {
            double& peak = peak_bytes.at(sender * 2 / kSenders);
            peak = std::max(peak, resident_bytes());
        }
    }
    return {
        {"slowest_decision_ms", slowest_seconds * 1000,
         "among 10,000,000 distinct senders; target: at most 5"},
        {"decisions_over_5_ms", static_cast<double>(slow_count), ""},
        {"first_half_megabytes", peak_bytes[0] / 1e6, "resident at the peak, with LevelDB"},
        {"second_half_megabytes", peak_bytes[1] / 1e6, "the same, for the second five million"}};
}

}  // namespace txgate::bench
