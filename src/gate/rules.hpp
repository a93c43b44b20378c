#pragma once

#include <boost/unordered/unordered_flat_set.hpp>

#include "gate/conditions.hpp"
#include "gate/config.hpp"
#include "store/account_table.hpp"

namespace txgate {

/// A config, with its address lists indexed.
struct Settings {
    explicit Settings(Config source);

    Config config;
    boost::unordered_flat_set<Address, AddressHash> exempt_senders;
    std::shared_ptr<const QuotaOverrides> overrides;
};

/// Everything that a decision reads and does not change. It is replaced as a whole.
struct Rules {
    Rules(std::shared_ptr<const Settings> new_settings, const Conditions& conditions);

    [[nodiscard]] const Config& config() const { return settings->config; }

    /// Zero with the fee floor off.
    [[nodiscard]] Amount required_price(bool privileged) const {
        return config().fee.enabled ? floor.required(privileged) : 0;
    }

    /// The quota rules for another block gas limit than the head's.
    [[nodiscard]] QuotaRules quota_for(std::uint64_t block_gas_limit) const;

    std::shared_ptr<const Settings> settings;
    ChainHead head;
    QuotaRules quota;
    FeeFloor floor;
    /// What the floor was worked out from.
    LoadFactors load_factors;
};

}  // namespace txgate
