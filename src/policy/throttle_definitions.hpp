// Throttle buckets as an operator defines them, and the exact integers that follow, after Hedera.
#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "base/errors.hpp"

namespace txgate {

/// Operations that each fill their bucket at the same rate.
struct ThrottleGroup {
    std::int64_t milli_ops_per_second = 0;
    std::set<std::string> operations;
};

struct BucketDefinition {
    std::string name;
    std::int64_t burst_ms = 0;
    bool high_volume = false;
    std::vector<ThrottleGroup> groups;
};

/// Its message names the bucket and the cause.
class BucketError : public ConfigError {
public:
    enum class Cause { kNoGroups, kRateNotPositive, kRepeatedOperation, kRateOverflow, kTooLarge };

    BucketError(Cause cause, const BucketDefinition& bucket, const std::string& why);

    [[nodiscard]] Cause cause() const { return cause_; }

private:
    Cause cause_;
};

/// The checks that hold for any capacity split. Throws BucketError.
void check_buckets(const std::vector<BucketDefinition>& buckets);

/// What an operation of weight 1 adds to a bucket.
inline constexpr std::int64_t kUnitsPerWeight = 1'000'000'000'000;

struct BucketSize {
    std::int64_t leak_per_ns = 0;
    std::int64_t capacity = 0;
    /// For each group, what one of its operations adds. None is above the capacity.
    std::vector<std::int64_t> costs;
};

/// One node's share of a bucket. Throws BucketError. REQUIRES: capacity_split > 0.
BucketSize resolve_bucket(const BucketDefinition& bucket, std::int64_t capacity_split);

/// REQUIRES: dividend >= 0, divisor > 0.
inline std::int64_t divide_rounding_up(std::int64_t dividend, std::int64_t divisor) {
    return (dividend / divisor) + (dividend % divisor != 0 ? 1 : 0);
}

}  // namespace txgate
