// The gas price that a transaction must reach, given the load.
#pragma once

#include <optional>
#include <vector>

#include "policy/load_driver.hpp"

namespace txgate {

struct FeeOptions {
    bool enabled = true;
    Amount min_gas_price;
    LoadOptions load;
};

/// What full throttles add to the price.
struct Congestion {
    std::uint64_t multiplier = 1;
    /// When the multiplier would be 1 again, with no more traffic.
    TimeMs ends_at_ms = 0;

    bool operator==(const Congestion&) const = default;
};

/// Prices worked out once for a head and a state of load, so that a decision only compares.
class FeeFloor {
public:
    FeeFloor() = default;
    FeeFloor(const FeeOptions& options, const Amount& block_min_price, const LoadDriver& load,
             const Congestion& congestion);

    [[nodiscard]] const Amount& required(bool privileged) const {
        return now_.required(privileged);
    }

    /// Whether a price would pass if the local factor fell by one step.
    [[nodiscard]] bool passes_next_lower(const Amount& price, bool privileged) const {
        return price >= next_lower_.required(privileged);
    }

    /// When a refused price would pass if all load ended now; none if it never would.
    [[nodiscard]] std::optional<TimeMs> passes_at_ms(const Amount& price, bool privileged) const;

private:
    struct Step {
        Amount ordinary;
        Amount discounted;
        TimeMs from_ms = 0;

        [[nodiscard]] const Amount& required(bool privileged) const {
            return privileged ? discounted : ordinary;
        }
    };

    Step now_;
    Step next_lower_;
    /// The floor step by step, down to rest.
    std::vector<Step> relief_;
};

}  // namespace txgate
