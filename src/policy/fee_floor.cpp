#include "policy/fee_floor.hpp"

namespace txgate {

FeeFloor::FeeFloor(const FeeOptions& options, const Amount& block_min_price, const LoadDriver& load,
                   const Congestion& congestion) {
    const Amount reference = std::max(block_min_price, options.min_gas_price);
    const auto step_for = [&](const LoadFactors& factors, std::uint64_t multiplier,
                              TimeMs from_ms) {
        const auto required = [&](bool privileged) {
            const std::uint64_t factor =
                std::max(kLoadBase, factors.charged(privileged, !options.load.compat)) * multiplier;
            // At rest the chain's own minimum is the pool's business: a transaction may wait for
            // the base fee to fall.
            return factor == kLoadBase ? options.min_gas_price
                                       : scale(reference, factor, kLoadBase);
        };
        return Step{required(false), required(true), from_ms};
    };

    std::uint64_t multiplier = congestion.multiplier;
    now_ = step_for(load.factors, multiplier, 0);
    LoadFactors lowered = load.factors;
    lowered.lower();
    next_lower_ = step_for(lowered, multiplier, 0);

    if (load.factors.highest() == kLoadBase && multiplier == 1) {
        return;
    }
    LoadDriver calm = load;
    calm.host_overloaded = calm.host_overloaded_this_second = false;
    calm.meter = {};
    while (calm.factors.highest() > kLoadBase || multiplier > 1) {
        TimeMs from_ms = (calm.second + 1) * kSecondMs;
        if (multiplier > 1 &&
            (congestion.ends_at_ms < from_ms || calm.factors.highest() == kLoadBase)) {
            multiplier = 1;
            from_ms = congestion.ends_at_ms;
        } else {
            calm.fleet_factor -= calm.fleet_factor / 4;
            calm.advance(from_ms, options.load);
        }
        relief_.push_back(step_for(calm.factors, multiplier, from_ms));
    }
}

std::optional<TimeMs> FeeFloor::passes_at_ms(const Amount& price, bool privileged) const {
    for (const Step& step : relief_) {
        if (price >= step.required(privileged)) {
            return step.from_ms;
        }
    }
    return std::nullopt;
}

}  // namespace txgate
