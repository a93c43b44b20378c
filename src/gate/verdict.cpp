#include "gate/verdict.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "base/wei.hpp"

namespace txgate {
namespace {

std::string reason(Rule rule, const Verdict& verdict) {
    switch (rule) {
        case Rule::kFee:
            return fmt::format("gas price {} is below the {} now required",
                               format_wei(verdict.price),
                               format_wei(verdict.required_price.value_or(0)));
        case Rule::kQuota:
            return fmt::format(
                "account exceeds quota: the cost is {} virtual gas and the balance {}",
                compact(verdict.cost.value_or(Cost{}).virtual_gas),
                compact(verdict.balance.value_or(0)));
        case Rule::kThrottle:
            return verdict.bucket.empty()
                       ? "BUSY: no throttle bucket lists this operation"
                       : fmt::format("BUSY: the throttle bucket {} is full", quote(verdict.bucket));
        case Rule::kGasThrottle:
            return fmt::format(
                "{}: {}", verdict.at_execution ? "CONSENSUS_GAS_EXHAUSTED" : "BUSY",
                verdict.retry_after_ms
                    ? "the node's gas per second is used up"
                    : "the transaction asks for more gas than the node allows in a second");
    }
    return "";
}

}  // namespace

std::string_view rule_name(Rule rule) {
    constexpr std::array<std::string_view, kRules.size()> kNames{"fee", "quota", "throttle",
                                                                 "gas_throttle"};
    return kNames[static_cast<std::size_t>(rule)];
}

std::string describe(const Verdict& verdict) {
    if (!verdict.rule) {
        return "admitted";
    }
    return (verdict.admit ? "admitted in a dry run, although " : "") +
           reason(*verdict.rule, verdict) +
           (verdict.retry_after_ms ? "; retry in " + format_duration(*verdict.retry_after_ms)
                                   : "; waiting will not help");
}

}  // namespace txgate
