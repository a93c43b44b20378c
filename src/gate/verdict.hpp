#pragma once

#include <array>
#include <numeric>
#include <string>

#include "gate/shared_throttles.hpp"
#include "policy/load_driver.hpp"
#include "policy/virtual_gas.hpp"
#include "store/quota_ledger.hpp"

namespace txgate {

enum class Rule : std::uint8_t { kFee, kQuota, kThrottle, kGasThrottle };

inline constexpr std::array kRules{Rule::kFee, Rule::kQuota, Rule::kThrottle, Rule::kGasThrottle};

/// "fee", "quota", "throttle" or "gas_throttle". The text is static and ends in a zero.
std::string_view rule_name(Rule rule);

/// A count for each rule.
struct RuleCounts {
    std::array<std::uint64_t, kRules.size()> counts{};

    std::uint64_t& operator[](Rule rule) { return counts[static_cast<std::size_t>(rule)]; }
    std::uint64_t operator[](Rule rule) const { return counts[static_cast<std::size_t>(rule)]; }
    [[nodiscard]] std::uint64_t total() const {
        return std::accumulate(counts.begin(), counts.end(), std::uint64_t{0});
    }
};

/// What an admission took, so that it can be given back. A plain value that may be copied as bytes.
struct Receipt {
    /// False after a refusal, and after the undo.
    bool undoable = false;
    QuotaReceipt quota;
    SharedReceipt shared;
    ThrottleReceipt throttle;
    Traffic metered;
    std::int64_t metered_second = 0;
};

struct Verdict {
    bool admit = true;
    /// The rule that refused or, in a dry run, would have.
    std::optional<Rule> rule;
    /// From the execution gas throttle, not from an admission.
    bool at_execution = false;
    /// The throttle bucket that refused, or empty. It lasts as long as the gate, and ends in a
    /// zero.
    std::string_view bucket;
    /// None for an exempt sender, or with quotas off.
    std::optional<Cost> cost;
    /// The sender's balance afterwards. None if the decision did not reach the quota.
    std::optional<double> balance;
    Amount price;
    /// None for an exempt sender, or with the fee floor off.
    std::optional<Amount> required_price;
    /// None if waiting cannot help. For the fee floor it supposes that the load ends now.
    std::optional<TimeMs> retry_after_ms;
    Receipt receipt;
};

/// One sentence for a person, with the numbers. It avoids the phrases that wallet libraries take
/// for a node's own errors, such as "insufficient funds" and "nonce too low".
std::string describe(const Verdict& verdict);

}  // namespace txgate
