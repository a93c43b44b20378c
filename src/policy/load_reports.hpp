// The load factors that other nodes have reported, one per peer, until they expire.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "base/time.hpp"

namespace txgate {

class LoadReports {
public:
    static constexpr TimeMs kLifetimeMs = 90 * kSecondMs;
    /// Past this, the oldest report makes way.
    static constexpr std::size_t kMaxPeers = 1024;

    struct Report {
        std::uint32_t factor = 0;
        TimeMs time_ms = 0;
    };
    using ByPeer = std::map<std::string, Report, std::less<>>;

    void add(std::string_view peer, const Report& report);

    /// Drops the reports that are older than kLifetimeMs.
    void expire(TimeMs now_ms);

    /// The first moment at which expire() would drop one.
    [[nodiscard]] std::optional<TimeMs> next_expiry_ms() const;

    /// Both give kLoadBase when there is no report.
    [[nodiscard]] std::uint32_t upper_median() const;
    [[nodiscard]] std::uint32_t highest() const;

    [[nodiscard]] const ByPeer& by_peer() const { return reports_; }

private:
    [[nodiscard]] ByPeer::const_iterator oldest() const;

    ByPeer reports_;
};

}  // namespace txgate
