#pragma once

#include <cstdint>
#include <thread>
#include <vector>

namespace txgate::test {

/// Runs body(0) to body(count - 1) at once, and waits for them. They must not use Boost.Test.
template <typename Body>
void in_threads(std::uint64_t count, Body body) {
    std::vector<std::jthread> threads;
    threads.reserve(count);
    for (std::uint64_t number = 0; number < count; ++number) {
        threads.emplace_back(body, number);
    }
}

}  // namespace txgate::test
