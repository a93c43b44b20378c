#include "policy/virtual_gas.hpp"

#include <cmath>

namespace txgate {
namespace {

constexpr double kMaxCheapPriceFactor = 4;
constexpr double kBytesPerSizeStep = 25'000;
/// Stands in for a product of factors that is infinite.
constexpr double kFallbackFactor = 1900;

double cheap_price_factor(const Amount& price, const ChainHead& head) {
    if (!head.fee_market || price >= head.avg_gas_price) {
        return 1;
    }
    if (price < head.min_gas_price) {
        return kMaxCheapPriceFactor;
    }
    const double shortfall = to_double(difference(head.avg_gas_price, price));
    const double range = to_double(head.avg_gas_price) - to_double(head.min_gas_price);
    return std::min(kMaxCheapPriceFactor, 1 + (3 * (shortfall / range)));
}

double replacement_factor(const Amount& price, const Amount& replaced_price) {
    if (price == 0 || replaced_price == 0) {
        return 1;
    }
    return 1 + (1 / (to_double(price) / to_double(replaced_price)));
}

}  // namespace

Cost virtual_gas_cost(const TxFacts& tx, const ChainHead& head) {
    const Amount price = tx.bid.price(head.min_gas_price);
    const auto gas = static_cast<double>(tx.gas);
    const std::uint64_t sent_count = std::min(tx.pending_nonce, UINT64_MAX - 1) + 1;

    CostFactors f;
    f.nonce = tx.nonce == tx.pending_nonce ? 1 : 2;
    f.cheap_price = cheap_price_factor(price, head);
    f.young_account = 1 + (4 / static_cast<double>(sent_count));
    f.size = 1 + (static_cast<double>(tx.size_bytes) / kBytesPerSizeStep);
    if (tx.replaced) {
        f.replacement = replacement_factor(price, tx.replaced->price(head.min_gas_price));
    }
    if (tx.gas != 0) {
        f.gas_share = 1 + ((4 * gas) / static_cast<double>(head.gas_limit));
    }
    const double cost =
        gas * (f.nonce * f.cheap_price * f.young_account * f.size * f.replacement * f.gas_share);
    return {std::isfinite(cost) ? cost : gas * kFallbackFactor, f};
}

}  // namespace txgate
