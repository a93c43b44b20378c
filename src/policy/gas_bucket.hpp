// A bucket that holds one second of gas and drains in one second.
#pragma once

#include <algorithm>
#include <optional>

#include "base/time.hpp"

namespace txgate {

struct GasBucket {
    std::int64_t gas_per_second = 0;
    /// Above 9.2e9 gas a second, leak too little, as Hedera does.
    bool compat = false;
    std::int64_t level = 0;
    TimeNs last_ns = 0;

    /// A time before the last one counts as that one. Each leak is rounded down.
    void leak(TimeNs now_ns);

    /// Takes all of it or nothing.
    bool reserve(std::uint64_t gas);

    void refund(std::uint64_t gas) {
        level -= static_cast<std::int64_t>(std::min(gas, static_cast<std::uint64_t>(level)));
    }

    /// The time from the last leak until this much fits; none if it never will.
    [[nodiscard]] std::optional<TimeNs> wait_ns(std::uint64_t gas) const;

private:
    [[nodiscard]] std::int64_t leaked_in(TimeNs elapsed_ns) const;
};

}  // namespace txgate
