#include "gate/exposition.hpp"
#include "gate/status.hpp"

namespace txgate {

std::string to_prometheus_text(const GateStatus& status) {
    const Counters& counters = status.counters;
    const LoadFactors& factors = status.outlook.conditions.load.factors;
    Exposition out;
    const auto add_by_rule = [&](const std::string& name, const char* help,
                                 const RuleCounts& counts) {
        for (const Rule rule : kRules) {
            out.add(name, help, counts[rule], {{"rule", std::string(rule_name(rule))}});
        }
    };
    out.add("admitted_total", "Transactions that passed every rule or were exempt.",
            counters.admitted);
    out.add("exempt_total", "Transactions from exempt senders.", counters.exempt);
    out.add("undone_total", "Admissions that the host undid.", counters.undone);
    add_by_rule("refused_total", "Transactions refused.", counters.refused);
    add_by_rule("would_refuse_total", "Transactions admitted only because of a dry run.",
                counters.would_refuse);
    for (const auto& [source, factor] : {std::pair("local", factors.local),
                                         {"remote", factors.remote},
                                         {"cluster", factors.cluster}}) {
        out.add("load_factor", "Load as a multiplier of the price.",
                static_cast<double>(factor) / kLoadBase, {{"source", source}});
    }
    out.add("required_gas_price_wei", "The gas price that an ordinary client must pay.",
            to_double(status.outlook.rules->required_price(false)));
    out.add("congestion_multiplier", "What full throttles multiply the price by.",
            status.outlook.conditions.congestion.multiplier);
    const ThrottleUse& use = status.outlook.throttles;
    for (const auto& [bucket, share] : use.buckets) {
        out.add("throttle_used_ratio", "How full a throttle bucket is.", share,
                {{"bucket", bucket}});
    }
    for (const auto& [stage, share] :
         {std::pair("admission", use.gas), {"execution", use.execution_gas}}) {
        if (share) {
            out.add("gas_throttle_used_ratio", "How full a gas throttle is.", *share,
                    {{"stage", stage}});
        }
    }
    out.add("accounts", "Accounts in the table.", status.accounts);
    out.add("evictions_total", "Accounts evicted from a full table.", status.evictions);
    if (status.fleet) {
        out.add("cluster_connected", "1 while quotas are shared through Redis.",
                status.fleet->redis.error.empty());
        out.add("cluster_outages_total", "Times that Redis became unavailable.",
                status.fleet->redis.outages);
        out.add("cluster_local_decisions_total",
                "Decisions made from local quotas, for want of Redis.",
                status.fleet->local_decisions);
        out.add("cluster_members", "Live members of the fleet.", status.fleet->members.size());
    }
    if (status.store) {
        out.add("store_healthy", "1 while the state directory can be written.",
                status.store->error.empty());
        out.add("store_flushes_total", "Batches written to the state directory.",
                status.store->flushes);
        out.add("store_failures_total", "Batches that could not be written.",
                status.store->failures);
    }
    return out.text();
}

}  // namespace txgate
