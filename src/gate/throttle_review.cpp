#include "gate/throttle_review.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace txgate {
namespace {

/// Names are open, so these serve only to spot a slip.
const std::vector<std::string_view> kCommonNames{"CryptoTransfer",
                                                 "Transfer",
                                                 "ContractCall",
                                                 "ContractCreate",
                                                 "BlobTransaction",
                                                 "SetCodeTransaction",
                                                 "EthereumTransaction",
                                                 "HookDispatch",
                                                 "ContractCallLocal",
                                                 "ContractUpdate",
                                                 "ContractDelete",
                                                 "CryptoCreate",
                                                 "CryptoUpdate",
                                                 "CryptoDelete",
                                                 "ConsensusCreateTopic",
                                                 "ConsensusUpdateTopic",
                                                 "ConsensusDeleteTopic",
                                                 "ConsensusSubmitMessage",
                                                 "TokenCreate",
                                                 "TokenUpdate",
                                                 "TokenMint",
                                                 "eth_call",
                                                 "eth_estimateGas",
                                                 "eth_getLogs",
                                                 "eth_getBalance",
                                                 "eth_getCode",
                                                 "eth_getStorageAt",
                                                 "eth_getTransactionCount",
                                                 "eth_getTransactionReceipt",
                                                 "eth_getBlockByNumber"};

/// How many groups list each name.
using NameCounts = std::map<std::string_view, std::size_t>;

NameCounts count_names(const std::vector<BucketDefinition>& buckets) {
    NameCounts counts;
    for (const BucketDefinition& bucket : buckets) {
        for (const ThrottleGroup& group : bucket.groups) {
            for (const std::string& operation : group.operations) {
                ++counts[operation];
            }
        }
    }
    return counts;
}

std::optional<std::string_view> likely_meant(std::string_view name, const NameCounts& counts) {
    if (std::find(kCommonNames.begin(), kCommonNames.end(), name) != kCommonNames.end()) {
        return std::nullopt;
    }
    if (const std::string_view common = nearest(name, kCommonNames);
        edit_distance(name, common) <= 2) {
        return common;
    }
    for (const auto& [other, count] : counts) {
        // Hedera has names that differ only by a plural.
        const bool is_plural = name == std::string(other) + "s" || other == std::string(name) + "s";
        if (other != name && count >= counts.at(name) && name.size() > 5 && !is_plural &&
            edit_distance(name, other) <= 1) {
            return other;
        }
    }
    return std::nullopt;
}

}  // namespace

std::vector<OperationLimits> operation_limits(const ThrottleOptions& options) {
    std::set<std::pair<bool, std::string>> listed;
    for (const BucketDefinition& bucket : options.buckets) {
        for (const ThrottleGroup& group : bucket.groups) {
            for (const std::string& operation : group.operations) {
                listed.emplace(bucket.high_volume, operation);
            }
        }
    }
    OperationNames names;
    const Throttles throttles(options, names);
    std::vector<OperationLimits> result;
    for (const auto& [high_volume, operation] : listed) {
        OperationLimits limits{operation, high_volume, std::numeric_limits<double>::infinity(),
                               "",        INT64_MAX,   ""};
        for (const auto& [bucket, cost] : throttles.charges(names.define(operation), high_volume)) {
            const BucketSize& size = throttles.size(bucket);
            const double per_second =
                static_cast<double>(size.leak_per_ns * kSecondNs) / static_cast<double>(cost);
            if (per_second < limits.per_second) {
                limits.per_second = per_second;
                limits.rate_bucket = options.buckets[bucket].name;
            }
            if (size.capacity / cost < limits.burst) {
                limits.burst = size.capacity / cost;
                limits.burst_bucket = options.buckets[bucket].name;
            }
        }
        result.push_back(std::move(limits));
    }
    return result;
}

std::vector<std::string> misspelt_operations(const std::vector<BucketDefinition>& buckets) {
    const NameCounts counts = count_names(buckets);
    std::vector<std::string> warnings;
    for (const auto& [name, count] : counts) {
        if (const auto meant = likely_meant(name, counts)) {
            warnings.push_back(
                fmt::format("{} looks misspelt. Did you mean {}?", quote(name), quote(*meant)));
        }
    }
    return warnings;
}

std::vector<std::string> throttle_warnings(const std::vector<BucketDefinition>& buckets) {
    const NameCounts counts = count_names(buckets);
    std::vector<std::string> warnings = misspelt_operations(buckets);
    for (const std::string_view name : {"CryptoTransfer", "ContractCall", "ContractCreate"}) {
        if (!counts.contains(name)) {
            warnings.push_back(fmt::format(
                "No bucket lists {}, so it passes unlimited, or with compat is refused.", name));
        }
    }
    return warnings;
}

}  // namespace txgate
