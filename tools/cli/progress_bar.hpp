#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

namespace txgate::cli {

/// One line on standard error. It shows only on a terminal, and only once a run has lasted.
class ProgressBar {
public:
    /// `output_streams` says that standard output is written meanwhile.
    ProgressBar(std::optional<std::uint64_t> total_bytes, bool output_streams);
    ProgressBar(const ProgressBar&) = delete;
    ~ProgressBar() { erase(); }

    void update(std::uint64_t bytes_read, std::uint64_t records);

    /// Makes way for a message.
    void erase();

private:
    std::optional<std::uint64_t> total_bytes_;
    bool enabled_;
    bool visible_ = false;
    std::chrono::steady_clock::time_point next_draw_;
};

}  // namespace txgate::cli
