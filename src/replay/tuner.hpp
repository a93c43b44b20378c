// Finds the tightest settings that admit a recording. docs/tuning.md gives the method.
#pragma once

#include "gate/config.hpp"
#include "replay/recording.hpp"

namespace txgate::replay {

struct Tuning {
    Config config;
    /// What each override's sender sent.
    std::map<Address, std::uint64_t> sent_by_heavy_senders;
    /// For each operation, the rate of a bucket with kTunedBurstSeconds.
    std::map<std::string, std::uint64_t> ops_per_second;

    std::uint64_t transactions = 0;
    std::uint64_t senders = 0;
    TimeMs covered_ms = 0;
    bool is_thin = false;
    /// The margin asked for, or more if the check needed it.
    double margin = 0;
    std::uint64_t checked = 0;
    std::uint64_t refused_in_check = 0;
};

inline constexpr std::int64_t kTunedBurstSeconds = 5;

/// Throws InputError if there is too little to go by. REQUIRES: margin >= 1.
Tuning tune(const Recording& recording, const Config& base, double margin);

/// A commented config. With no `throttles_path`, the buckets' rates are only comments.
std::string to_config_text(const Tuning& tuning, const Config& base, double asked_margin,
                           const std::string& throttles_path);
std::string to_throttle_definitions(const Tuning& tuning);

}  // namespace txgate::replay
