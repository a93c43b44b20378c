#include <fmt/core.h>

#include <algorithm>
#include <cstdio>

#include "bench.hpp"
#include "json/writer.hpp"

namespace txgate::bench {
namespace {

struct Benchmark {
    std::string_view name;
    Figures (*measure)();
    bool by_default;
};

constexpr std::array kBenchmarks{
    Benchmark{"memory", memory, true},   Benchmark{"decisions", decisions, true},
    Benchmark{"replays", replays, true}, Benchmark{"streaming", streaming, false},
    Benchmark{"stalls", stalls, false},  Benchmark{"fleet", fleet, false}};

int run(std::vector<std::string_view> names) {
    const bool as_json = std::erase(names, "--json") > 0;
    for (const std::string_view name : names) {
        if (std::ranges::find(kBenchmarks, name, &Benchmark::name) == kBenchmarks.end()) {
            fmt::print(stderr, "Usage: txgate-bench [--json] [NAME...]\nThe names:\n");
            for (const Benchmark& benchmark : kBenchmarks) {
                fmt::print(stderr, "  {}{}\n", benchmark.name,
                           benchmark.by_default ? "" : " (only if named)");
            }
            return name == "--help" ? 0 : 2;
        }
    }
    json::Object all;
    for (const Benchmark& benchmark : kBenchmarks) {
        if (names.empty() ? !benchmark.by_default
                          : std::ranges::find(names, benchmark.name) == names.end()) {
            continue;
        }
        for (const Figure& figure : benchmark.measure()) {
            all.add(figure.key, figure.value);
            fmt::print(as_json ? stderr : stdout, "{:<28}{:>12.2f}  {}\n", figure.key, figure.value,
                       figure.meaning);
        }
    }
    if (as_json) {
        fmt::print("{}\n", all.str());
    }
    return 0;
}

}  // namespace
}  // namespace txgate::bench

int main(int argc, char** argv) try {
    return txgate::bench::run({argv + 1, argv + argc});
} catch (const std::exception& error) {
    std::fprintf(stderr, "txgate-bench: %s\n", error.what());
    return 1;
}
