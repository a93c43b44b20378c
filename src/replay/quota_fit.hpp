// Fits the quota to a recording, sender by sender.
#pragma once

#include <map>
#include <span>

#include "replay/recording.hpp"

namespace txgate::replay {

/// In block gas limits.
struct QuotaFloor {
    double refill_per_second = 0;
    double cap = 0;
};

struct QuotaFit {
    double refill_blocks_per_second = 0;
    double burst_seconds = 0;
    std::map<Address, double> overrides;
};

/// Of the settings that admit these entries with the margin, the one that gives a spammer least in
/// ten minutes. Only a few senders, each with many transactions, get an override.
QuotaFit fit_quota(const Recording& recording, std::span<const Recording::Entry> entries,
                   double margin, const QuotaFloor& floor);

/// Up to two significant digits. REQUIRES: value > 0.
double rounded_up(double value);

}  // namespace txgate::replay
