#include "gateway/routes.hpp"

#include "base/text.hpp"

namespace txgate::gateway {
namespace {

const std::map<std::string, MethodKind>& open_by_default() {
    static const auto methods = [] {
        std::map<std::string, MethodKind> kinds{
            {"eth_sendRawTransaction", MethodKind::kSend},
            {"eth_sendRawTransactionConditional", MethodKind::kSend},
            {"eth_sendRawTransactionSync", MethodKind::kSyncSend},
            {"eth_gasPrice", MethodKind::kGasPrice},
            {"eth_maxPriorityFeePerGas", MethodKind::kTip},
            {"eth_subscribe", MethodKind::kSubscribe},
            {"eth_unsubscribe", MethodKind::kUnsubscribe},
            {"txgate_fee", MethodKind::kFee},
            {"txgate_quota", MethodKind::kQuota}};
        for (const char* query : {"eth_blobBaseFee",
                                  "eth_blockNumber",
                                  "eth_call",
                                  "eth_chainId",
                                  "eth_config",
                                  "eth_createAccessList",
                                  "eth_estimateGas",
                                  "eth_feeHistory",
                                  "eth_getBalance",
                                  "eth_getBlockByHash",
                                  "eth_getBlockByNumber",
                                  "eth_getBlockReceipts",
                                  "eth_getBlockTransactionCountByHash",
                                  "eth_getBlockTransactionCountByNumber",
                                  "eth_getCode",
                                  "eth_getFilterChanges",
                                  "eth_getFilterLogs",
                                  "eth_getLogs",
                                  "eth_getProof",
                                  "eth_getRawTransactionByHash",
                                  "eth_getStorageAt",
                                  "eth_getTransactionByBlockHashAndIndex",
                                  "eth_getTransactionByBlockNumberAndIndex",
                                  "eth_getTransactionByHash",
                                  "eth_getTransactionCount",
                                  "eth_getTransactionReceipt",
                                  "eth_getUncleByBlockHashAndIndex",
                                  "eth_getUncleByBlockNumberAndIndex",
                                  "eth_getUncleCountByBlockHash",
                                  "eth_getUncleCountByBlockNumber",
                                  "eth_newBlockFilter",
                                  "eth_newFilter",
                                  "eth_newPendingTransactionFilter",
                                  "eth_protocolVersion",
                                  "eth_simulateV1",
                                  "eth_syncing",
                                  "eth_uninstallFilter",
                                  "net_listening",
                                  "net_peerCount",
                                  "net_version",
                                  "web3_clientVersion",
                                  "web3_sha3"}) {
            kinds.emplace(query, MethodKind::kQuery);
        }
        return kinds;
    }();
    return methods;
}

using Segments = std::vector<std::string_view>;

Segments segments_of(std::string_view path) {
    Segments segments = split(path, '/');
    std::erase(segments, "");
    return segments;
}

// Both give 0 for no match, and more for a closer one.
std::size_t closeness(std::string_view pattern, const std::string& method) {
    if (pattern.ends_with('*')) {
        return method.starts_with(pattern.substr(0, pattern.size() - 1)) ? pattern.size() : 0;
    }
    return pattern == method ? SIZE_MAX : 0;
}

std::size_t closeness(std::string_view pattern, const Segments& path) {
    std::size_t score = 1;
    std::size_t at = 0;
    for (const std::string_view wanted : segments_of(pattern)) {
        if (wanted == "**") {
            return score;
        }
        if (at == path.size() || (wanted != "*" && wanted != path[at])) {
            return 0;
        }
        score += wanted == "*" ? 2U : 4U;
        ++at;
    }
    return at == path.size() ? score + 1 : 0;
}

template <typename Subject>
std::size_t closest(const Names& patterns, const Subject& subject) {
    std::size_t best = 0;
    for (const std::string& pattern : patterns) {
        best = std::max(best, closeness(pattern, subject));
    }
    return best;
}

template <typename Subject>
std::string_view group_of(const GatewayConfig& config, Names LimiterGroup::*patterns,
                          const Subject& subject) {
    std::string_view chosen = kGeneralGroup;
    std::size_t best = 0;
    for (const auto& [name, group] : config.groups) {
        if (const std::size_t score = closest(group.*patterns, subject); score > best) {
            best = score;
            chosen = name;
        }
    }
    return chosen;
}

}  // namespace

Routes::Routes(const GatewayConfig& config, std::map<std::string, OperationId> operations)
    : config_(config), operations_(std::move(operations)) {
    for (const auto& [name, kind] : open_by_default()) {
        usual_methods_.emplace(name, work_out(name));
    }
}

MethodRoute Routes::method(const std::string& name) const {
    const auto usual = usual_methods_.find(name);
    return usual != usual_methods_.end() ? usual->second : work_out(name);
}

MethodKind Routes::kind_of(const std::string& name) const {
    if (closest(config_.deny_methods, name) > 0) {
        return MethodKind::kClosed;
    }
    if (const auto known = open_by_default().find(name); known != open_by_default().end()) {
        return known->second;
    }
    if (config_.raw_send_methods.contains(name)) {
        return name.ends_with("Sync") ? MethodKind::kSyncSend : MethodKind::kSend;
    }
    // A node may trim or fold a name, and a subscription would take over a shared connection.
    const bool is_plain = std::ranges::all_of(name, [](char c) { return c > ' ' && c <= '~'; });
    const bool may_open = is_plain && !looks_like_a_send(name) &&
                          to_lower(name).find("subscribe") == std::string::npos;
    return may_open && closest(config_.allow_methods, name) > 0 ? MethodKind::kQuery
                                                                : MethodKind::kClosed;
}

MethodRoute Routes::work_out(const std::string& name) const {
    const UsageConfig& usage = config_.usage;
    MethodRoute route{kind_of(name), usage.default_cost,
                      group_of(config_, &LimiterGroup::methods, name)};
    if (route.kind == MethodKind::kClosed) {
        route.cost = usage.invalid_cost;
    } else if (const auto cost = usage.costs.find(name); cost != usage.costs.end()) {
        route.cost = static_cast<std::uint64_t>(cost->second);
    } else if (route.is_send()) {
        route.cost = usage.send_cost;
    }
    if (const auto operation = operations_.find(name); operation != operations_.end()) {
        route.operation = operation->second;
    }
    return route;
}

PathRoute Routes::path(std::string_view target) const {
    if (config_.proxy_paths.empty() || !target.starts_with('/')) {
        return {};
    }
    const std::string path = percent_decoded(target.substr(0, target.find_first_of("?#")));
    const Segments segments = segments_of(path);
    if (std::ranges::any_of(
            segments, [](std::string_view segment) { return segment == "." || segment == ".."; })) {
        return {};
    }
    return {closest(config_.proxy_paths, segments) > 0, closest(config_.send_paths, segments) > 0,
            group_of(config_, &LimiterGroup::paths, segments)};
}

}  // namespace txgate::gateway
