#include "replay/timeline.hpp"

#include <cmath>

namespace txgate::replay {

void Timeline::Bin::merge(const Bin& other) {
    admitted += other.admitted;
    for (const Rule rule : kRules) {
        refused[rule] += other.refused[rule];
    }
    factors = {std::max(factors.local, other.factors.local),
               std::max(factors.remote, other.factors.remote),
               std::max(factors.cluster, other.factors.cluster)};
    required_price_wei = std::max(required_price_wei, other.required_price_wei);
}

void Timeline::widen_bins() {
    bin_ms *= 2;
    std::vector<Bin> wide((bins.size() + 1) / 2);
    for (std::size_t i = 0; i < bins.size(); ++i) {
        wide[i / 2].merge(bins[i]);
    }
    bins = std::move(wide);
    for (auto& [address, account] : followed) {
        for (const auto& [bin, share] : std::exchange(account.lowest_share, {})) {
            double& lowest = account.lowest_share.try_emplace(bin / 2, share).first->second;
            lowest = std::min(lowest, share);
        }
    }
}

Timeline::Followed* Timeline::follow(const SenderTally& sender) {
    if (followed.size() == kMaxFollowed && !followed.contains(sender.address)) {
        if (sender.virtual_gas <= lightest_followed_gas_) {
            return nullptr;
        }
        const auto lightest = std::ranges::min_element(
            followed, {}, [](const auto& item) { return item.second.virtual_gas; });
        lightest_followed_gas_ = lightest->second.virtual_gas;
        if (sender.virtual_gas <= lightest_followed_gas_) {
            return nullptr;
        }
        followed.erase(lightest);
    }
    Followed& account = followed[sender.address];
    account.virtual_gas = sender.virtual_gas;
    return &account;
}

void Timeline::add(TimeMs time_ms, const Verdict& verdict, const Rules& rules,
                   const SenderTally& sender) {
    start_ms = bins.empty() ? time_ms : start_ms;
    const TimeMs offset_ms = std::max<TimeMs>(0, time_ms - start_ms);
    while (offset_ms / bin_ms >= static_cast<TimeMs>(kMaxBins)) {
        widen_bins();
    }
    const auto index = static_cast<std::size_t>(offset_ms / bin_ms);
    bins.resize(std::max(bins.size(), index + 1));
    Bin one{0, {}, rules.load_factors, to_double(verdict.required_price.value_or(0))};
    ++(verdict.rule ? one.refused[*verdict.rule] : one.admitted);
    bins[index].merge(one);

    if (verdict.cost) {
        const double decades = std::clamp(std::log10(verdict.cost->virtual_gas + 1), 4.0, 12.0);
        ++costs[static_cast<int>(decades * kCostBinsPerDecade)][verdict.rule ? 1 : 0];
    }
    if (Followed* account = verdict.balance ? follow(sender) : nullptr) {
        const double share = std::max(0.0, *verdict.balance) /
                             std::max(1.0, rules.quota.limits_for(sender.address).cap);
        double& lowest = account->lowest_share.try_emplace(index, share).first->second;
        lowest = std::min(lowest, share);
    }
}

}  // namespace txgate::replay
