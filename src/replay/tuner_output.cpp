#include <fmt/core.h>

#include "base/hex.hpp"
#include "base/text.hpp"
#include "replay/tuner.hpp"

namespace txgate::replay {
namespace {

std::string preamble(const Tuning& tuning, double asked_margin) {
    std::string text = fmt::format(
        "# Tuned by txgate on {} from {}, over {} of traffic.\n# It refuses none of them, with a "
        "margin of {:g} times.\n#\n",
        counted(tuning.transactions, "transaction"), counted(tuning.senders, "sender"),
        format_duration(tuning.covered_ms), tuning.margin);
    text += fmt::format("# Check: settings fitted to the first 70% refused {} of the other {}.\n",
                        with_commas(tuning.refused_in_check), with_commas(tuning.checked));
    if (tuning.margin > asked_margin) {
        text += fmt::format("# So the margin was widened from {:g}.\n", asked_margin);
    }
    if (tuning.is_thin) {
        text +=
            "# The evidence is thin, so no limit is set below a cautious floor. Tune again on at "
            "least an\n"
            "# hour of traffic, with 50,000 transactions from 1,000 senders.\n";
    }
    return text + "# Run it with dry_run = true before you enforce it.\n";
}

/// The keys that were given for the tuning and that it does not set, each as a dotted key.
std::string carried_over(const Config& base) {
    const auto key_lines = [](const Config& config) {
        std::vector<std::string> lines;
        std::string section;
        const std::string toml = to_toml(config);
        for (const std::string_view line : split(toml, '\n')) {
            if (line.starts_with('[')) {
                section = std::string(line.substr(1, line.size() - 2)) + ".";
            } else if (line.starts_with(' ') || line.starts_with(']')) {
                lines.back().append("\n").append(line);
            } else if (!line.empty() && !line.starts_with('#')) {
                lines.push_back(section + std::string(line));
            }
        }
        return lines;
    };
    const std::vector<std::string> defaults = key_lines({});
    std::string text;
    for (const std::string& line : key_lines(base)) {
        const bool is_tuned =
            std::ranges::any_of(std::array{"quota.enabled", "quota.refill", "quota.burst",
                                           "quota.overrides", "fee.target", "throttle.gas_per",
                                           "throttle.definitions", "throttle.capacity"},
                                [&](const char* key) { return line.starts_with(key); });
        text += is_tuned || std::ranges::find(defaults, line) != defaults.end() ? "" : line + "\n";
    }
    return text.empty() ? "" : "\n# As given.\n" + text;
}

}  // namespace

std::string to_config_text(const Tuning& tuning, const Config& base, double asked_margin,
                           const std::string& throttles_path) {
    const Config& config = tuning.config;
    const QuotaOptions& quota = config.quota;
    const LoadOptions& load = config.fee.load;
    std::string text = preamble(tuning, asked_margin);
    text += fmt::format(
        "\n# A full quota holds {:.3g} block gas limits of virtual gas. The default is 1800.\n"
        "quota.refill_blocks_per_second = {}\nquota.burst_seconds = {}\n",
        quota.refill_blocks_per_second * quota.burst_seconds, quota.refill_blocks_per_second,
        quota.burst_seconds);
    text += config.quota_overrides.empty() ? ""
                                           : "\n# Heavy senders get more, so that everyone else "
                                             "need not. Check that you want each.\n";
    for (const auto& [sender, multiplier] : config.quota_overrides) {
        const auto sent = tuning.sent_by_heavy_senders.find(sender);
        text +=
            fmt::format("quota.overrides.\"{}\" = {}  # sent {}\n", to_hex(sender), multiplier,
                        with_commas(sent != tuning.sent_by_heavy_senders.end() ? sent->second : 0));
    }
    text += fmt::format(
        "\n# Admitting more than this in a second raises the required price.\n"
        "fee.target_transactions_per_second = {}\nfee.target_bytes_per_second = "
        "{}\nfee.target_gas_per_second = {}\n",
        load.target_transactions_per_second, load.target_bytes_per_second,
        load.target_gas_per_second);
    text += fmt::format("\n# The hard limits, above those targets.\nthrottle.gas_per_second = {}\n",
                        config.throttle.gas_per_second);
    if (!throttles_path.empty()) {
        text += "throttle.definitions = " + json::Text(throttles_path).str() + "\n";
    } else {
        text += "# --throttles FILE writes these buckets too:\n";
        for (const auto& [operation, rate] : tuning.ops_per_second) {
            text += fmt::format("#   {} {} a second\n", operation, rate);
        }
    }
    return text + carried_over(base);
}

std::string to_throttle_definitions(const Tuning& tuning) {
    std::string buckets;
    for (const auto& [operation, rate] : tuning.ops_per_second) {
        const auto group =
            json::Object().add("opsPerSec", rate).add("operations", json::Array().add(operation));
        buckets += (buckets.empty() ? "\n  " : ",\n  ") +
                   json::Object()
                       .add("name", operation + "s")
                       .add("burstPeriod", kTunedBurstSeconds)
                       .add("throttleGroups", json::Array().add(group))
                       .str();
    }
    return R"({"buckets": [)" + buckets + "\n]}\n";
}

}  // namespace txgate::replay
