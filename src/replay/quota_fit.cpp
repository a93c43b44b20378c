#include "replay/quota_fit.hpp"

#include <fmt/core.h>

#include <cmath>

#include "base/text.hpp"
#include "policy/quota.hpp"
#include "policy/virtual_gas.hpp"

namespace txgate::replay {
namespace {

constexpr std::array kBurstChoicesSeconds{20.0, 50.0, 100.0, 200.0, 500.0, 1000.0, 2000.0};
constexpr double kAttackSeconds = 600;
constexpr std::size_t kMaxOverrides = 20;
/// A sender with fewer is no regular, and the next one like it will have another address.
constexpr std::size_t kLeastHeavyTransactions = 20;
constexpr double kLeastRefill = 1e-4;
constexpr double kMostRefill = 1e4;

struct Spending {
    TimeMs time_ms;
    double cost;
    std::uint64_t block_gas_limit;
    bool has_sent;
    bool is_first;
};

/// Leaves out what a new account saves from being funded, which a gate need not have seen.
bool admits(const std::vector<Spending>& history, double refill, double burst_seconds) {
    std::optional<Quota> quota;
    for (const Spending& spending : history) {
        const QuotaLimits limits =
            quota_limits({true, refill, burst_seconds}, spending.block_gas_limit);
        ChargeTerms terms{spending.cost, true, std::nullopt};
        // The cleaner may have forgotten a full account.
        if (!quota || refilled(*quota, limits, spending.time_ms).balance >= limits.cap) {
            quota = {opening_balance(spending.has_sent, limits, limits.cap), spending.time_ms};
            terms.first_allowance = spending.is_first ? std::optional(limits.cap) : std::nullopt;
        }
        quota = refilled(*quota, limits, spending.time_ms);
        const std::optional<double> balance = balance_after_charge(quota->balance, limits, terms);
        if (!balance) {
            return false;
        }
        quota->balance = *balance;
    }
    return true;
}

double least_refill(const std::vector<Spending>& history, double burst_seconds, double at_least) {
    if (admits(history, at_least, burst_seconds)) {
        return at_least;
    }
    double too_low = at_least;
    double enough = kMostRefill;
    while (enough > too_low * 1.01) {
        const double middle = std::sqrt(too_low * enough);
        (admits(history, middle, burst_seconds) ? enough : too_low) = middle;
    }
    return enough;
}

using Histories = std::map<Address, std::vector<Spending>>;

QuotaFit fit_for_burst(const Histories& histories, double burst_seconds, double margin,
                       const QuotaFloor& floor) {
    double needed = kLeastRefill;
    std::vector<std::pair<double, Address>> heavy;
    for (const auto& [sender, history] : histories) {
        if (history.size() < kLeastHeavyTransactions) {
            needed = least_refill(history, burst_seconds, needed);
        } else {
            heavy.emplace_back(least_refill(history, burst_seconds, kLeastRefill), sender);
        }
    }
    std::ranges::sort(heavy, std::greater());
    if (const std::size_t most = std::min(kMaxOverrides, 1 + (histories.size() / 100));
        heavy.size() > most) {
        needed = std::max(needed, heavy[most].first);
        heavy.resize(most);
    }
    QuotaFit fit{
        rounded_up(std::max({needed * margin, floor.refill_per_second, floor.cap / burst_seconds})),
        burst_seconds,
        {}};
    for (const auto& [refill, sender] : heavy) {
        if (refill * margin > fit.refill_blocks_per_second) {
            fit.overrides[sender] = rounded_up(refill * margin / fit.refill_blocks_per_second);
        }
    }
    return fit;
}

}  // namespace

QuotaFit fit_quota(const Recording& recording, std::span<const Recording::Entry> entries,
                   double margin, const QuotaFloor& floor) {
    Histories histories;
    for (const auto& [time_ms, head_index, tx] : entries) {
        const ChainHead& head = recording.heads[head_index];
        histories[tx.from].push_back({time_ms, virtual_gas_cost(tx, head).virtual_gas,
                                      head.gas_limit, tx.pending_nonce != 0,
                                      tx.pending_nonce == 0 && tx.nonce == 0});
    }
    const auto allowance = [](const QuotaFit& fit) {
        return fit.refill_blocks_per_second * (fit.burst_seconds + kAttackSeconds);
    };
    std::optional<QuotaFit> best;
    for (const double burst_seconds : kBurstChoicesSeconds) {
        QuotaFit fit = fit_for_burst(histories, burst_seconds, margin, floor);
        if (!best || allowance(fit) < allowance(*best)) {
            best = std::move(fit);
        }
    }
    return *best;
}

double rounded_up(double value) {
    const double step = std::pow(10, std::floor(std::log10(value)) - 1);
    // Through text, so that it prints as two digits too.
    return parse_double(fmt::format("{:.2g}", std::ceil((value / step) - 1e-9) * step))
        .value_or(value);
}

}  // namespace txgate::replay
