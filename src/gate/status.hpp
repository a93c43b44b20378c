// How a gate is doing, as JSON and as Prometheus metrics.
#pragma once

#include "gate/service.hpp"

namespace txgate {

struct GateStatus {
    bool live = false;
    Outlook outlook;
    /// Since the gate started.
    Counters counters;
    std::uint64_t accounts = 0;
    std::uint64_t evictions = 0;
    std::optional<StoreHealth> store;
    std::optional<FleetStatus> fleet;
};

GateStatus read_status(GateService& service, TimeMs at_ms);

json::Object to_json(const RuleCounts& counts);
json::Object to_json(const GateStatus& status);
std::string to_prometheus_text(const GateStatus& status);

}  // namespace txgate
