// What a report plots, in memory that does not grow with the run.
#pragma once

#include "gate/rules.hpp"
#include "replay/summary.hpp"

namespace txgate::replay {

struct Timeline {
    /// When the run outgrows them, each two become one.
    static constexpr std::size_t kMaxBins = 200;
    static constexpr std::size_t kMaxFollowed = 32;
    static constexpr std::size_t kCostBinsPerDecade = 4;

    /// The factors and the price are the highest that a decision in it met.
    struct Bin {
        std::uint64_t admitted = 0;
        RuleCounts refused;
        LoadFactors factors;
        double required_price_wei = 0;

        void merge(const Bin& other);
    };

    /// An account that is among the heaviest so far.
    struct Followed {
        double virtual_gas = 0;
        /// By bin: the lowest share of the cap that it was left with.
        std::map<std::size_t, double> lowest_share;
    };

    /// `sender` already counts this decision.
    void add(TimeMs time_ms, const Verdict& verdict, const Rules& rules, const SenderTally& sender);

    TimeMs start_ms = 0;
    TimeMs bin_ms = 125;
    std::vector<Bin> bins;
    std::map<Address, Followed> followed;
    /// By floor(log10(cost) * kCostBinsPerDecade): admitted, then refused.
    std::map<int, std::array<std::uint64_t, 2>> costs;

private:
    void widen_bins();
    Followed* follow(const SenderTally& sender);

    double lightest_followed_gas_ = 0;
};

}  // namespace txgate::replay
