#include "progress_bar.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <utility>

#include "base/text.hpp"
#include "console.hpp"

namespace txgate::cli {
namespace {

constexpr std::chrono::milliseconds kFirstDelay{500};
constexpr std::chrono::milliseconds kRedrawInterval{100};
constexpr std::uint64_t kWidth = 30;
constexpr std::string_view kEraseLine = "\r\x1b[K";

}  // namespace

ProgressBar::ProgressBar(std::optional<std::uint64_t> total_bytes, bool output_streams)
    : total_bytes_(total_bytes),
      enabled_(::isatty(STDERR_FILENO) != 0 && (!output_streams || ::isatty(STDOUT_FILENO) == 0)),
      next_draw_(std::chrono::steady_clock::now() + kFirstDelay) {}

void ProgressBar::update(std::uint64_t bytes_read, std::uint64_t records) {
    if (!enabled_ || std::chrono::steady_clock::now() < next_draw_) {
        return;
    }
    next_draw_ = std::chrono::steady_clock::now() + kRedrawInterval;
    std::string line(kEraseLine);
    if (const std::uint64_t total = total_bytes_.value_or(0); total > 0) {
        const std::uint64_t percent = std::min<std::uint64_t>(100, 100 * bytes_read / total);
        line += fmt::format("[{:<{}}] {:>3}%  ", std::string(percent * kWidth / 100, '#'), kWidth,
                            percent);
    }
    print_error_text(line + counted(records, "record"));
    visible_ = true;
}

void ProgressBar::erase() {
    if (std::exchange(visible_, false)) {
        print_error_text(kEraseLine);
    }
}

}  // namespace txgate::cli
