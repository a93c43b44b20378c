// What the benchmarks share. Each measures two things side by side in one run, and gives ratios.
#pragma once

#include <chrono>
#include <filesystem>
#include <string>
#include <vector>

namespace txgate::bench {

struct Figure {
    std::string key;
    double value = 0;
    std::string meaning;
};
using Figures = std::vector<Figure>;

/// A temporary folder that is removed at exit.
const std::filesystem::path& scratch_folder();

template <typename Work>
double seconds_of(Work work) {
    const auto start = std::chrono::steady_clock::now();
    work();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

struct ProcessCost {
    double seconds = 0;
    double peak_megabytes = 0;
};

/// Runs `txgate replay` on a dump. Throws unless it read exactly that many good records.
ProcessCost run_replay(const std::filesystem::path& dump, std::uint64_t records);

/// Runs both in turns, and gives each one's least time, which noise has touched least.
template <typename First, typename Second>
std::pair<double, double> best_seconds(int rounds, First first, Second second) {
    std::pair best{1e9, 1e9};
    for (int round = 0; round < rounds; ++round) {
        best.first = std::min(best.first, seconds_of(first));
        best.second = std::min(best.second, seconds_of(second));
    }
    return best;
}

Figures memory();
Figures decisions();
Figures replays();
Figures streaming();
Figures stalls();
Figures fleet();

}  // namespace txgate::bench
