// Reads throttle definitions in Hedera's JSON format. docs/throttles.md describes it.
#pragma once

#include "json/reader.hpp"
#include "policy/throttles.hpp"

namespace txgate {

/// Only reads: the buckets may still be unusable. Throws InputError.
std::vector<BucketDefinition> read_buckets(const json::Value& definitions);

/// Reads and checks a whole file. Throws ConfigError that starts with `file_name`.
std::vector<BucketDefinition> load_buckets(std::string_view text, std::string_view file_name,
                                           std::uint64_t capacity_split);

/// As in "90,10x,95,25x". Nothing if it is malformed, or does not rise.
std::optional<std::vector<CongestionLevel>> parse_congestion_levels(std::string_view text);
std::string to_text(const std::vector<CongestionLevel>& levels);

}  // namespace txgate
