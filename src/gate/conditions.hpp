// What a gate knows besides its accounts. It is stored, so that a restart changes no decision.
#pragma once

#include <string>

#include "json/reader.hpp"
#include "json/writer.hpp"
#include "policy/fee_floor.hpp"
#include "policy/steady_time.hpp"

namespace txgate {

struct Conditions {
    /// Quotas last long, so they can wait out a long step back, and give no credit for it. The
    /// limits that all senders share last seconds, and would refuse everyone while they waited.
    static constexpr TimeMs kQuotaPatienceMs = kHourMs;
    static constexpr TimeMs kLoadPatienceMs = 10 * kSecondMs;

    std::optional<ChainHead> head;
    SteadyTime quota_time;
    SteadyTime load_time;
    LoadDriver load;
    /// As the throttles showed it when the clock last moved. They store it themselves.
    Congestion congestion;
    /// On the quota clock. 0 until the first decision.
    TimeMs last_clean_ms = 0;
    /// The block gas limit at the latest decision, which the cleaner uses with `compat`.
    std::optional<std::uint64_t> last_decision_gas_limit;
    /// See AccountTable. Minus infinity is stored as none.
    std::optional<double> forgotten_empty_at_ms;
};

/// The abandoned timelines, then the current one.
json::Array to_json(const SteadyTime& time);
SteadyTime steady_time_from_json(const json::Value& list);

json::Object to_json(const ChainHead& head);
ChainHead head_from_json(const json::Value& head);

std::string to_json(const Conditions& conditions);

/// Throws InputError.
Conditions conditions_from_json(std::string_view text);

}  // namespace txgate
