// The cost of a transaction in virtual gas: its gas limit times six factors, each of which makes
// one kind of cheap abuse dearer.
#pragma once

#include "base/facts.hpp"

namespace txgate {

struct CostFactors {
    /// 2 unless the nonce is the next one: gaps and replacements.
    double nonce = 1;
    /// Up to 4 for a price below the average while blocks are full.
    double cheap_price = 1;
    /// Up to 5 for an account that has sent little.
    double young_account = 1;
    /// One more for every 25,000 bytes.
    double size = 1;
    /// About 2 for a replacement, less for a generous bump.
    double replacement = 1;
    /// 5 for a transaction that fills a block.
    double gas_share = 1;
};

struct Cost {
    /// Finite and not negative, whatever the input.
    double virtual_gas = 0;
    CostFactors factors;
};

/// Bit for bit RSKj's result, so the order of the operations must stay.
Cost virtual_gas_cost(const TxFacts& tx, const ChainHead& head);

}  // namespace txgate
