#include "base/time.hpp"

#include <fmt/core.h>

#include <array>
#include <chrono>
#include <ctime>

namespace txgate {

TimeMs system_time_ms() {
    const auto since_epoch = std::chrono::system_clock::now().time_since_epoch();
    return std::chrono::duration_cast<std::chrono::milliseconds>(since_epoch).count();
}

std::string format_time(TimeMs time_ms) {
    const std::time_t seconds = time_ms / kSecondMs;
    std::tm parts{};
    gmtime_r(&seconds, &parts);
    std::array<char, 64> text{};
    return {text.data(), std::strftime(text.data(), text.size(), "%F %T UTC", &parts)};
}

std::string format_duration(TimeMs duration_ms) {
    constexpr TimeMs kDayMs = 24 * kHourMs;
    if (duration_ms < kSecondMs) {
        return fmt::format("{} ms", duration_ms);
    }
    if (duration_ms < kMinuteMs) {
        return fmt::format("{:.3g} s", static_cast<double>(duration_ms) / kSecondMs);
    }
    if (duration_ms < kHourMs) {
        return fmt::format("{} min {} s", duration_ms / kMinuteMs,
                           duration_ms % kMinuteMs / kSecondMs);
    }
    if (duration_ms < 2 * kDayMs) {
        return fmt::format("{} h {} min", duration_ms / kHourMs, duration_ms % kHourMs / kMinuteMs);
    }
    return fmt::format("{} days", duration_ms / kDayMs);
}

}  // namespace txgate
