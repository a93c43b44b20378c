// What a set of throttle buckets amounts to, for the operator who wrote it.
#pragma once

#include "policy/throttles.hpp"

namespace txgate {

/// The limits on one operation when nothing else is sent.
struct OperationLimits {
    std::string operation;
    bool high_volume = false;
    double per_second = 0;
    std::string rate_bucket;
    /// At one instant, from empty buckets.
    std::int64_t burst = 0;
    std::string burst_bucket;
};

/// In order of name, with the high-volume limits last.
std::vector<OperationLimits> operation_limits(const ThrottleOptions& options);

/// A sentence for each name that looks misspelt.
std::vector<std::string> misspelt_operations(const std::vector<BucketDefinition>& buckets);

/// The same, and one for each EVM operation that no bucket lists.
std::vector<std::string> throttle_warnings(const std::vector<BucketDefinition>& buckets);

}  // namespace txgate
