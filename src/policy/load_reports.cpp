#include "policy/load_reports.hpp"

#include <algorithm>
#include <vector>

#include "policy/load_factors.hpp"

namespace txgate {

void LoadReports::add(std::string_view peer, const Report& report) {
    reports_.insert_or_assign(std::string(peer), report);
    if (reports_.size() > kMaxPeers) {
        reports_.erase(oldest());
    }
}

void LoadReports::expire(TimeMs now_ms) {
    std::erase_if(reports_,
                  [&](const auto& entry) { return now_ms - entry.second.time_ms > kLifetimeMs; });
}

std::optional<TimeMs> LoadReports::next_expiry_ms() const {
    if (reports_.empty()) {
        return std::nullopt;
    }
    return oldest()->second.time_ms + kLifetimeMs + 1;
}

std::uint32_t LoadReports::upper_median() const {
    if (reports_.empty()) {
        return kLoadBase;
    }
    std::vector<std::uint32_t> factors;
    factors.reserve(reports_.size());
    for (const auto& [peer, report] : reports_) {
        factors.push_back(report.factor);
    }
    const auto middle = factors.begin() + std::ssize(factors) / 2;
    std::nth_element(factors.begin(), middle, factors.end());
    return *middle;
}

std::uint32_t LoadReports::highest() const {
    std::uint32_t highest = kLoadBase;
    for (const auto& [peer, report] : reports_) {
        highest = std::max(highest, report.factor);
    }
    return highest;
}

LoadReports::ByPeer::const_iterator LoadReports::oldest() const {
    return std::min_element(reports_.begin(), reports_.end(), [](const auto& a, const auto& b) {
        return a.second.time_ms < b.second.time_ms;
    });
}

}  // namespace txgate
