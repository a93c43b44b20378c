// Derives the average gas price and the fee-market flag from imported blocks.
#pragma once

#include <array>
#include <deque>
#include <optional>

#include "base/facts.hpp"

namespace txgate {

enum class PriceAverage {
    /// The lower quartile of the last 512 transactions.
    kPlain,
    /// The same, with each transaction weighted by the gas it used.
    kWeighted,
};

class PriceTracker {
public:
    explicit PriceTracker(PriceAverage method) : method_(method) {}

    void add(const MinedBlock& block);

    /// Whether the last 50 blocks were at least 90% full on average.
    [[nodiscard]] bool fee_market() const;

    /// At least 1.1 times the best block's minimum. The quartile is computed on the first read
    /// after every 512 transactions and kept until then, as in RSKj.
    Amount average_price();

private:
    static constexpr std::size_t kWindowTransactions = 512;
    static constexpr std::size_t kWindowBlocks = 50;

    void add_price(const PaidPrice& paid);
    [[nodiscard]] std::optional<Amount> lower_quartile() const;

    PriceAverage method_;
    std::array<double, kWindowBlocks> fullness_{};
    std::uint64_t block_count_ = 0;
    std::deque<PaidPrice> window_;
    std::uint64_t price_count_ = 0;
    std::optional<Amount> cached_quartile_;
    Amount last_min_price_ = 20'000'000'000;
    std::optional<Amount> best_min_price_;
};

}  // namespace txgate
