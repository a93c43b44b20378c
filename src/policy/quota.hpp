// One account's quota: a balance of virtual gas that refills with time, up to a cap.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "base/time.hpp"

namespace txgate {

struct QuotaOptions {
    bool enabled = true;
    double refill_blocks_per_second = 0.9;
    double burst_seconds = 2000;
    std::uint64_t max_accounts = 400'000;
    /// 0 turns the cleaner off.
    std::uint64_t cleaner_period_minutes = 30;
    /// Stands in for the block gas limit until the first head is known.
    std::uint64_t assumed_gas_limit = 30'000'000;
};

struct QuotaLimits {
    double refill_per_second = 0;
    double cap = 0;

    [[nodiscard]] QuotaLimits times(double multiplier) const {
        return {refill_per_second * multiplier, cap * multiplier};
    }
};

QuotaLimits quota_limits(const QuotaOptions& options, std::uint64_t block_gas_limit);

struct Quota {
    /// Negative while the account is in debt.
    double balance = 0;
    TimeMs stamp_ms = 0;

    bool operator==(const Quota&) const = default;
};

/// A time before the stamp adds nothing and leaves the stamp where it is.
inline Quota refilled(const Quota& quota, const QuotaLimits& limits, TimeMs now_ms) {
    const TimeMs stamp_ms = std::max(now_ms, quota.stamp_ms);
    const double seconds = static_cast<double>(stamp_ms - quota.stamp_ms) / 1000;
    return {std::min(limits.cap, quota.balance + (seconds * limits.refill_per_second)), stamp_ms};
}

/// The time from the stamp until the balance reaches `wanted`; none if it never will.
std::optional<TimeMs> wait_for_balance(const Quota& quota, const QuotaLimits& limits,
                                       double wanted);

/// The moment at which an account that has only refilled since would have been empty.
double empty_at_ms(const Quota& quota, const QuotaLimits& limits);

/// The least that any forgotten account would hold now, if none was empty later than
/// `forgotten_empty_at_ms`. Opening an unknown account with no more than this hands out no credit.
double forgotten_balance(double forgotten_empty_at_ms, const QuotaLimits& limits, TimeMs now_ms);

/// An account that has never sent gets one second of refill, and an established one the cap.
double opening_balance(bool has_sent, const QuotaLimits& limits, double forgotten_balance);

struct ChargeTerms {
    double cost = 0;
    /// Whether a full quota may pay a cost above the cap by going into debt.
    bool allow_debt = true;
    /// Set for an account's very first transaction, which may cost more than the opening balance:
    /// the result of forgotten_balance().
    std::optional<double> first_allowance;
};

/// The balance after paying, or none if the quota refuses.
std::optional<double> balance_after_charge(double balance, const QuotaLimits& limits,
                                           const ChargeTerms& terms);

/// The time from the stamp until a refused cost would be paid; none if it never will.
std::optional<TimeMs> wait_for_charge(const Quota& quota, const QuotaLimits& limits,
                                      const ChargeTerms& terms);

}  // namespace txgate
