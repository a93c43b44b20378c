#include "gate/conditions.hpp"

namespace txgate {
namespace {

json::Object write(const Traffic& traffic) {
    return json::Object()
        .add("transactions", traffic.transactions)
        .add("bytes", traffic.bytes)
        .add("gas", traffic.gas);
}

Traffic read_traffic(const json::Value& traffic) {
    return {traffic["transactions"].number(), traffic["bytes"].number(), traffic["gas"].number()};
}

json::Array write(const LoadReports& reports) {
    json::Array list;
    for (const auto& [peer, report] : reports.by_peer()) {
        list.add(json::Object()
                     .add("peer", peer)
                     .add("factor", report.factor)
                     .add("time_ms", report.time_ms));
    }
    return list;
}

LoadReports read_reports(const json::Value& list) {
    LoadReports reports;
    for (const json::Value& report : list) {
        reports.add(report["peer"].string(),
                    {report["factor"].uint32(), report["time_ms"].int64()});
    }
    return reports;
}

json::Object write(const LoadDriver& load) {
    return json::Object()
        .add("local", load.factors.local)
        .add("remote", load.factors.remote)
        .add("cluster", load.factors.cluster)
        .add("raising", load.factors.raising)
        .add("remote_reports", write(load.remote_reports))
        .add("cluster_reports", write(load.cluster_reports))
        .add("second", load.second)
        .add("admitted", write(load.meter.admitted))
        .add("nearly_admitted", write(load.meter.nearly_admitted))
        .add("host_overloaded", load.host_overloaded)
        .add("host_overloaded_this_second", load.host_overloaded_this_second)
        .add("held_seconds", load.held_seconds);
}

LoadDriver read_load(const json::Value& source) {
    LoadDriver load;
    load.factors = {source["local"].uint32(), source["remote"].uint32(), source["cluster"].uint32(),
                    source["raising"].boolean()};
    load.remote_reports = read_reports(source["remote_reports"]);
    load.cluster_reports = read_reports(source["cluster_reports"]);
    load.second = source["second"].int64();
    load.meter = {read_traffic(source["admitted"]), read_traffic(source["nearly_admitted"])};
    load.host_overloaded = source["host_overloaded"].boolean();
    load.host_overloaded_this_second = source["host_overloaded_this_second"].boolean();
    load.held_seconds = source["held_seconds"].uint64();
    return load;
}

}  // namespace

json::Array to_json(const SteadyTime& time) {
    std::vector<SteadyTime::Timeline> timelines = time.abandoned;
    timelines.push_back(time.current);
    json::Array list;
    for (const auto& [caller_ms, offset_ms] : timelines) {
        list.add(json::Object().add("caller_ms", caller_ms).add("offset_ms", offset_ms));
    }
    return list;
}

SteadyTime steady_time_from_json(const json::Value& list) {
    SteadyTime time;
    for (const json::Value& timeline : list) {
        time.current = {timeline["caller_ms"].int64(), timeline["offset_ms"].int64()};
        time.abandoned.push_back(time.current);
    }
    if (!time.abandoned.empty()) {
        time.abandoned.pop_back();
    }
    return time;
}

json::Object to_json(const ChainHead& head) {
    return json::Object()
        .add("number", head.number)
        .add("gas_limit", head.gas_limit)
        .add("min_gas_price", head.min_gas_price)
        .add("avg_gas_price", head.avg_gas_price)
        .add("fee_market", head.fee_market);
}

ChainHead head_from_json(const json::Value& head) {
    return {head["number"].uint64(), head["gas_limit"].uint64(), head["min_gas_price"].amount(),
            head["avg_gas_price"].amount(), head["fee_market"].boolean()};
}

std::string to_json(const Conditions& conditions) {
    json::Object object;
    if (conditions.head) {
        object.add("head", to_json(*conditions.head));
    }
    return object.add("quota_time", to_json(conditions.quota_time))
        .add("load_time", to_json(conditions.load_time))
        .add("load", write(conditions.load))
        .add("last_clean_ms", conditions.last_clean_ms)
        .add("last_decision_gas_limit", conditions.last_decision_gas_limit)
        .add("forgotten_empty_at_ms", conditions.forgotten_empty_at_ms)
        .str();
}

Conditions conditions_from_json(std::string_view text) {
    json::Parser parser;
    const json::Value& source = parser.parse(text);
    Conditions conditions;
    if (const json::Value* head = source.find("head")) {
        conditions.head = head_from_json(*head);
    }
    conditions.quota_time = steady_time_from_json(source["quota_time"]);
    conditions.load_time = steady_time_from_json(source["load_time"]);
    conditions.load = read_load(source["load"]);
    conditions.last_clean_ms = source["last_clean_ms"].int64();
    if (const json::Value* gas_limit = source.find("last_decision_gas_limit")) {
        conditions.last_decision_gas_limit = gas_limit->uint64();
    }
    if (const json::Value* empty_at = source.find("forgotten_empty_at_ms")) {
        conditions.forgotten_empty_at_ms = empty_at->number();
    }
    return conditions;
}

}  // namespace txgate
