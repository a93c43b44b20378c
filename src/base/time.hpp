#pragma once

#include <cstdint>
#include <string>

namespace txgate {

/// Milliseconds: since the Unix epoch for a moment, plain for a duration.
using TimeMs = std::int64_t;

inline constexpr TimeMs kSecondMs = 1000;
inline constexpr TimeMs kMinuteMs = 60 * kSecondMs;
inline constexpr TimeMs kHourMs = 60 * kMinuteMs;

/// Nanoseconds, which only the throttles count in.
using TimeNs = std::int64_t;

inline constexpr TimeNs kMillisecondNs = 1'000'000;
inline constexpr TimeNs kSecondNs = 1000 * kMillisecondNs;

/// The latest moment that txgate accepts (in the year 2255): its nanoseconds still fit 63 bits.
inline constexpr TimeMs kMaxTimeMs = 9'000'000'000'000;

TimeMs system_time_ms();

/// "2023-05-02 12:19:59 UTC"
std::string format_time(TimeMs time_ms);

/// "250 ms", "3.5 s", "33 min 20 s", "2 h 5 min", "12 days"
std::string format_duration(TimeMs duration_ms);

}  // namespace txgate
