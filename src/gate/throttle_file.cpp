#include "gate/throttle_file.hpp"

#include <fmt/core.h>

#include <sstream>

#include "base/text.hpp"

namespace txgate {
namespace {

/// A misspelt key would silently leave a limit other than the one meant.
void expect_keys(const json::Value& object, std::string_view what,
                 const std::vector<std::string_view>& keys) {
    if (!object.is_object()) {
        throw InputError(fmt::format("{} must be a JSON object", what));
    }
    std::set<std::string_view> seen;
    for (const json::Value& member : object) {
        if (std::find(keys.begin(), keys.end(), member.key) == keys.end()) {
            throw InputError(fmt::format("unknown key {}. Did you mean '{}'?", quote(member.key),
                                         nearest(member.key, keys)));
        }
        if (!seen.insert(member.key).second) {
            throw InputError(fmt::format("the key {} occurs twice", quote(member.key)));
        }
    }
}

const json::Value& list(const json::Value& object, std::string_view key) {
    static const json::Value kEmpty;
    const json::Value* found = object.find(key);
    if (found != nullptr && !found->is_array()) {
        found->reject("a list");
    }
    return found != nullptr ? *found : kEmpty;
}

std::int64_t count(const json::Value& object, std::string_view key, std::int64_t max) {
    const json::Value* value = object.find(key);
    if (value == nullptr) {
        return 0;
    }
    std::string_view text = trim(value->text);
    if (text.starts_with('-')) {
        throw InputError(fmt::format("{} is negative: {}", key, quote(text)));
    }
    text.remove_suffix(text.ends_with(".0") ? 2 : 0);
    const std::optional<Amount> number = parse_amount(text);
    if (!number) {
        value->reject("a whole number (milliOpsPerSec and burstPeriodMs give thousandths)");
    }
    if (*number > static_cast<std::uint64_t>(max)) {
        throw InputError(fmt::format("{} overflows 64 bits: {}", key, quote(text)));
    }
    return static_cast<std::int64_t>(number->words[0]);
}

/// The key in thousandths wins unless it is 0.
std::int64_t thousandths(const json::Value& object, std::string_view key,
                         std::string_view whole_key) {
    const std::int64_t whole = count(object, whole_key, INT64_MAX / 1000);
    const std::int64_t fine = count(object, key, INT64_MAX);
    return fine > 0 ? fine : 1000 * whole;
}

ThrottleGroup read_group(const json::Value& source) {
    expect_keys(source, "a throttle group", {"opsPerSec", "milliOpsPerSec", "operations"});
    ThrottleGroup group{thousandths(source, "milliOpsPerSec", "opsPerSec"), {}};
    for (const json::Value& operation : list(source, "operations")) {
        if (operation.kind != json::Kind::kString || trim(operation.text).empty()) {
            throw InputError("each of operations must be a name in quotes");
        }
        group.operations.emplace(canonical_operation(trim(operation.text)));
    }
    if (group.operations.empty()) {
        throw InputError("a throttle group is empty: it lists no operations");
    }
    return group;
}

BucketDefinition read_bucket(const json::Value& source, std::size_t number) {
    BucketDefinition bucket;
    bucket.name = fmt::format("#{}", number);
    try {
        if (const json::Value* name = source.find("name");
            name != nullptr && !name->string().empty()) {
            bucket.name = printable(name->string());
        }
        expect_keys(source, "a bucket",
                    {"name", "burstPeriod", "burstPeriodMs", "highVolume", "throttleGroups"});
        bucket.burst_ms = thousandths(source, "burstPeriodMs", "burstPeriod");
        const json::Value* high_volume = source.find("highVolume");
        bucket.high_volume = high_volume != nullptr && high_volume->boolean();
        for (const json::Value& group : list(source, "throttleGroups")) {
            bucket.groups.push_back(read_group(group));
        }
    } catch (const InputError& error) {
        throw InputError(fmt::format("bucket {}: {}", quote(bucket.name), error.what()));
    }
    return bucket;
}

/// Decimals are cut off, as Hedera does.
std::optional<std::uint64_t> level_number(std::string_view text, double max) {
    text = trim(text);
    text.remove_suffix(text.ends_with('x') || text.ends_with('X') ? 1 : 0);
    const std::optional<double> number = parse_double(text);
    // A level of 0% would be reached with no traffic at all.
    if (!number || *number < 1 || *number > max) {
        return std::nullopt;
    }
    return static_cast<std::uint64_t>(*number);
}

}  // namespace

std::vector<BucketDefinition> read_buckets(const json::Value& definitions) {
    expect_keys(definitions, "the file", {"buckets"});
    std::vector<BucketDefinition> buckets;
    for (const json::Value& bucket : list(definitions, "buckets")) {
        buckets.push_back(read_bucket(bucket, buckets.size() + 1));
    }
    return buckets;
}

std::vector<BucketDefinition> load_buckets(std::string_view text, std::string_view file_name,
                                           std::uint64_t capacity_split) {
    try {
        json::Parser parser;
        std::vector<BucketDefinition> buckets = read_buckets(parser.parse(text));
        if (buckets.empty()) {
            throw InputError(
                "it defines no bucket. To have no throttles, leave throttle.definitions empty");
        }
        check_buckets(buckets);
        std::set<std::string_view> names;
        for (const BucketDefinition& bucket : buckets) {
            resolve_bucket(bucket, static_cast<std::int64_t>(capacity_split));
            if (!names.insert(bucket.name).second) {
                throw InputError("bucket " + quote(bucket.name) + ": two buckets have this name");
            }
        }
        return buckets;
    } catch (const std::runtime_error& error) {
        throw ConfigError(fmt::format("{}: {}", printable(file_name), error.what()));
    }
}

std::optional<std::vector<CongestionLevel>> parse_congestion_levels(std::string_view text) {
    std::vector<CongestionLevel> levels;
    std::istringstream items{std::string(trim(text))};
    for (std::string percent_text; std::getline(items, percent_text, ',');) {
        std::string multiplier_text;
        std::getline(items, multiplier_text, ',');
        const auto percent = level_number(percent_text, 100);
        const auto multiplier = level_number(multiplier_text, 1e9);
        if (!percent || !multiplier) {
            return std::nullopt;
        }
        const CongestionLevel level{static_cast<std::int64_t>(*percent), *multiplier};
        if (!levels.empty() && (level.percent <= levels.back().percent ||
                                level.multiplier <= levels.back().multiplier)) {
            return std::nullopt;
        }
        levels.push_back(level);
    }
    return levels;
}

std::string to_text(const std::vector<CongestionLevel>& levels) {
    std::string text;
    for (const CongestionLevel& level : levels) {
        text += fmt::format("{}{},{}x", text.empty() ? "" : ",", level.percent, level.multiplier);
    }
    return text;
}

}  // namespace txgate
