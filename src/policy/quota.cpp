#include "policy/quota.hpp"

#include <cmath>

namespace txgate {

QuotaLimits quota_limits(const QuotaOptions& options, std::uint64_t block_gas_limit) {
    const double exact = static_cast<double>(block_gas_limit) * options.refill_blocks_per_second;
    // A tiny rate must not round to one that never refills.
    const double refill = exact > 0 ? std::max(1.0, std::round(exact)) : 0;
    return {refill, refill * options.burst_seconds};
}

std::optional<TimeMs> wait_for_balance(const Quota& quota, const QuotaLimits& limits,
                                       double wanted) {
    if (wanted > limits.cap) {
        return std::nullopt;
    }
    if (quota.balance >= wanted) {
        return 0;
    }
    const double estimate_ms = (wanted - quota.balance) / limits.refill_per_second * 1000;
    if (!(estimate_ms < static_cast<double>(kMaxTimeMs))) {
        return std::nullopt;
    }
    // The estimate is rounded differently from a refill, so the refill has the last word.
    auto wait_ms = static_cast<TimeMs>(estimate_ms);
    while (refilled(quota, limits, quota.stamp_ms + wait_ms).balance < wanted) {
        ++wait_ms;
    }
    return wait_ms;
}

double empty_at_ms(const Quota& quota, const QuotaLimits& limits) {
    const double seconds = quota.balance / std::max(limits.refill_per_second, 1e-9);
    return static_cast<double>(quota.stamp_ms) - seconds * 1000;
}

double forgotten_balance(double forgotten_empty_at_ms, const QuotaLimits& limits, TimeMs now_ms) {
    if (std::isinf(forgotten_empty_at_ms)) {
        return limits.cap;
    }
    const double seconds = (static_cast<double>(now_ms) - forgotten_empty_at_ms) / 1000;
    return std::min(limits.cap, seconds * limits.refill_per_second);
}

double opening_balance(bool has_sent, const QuotaLimits& limits, double forgotten_balance) {
    return has_sent ? forgotten_balance : std::min(limits.refill_per_second, forgotten_balance);
}

std::optional<double> balance_after_charge(double balance, const QuotaLimits& limits,
                                           const ChargeTerms& terms) {
    if (balance >= terms.cost || (terms.allow_debt && balance >= limits.cap)) {
        return balance - terms.cost;
    }
    if (terms.first_allowance && *terms.first_allowance >= std::min(terms.cost, limits.cap)) {
        return terms.allow_debt ? std::min(0.0, limits.cap - terms.cost) : 0.0;
    }
    return std::nullopt;
}

std::optional<TimeMs> wait_for_charge(const Quota& quota, const QuotaLimits& limits,
                                      const ChargeTerms& terms) {
    return wait_for_balance(quota, limits,
                            terms.allow_debt ? std::min(terms.cost, limits.cap) : terms.cost);
}

}  // namespace txgate
