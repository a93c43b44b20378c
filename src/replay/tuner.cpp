#include "replay/tuner.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "gate/throttle_file.hpp"
#include "replay/quota_fit.hpp"
#include "replay/runner.hpp"

namespace txgate::replay {
namespace {

using Entries = std::span<const Recording::Entry>;

constexpr std::uint64_t kLeastTransactions = 100;
constexpr std::uint64_t kLeastSenders = 10;
/// With less than any of these, rare honest bursts have probably not been seen.
constexpr std::uint64_t kAmpleTransactions = 50'000;
constexpr std::uint64_t kAmpleSenders = 1000;
constexpr TimeMs kAmpleMs = kHourMs;
constexpr QuotaFloor kCautiousQuota{0.06, 12};

/// The most that came in any one second, wherever that second starts.
template <typename Weight>
double peak_per_second(Entries entries, Weight weight) {
    double peak = 0;
    double sum = 0;
    auto oldest = entries.begin();
    for (const Recording::Entry& entry : entries) {
        sum += weight(entry.tx);
        for (; oldest->time_ms <= entry.time_ms - kSecondMs; ++oldest) {
            sum -= weight(oldest->tx);
        }
        peak = std::max(peak, sum);
    }
    return peak;
}

void fit(Tuning& tuning, const Recording& recording, Entries entries) {
    const QuotaFit quota = fit_quota(recording, entries, tuning.margin,
                                     tuning.is_thin ? kCautiousQuota : QuotaFloor{});
    Config& config = tuning.config;
    config.quota.refill_blocks_per_second = quota.refill_blocks_per_second;
    config.quota.burst_seconds = quota.burst_seconds;
    for (const auto& [sender, multiplier] : quota.overrides) {
        config.quota_overrides[sender] = std::max(multiplier, config.quota_overrides[sender]);
    }

    const auto block_gas = static_cast<double>(recording.heads[entries.back().head].gas_limit);
    const auto limit = [&](auto weight, double cautious_least, double least = 1) {
        const double peak = peak_per_second(entries, weight) * tuning.margin;
        return static_cast<std::uint64_t>(std::min(
            1e18,
            std::ceil(rounded_up(std::max({peak, least, tuning.is_thin ? cautious_least : 0})))));
    };
    // The cautious figures are about a block of transfers in 6 s, and of calldata or gas in one.
    const double cautious_count = block_gas / 21'000 / 6;
    LoadOptions& load = config.fee.load;
    load.target_transactions_per_second = limit([](const TxFacts&) { return 1.0; }, cautious_count);
    load.target_bytes_per_second =
        limit([](const TxFacts& tx) { return static_cast<double>(tx.size_bytes); }, block_gas / 16);
    const auto gas_of = [](const TxFacts& tx) { return static_cast<double>(tx.gas); };
    load.target_gas_per_second = limit(gas_of, 2 * block_gas);

    // Above the targets, so that the price rises before a throttle turns anyone away.
    config.throttle.gas_per_second = 2 * limit(gas_of, 2 * block_gas, block_gas);
    for (const auto& [name, id] : {std::pair("Transfer", kTransfer),
                                   {"ContractCall", kContractCall},
                                   {"ContractCreate", kContractCreate}}) {
        const OperationId operation = id;
        tuning.ops_per_second[name] =
            2 *
            limit([=](const TxFacts& tx) { return plain_operation(tx) == operation ? 1.0 : 0.0; },
                  operation == kContractCreate ? cautious_count / 10 : cautious_count);
    }
    config.throttle.buckets =
        load_buckets(to_throttle_definitions(tuning), "the tuned throttles", 1);
}

/// Runs the real gate over the whole recording, and counts from that entry on.
std::uint64_t count_refused(const Config& config, const Recording& recording,
                            std::size_t first_counted) {
    Gate gate(config, {.hash_seed = 0});
    std::uint64_t refused = 0;
    for (std::size_t i = 0; i < recording.entries.size(); ++i) {
        const Recording::Entry& entry = recording.entries[i];
        if (i == 0 || entry.head != recording.entries[i - 1].head) {
            gate.set_head(recording.heads[entry.head]);
        }
        refused += gate.admit(entry.tx, entry.time_ms).rule && i >= first_counted ? 1U : 0U;
    }
    return refused;
}

Tuning survey(const Recording& recording, const Config& base) {
    Tuning tuning;
    tuning.config = offline(base);
    tuning.config.quota.enabled = true;
    tuning.config.throttle.capacity_split = 1;
    for (std::size_t i = 0; i < recording.entries.size(); ++i) {
        ++tuning.sent_by_heavy_senders[recording.entries[i].tx.from];
        tuning.covered_ms += recording.gap_before_ms(i);
    }
    tuning.transactions = recording.entries.size();
    tuning.senders = tuning.sent_by_heavy_senders.size();
    if (tuning.transactions < kLeastTransactions || tuning.senders < kLeastSenders) {
        throw InputError(
            fmt::format("too little to tune on: {} from {}. It takes at least {} transactions from "
                        "{} senders, and an hour of traffic is better",
                        counted(tuning.transactions, "transaction"),
                        counted(tuning.senders, "sender"), kLeastTransactions, kLeastSenders));
    }
    tuning.is_thin = tuning.transactions < kAmpleTransactions || tuning.senders < kAmpleSenders ||
                     tuning.covered_ms < kAmpleMs;
    return tuning;
}

}  // namespace

Tuning tune(const Recording& recording, const Config& base, double margin) {
    constexpr int kMaxWidenings = 6;
    const Tuning blank = survey(recording, base);
    const auto fitted = [&](Entries entries, double with_margin) {
        Tuning tuning = blank;
        tuning.margin = with_margin;
        fit(tuning, recording, entries);
        return tuning;
    };
    const Entries all = recording.entries;
    const std::size_t first_checked = all.size() * 7 / 10;
    const std::uint64_t refused_in_check =
        count_refused(fitted(all.first(first_checked), margin).config, recording, first_checked);

    // What the first part did not foresee is fitted now, but the next surprise may be as large.
    Tuning tuning = fitted(all, refused_in_check > 0 ? margin * 1.5 : margin);
    for (int widenings = 0;
         const std::uint64_t refused = count_refused(tuning.config, recording, 0); ++widenings) {
        if (widenings == kMaxWidenings) {
            throw InputError(
                fmt::format("no setting admits all of it: {} stay refused, perhaps by "
                            "fee.min_gas_price or compat. 'txgate replay' shows which",
                            counted(refused, "transaction")));
        }
        tuning = fitted(all, tuning.margin * 2);
    }
    tuning.checked = all.size() - first_checked;
    tuning.refused_in_check = refused_in_check;
    std::erase_if(tuning.sent_by_heavy_senders, [&](const auto& item) {
        return !tuning.config.quota_overrides.contains(item.first);
    });
    return tuning;
}

}  // namespace txgate::replay
