#include "policy/throttle_definitions.hpp"

#include <algorithm>
#include <numeric>

#include "base/text.hpp"
#include "base/time.hpp"

namespace txgate {
namespace {

using Cause = BucketError::Cause;

constexpr const char* kOverflowAdvice =
    "its size overflows 64 bits. Use rounder or closer rates, a shorter burst period, or several "
    "buckets";

std::int64_t multiply(std::int64_t a, std::int64_t b, Cause cause, const BucketDefinition& bucket) {
    std::int64_t product = 0;
    if (__builtin_mul_overflow(a, b, &product)) {
        throw BucketError(cause, bucket, kOverflowAdvice);
    }
    return product;
}

void check_has_groups(const BucketDefinition& bucket) {
    if (bucket.groups.empty()) {
        throw BucketError(Cause::kNoGroups, bucket, "it is empty: it has no throttle groups");
    }
}

void check_rates(const BucketDefinition& bucket) {
    for (std::size_t i = 0; i < bucket.groups.size(); ++i) {
        if (bucket.groups[i].milli_ops_per_second <= 0) {
            throw BucketError(Cause::kRateNotPositive, bucket,
                              "group " + std::to_string(i + 1) +
                                  " has a rate of zero. Give it opsPerSec or milliOpsPerSec");
        }
    }
}

void check_no_repeats(const BucketDefinition& bucket) {
    std::set<std::string_view> seen;
    for (const ThrottleGroup& group : bucket.groups) {
        for (const std::string& operation : group.operations) {
            if (!seen.insert(operation).second) {
                throw BucketError(
                    Cause::kRepeatedOperation, bucket,
                    "the operation " + quote(operation) + " is repeated in two groups");
            }
        }
    }
}

/// The least common multiple of the rates.
std::int64_t common_rate(const BucketDefinition& bucket) {
    std::int64_t common = 1;
    for (const ThrottleGroup& group : bucket.groups) {
        const std::int64_t rate = group.milli_ops_per_second;
        common = multiply(common, rate, Cause::kRateOverflow, bucket) / std::gcd(common, rate);
    }
    return common;
}

}  // namespace

BucketError::BucketError(Cause cause, const BucketDefinition& bucket, const std::string& why)
    : ConfigError("bucket " + quote(bucket.name) + ": " + why), cause_(cause) {}

void check_buckets(const std::vector<BucketDefinition>& buckets) {
    std::for_each(buckets.begin(), buckets.end(), check_rates);
    std::for_each(buckets.begin(), buckets.end(), check_no_repeats);
    for (const BucketDefinition& bucket : buckets) {
        check_has_groups(bucket);
        multiply(multiply(common_rate(bucket), bucket.burst_ms, Cause::kRateOverflow, bucket),
                 kMillisecondNs, Cause::kRateOverflow, bucket);
    }
}

BucketSize resolve_bucket(const BucketDefinition& bucket, std::int64_t capacity_split) {
    check_has_groups(bucket);
    check_rates(bucket);
    const std::int64_t common = common_rate(bucket);
    BucketSize size;
    size.leak_per_ns = std::max<std::int64_t>(1, common / capacity_split);
    const std::int64_t leak_per_ms =
        multiply(size.leak_per_ns, kSecondNs, Cause::kTooLarge, bucket) / kSecondMs;
    // The burst grows until the dearest operation fits.
    std::int64_t burst_ms = bucket.burst_ms;
    for (const ThrottleGroup& group : bucket.groups) {
        size.costs.push_back(multiply(common / group.milli_ops_per_second, kUnitsPerWeight,
                                      Cause::kTooLarge, bucket));
        burst_ms = std::max(burst_ms, divide_rounding_up(size.costs.back(), leak_per_ms));
    }
    size.capacity = multiply(leak_per_ms, burst_ms, Cause::kTooLarge, bucket);
    check_no_repeats(bucket);
    return size;
}

}  // namespace txgate
