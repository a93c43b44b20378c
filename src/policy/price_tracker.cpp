#include "policy/price_tracker.hpp"

#include <numeric>

namespace txgate {

void PriceTracker::add(const MinedBlock& block) {
    fullness_[block_count_++ % kWindowBlocks] =
        block.gas_target == 0
            ? 0
            : static_cast<double>(block.gas_used) / static_cast<double>(block.gas_target);
    last_min_price_ = block.min_gas_price;
    if (block.best) {
        best_min_price_ = block.min_gas_price;
    }
    for (const PaidPrice& paid : block.prices) {
        if (method_ == PriceAverage::kPlain || paid.gas_used != 0) {
            add_price(paid);
        }
    }
}

void PriceTracker::add_price(const PaidPrice& paid) {
    window_.push_back(paid);
    if (window_.size() > kWindowTransactions) {
        window_.pop_front();
    }
    ++price_count_;
    const bool starts_a_round = method_ == PriceAverage::kPlain
                                    ? price_count_ % kWindowTransactions == 1
                                    : price_count_ % (kWindowTransactions + 1) == 0;
    if (starts_a_round) {
        cached_quartile_.reset();
    }
}

bool PriceTracker::fee_market() const {
    return block_count_ >= kWindowBlocks &&
           std::accumulate(fullness_.begin(), fullness_.end(), 0.0) / kWindowBlocks >= 0.9;
}

Amount PriceTracker::average_price() {
    if (!cached_quartile_) {
        cached_quartile_ = lower_quartile();
    }
    if (!cached_quartile_) {
        return last_min_price_;
    }
    return std::max(*cached_quartile_, scale(best_min_price_.value_or(0), 11, 10));
}

std::optional<Amount> PriceTracker::lower_quartile() const {
    if (method_ == PriceAverage::kPlain && window_.size() < kWindowTransactions) {
        return std::nullopt;
    }
    std::vector<PaidPrice> sorted(window_.begin(), window_.end());
    std::sort(sorted.begin(), sorted.end(),
              [](const PaidPrice& a, const PaidPrice& b) { return a.gas_price < b.gas_price; });
    if (method_ == PriceAverage::kPlain) {
        return sorted[kWindowTransactions / 4].gas_price;
    }
    Amount total_gas;
    for (const PaidPrice& paid : sorted) {
        total_gas = saturating_add(total_gas, paid.gas_used);
    }
    Amount gas_so_far;
    for (const PaidPrice& paid : sorted) {
        gas_so_far = saturating_add(gas_so_far, paid.gas_used);
        if (scale(gas_so_far, 4, 1) >= total_gas) {
            return paid.gas_price;
        }
    }
    return std::nullopt;
}

}  // namespace txgate
