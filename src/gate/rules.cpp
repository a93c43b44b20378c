#include "gate/rules.hpp"

namespace txgate {

Settings::Settings(Config source)
    : config(std::move(source)),
      exempt_senders(config.exempt_senders.begin(), config.exempt_senders.end()) {
    config.fee.load.compat = config.compat;
    if (!config.quota_overrides.empty()) {
        overrides = std::make_shared<QuotaOverrides>(config.quota_overrides.begin(),
                                                     config.quota_overrides.end());
    }
}

Rules::Rules(std::shared_ptr<const Settings> new_settings, const Conditions& conditions)
    : settings(std::move(new_settings)) {
    head.gas_limit = config().quota.assumed_gas_limit;
    head = conditions.head.value_or(head);
    quota = quota_for(head.gas_limit);
    load_factors = conditions.load.factors;
    floor = FeeFloor(config().fee, head.min_gas_price, conditions.load, conditions.congestion);
}

QuotaRules Rules::quota_for(std::uint64_t block_gas_limit) const {
    return {quota_limits(config().quota, block_gas_limit), config().quota.max_accounts,
            config().compat, settings->overrides};
}

}  // namespace txgate
