#include "gate/status.hpp"

namespace txgate {
namespace {

json::Object load_json(const LoadDriver& load) {
    return json::Object()
        .add("base", kLoadBase)
        .add("factor", load.factors.highest())
        .add("local", load.factors.local)
        .add("remote", load.factors.remote)
        .add("cluster", load.factors.cluster)
        .add("loaded_local", load.factors.loaded_local())
        .add("loaded_cluster", load.factors.loaded_cluster())
        .add("remote_reports", load.remote_reports.by_peer().size())
        .add("cluster_reports", load.cluster_reports.by_peer().size());
}

json::Object counters_json(const Counters& counters) {
    return json::Object()
        .add("admitted", counters.admitted)
        .add("exempt", counters.exempt)
        .add("undone", counters.undone)
        .add("refused_by", to_json(counters.refused))
        .add("would_refuse_by", to_json(counters.would_refuse));
}

json::Object throttles_json(const ThrottleUse& use) {
    json::Array buckets;
    for (const auto& [name, share] : use.buckets) {
        buckets.add(json::Object().add("name", name).add("used", share));
    }
    return json::Object()
        .add("buckets", buckets)
        .add("gas_used", use.gas)
        .add("execution_gas_used", use.execution_gas);
}

json::Object fleet_json(const FleetStatus& fleet) {
    json::Array members;
    for (const FleetMember& member : fleet.members) {
        members.add(json::Object().add("name", member.name).add("factor", member.local_factor));
    }
    const RedisHealth& redis = fleet.redis;
    return json::Object()
        .add("redis", redis.url)
        .add("connected", redis.error.empty())
        .add("error", redis.error.empty() ? std::nullopt : std::optional(redis.error))
        .add("outages", redis.outages)
        .add("local_decisions", fleet.local_decisions)
        .add("members", members);
}

json::Object store_json(const StoreHealth& health) {
    return json::Object()
        .add("healthy", health.error.empty())
        .add("error", health.error.empty() ? std::nullopt : std::optional(health.error))
        .add("flushes", health.flushes)
        .add("failures", health.failures);
}

}  // namespace

GateStatus read_status(GateService& service, TimeMs at_ms) {
    Gate& gate = service.gate();
    return {service.is_live(),
            gate.outlook(at_ms),
            gate.counters(),
            gate.accounts().size(),
            gate.accounts().evictions(),
            service.store_health(),
            service.fleet() != nullptr ? std::optional(service.fleet()->status()) : std::nullopt};
}

json::Object to_json(const RuleCounts& counts) {
    json::Object object;
    for (const Rule rule : kRules) {
        object.add(rule_name(rule), counts[rule]);
    }
    return object;
}

json::Object to_json(const GateStatus& status) {
    const Rules& rules = *status.outlook.rules;
    const Conditions& conditions = status.outlook.conditions;
    return json::Object()
        .add("live", status.live)
        .add("dry_run", rules.config().dry_run)
        .add("compat", rules.config().compat)
        .add("head", conditions.head ? std::optional(to_json(*conditions.head)) : std::nullopt)
        .add("load", load_json(conditions.load))
        .add("congestion_multiplier", conditions.congestion.multiplier)
        .add("throttles", throttles_json(status.outlook.throttles))
        .add("required_gas_price", rules.required_price(false))
        .add("counters", counters_json(status.counters))
        .add("accounts", status.accounts)
        .add("max_accounts", rules.quota.max_accounts)
        .add("evictions", status.evictions)
        .add("cluster", status.fleet ? std::optional(fleet_json(*status.fleet)) : std::nullopt)
        .add("store", status.store ? std::optional(store_json(*status.store)) : std::nullopt);
}

}  // namespace txgate
