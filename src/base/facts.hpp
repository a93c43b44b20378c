// What a host tells the gate about a transaction and about the chain.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "base/address.hpp"
#include "base/amount.hpp"

namespace txgate {

/// What a transaction offers per gas, in wei. A legacy gas price is a fee cap with no tip cap.
struct Bid {
    Amount fee_cap;
    std::optional<Amount> tip_cap;

    /// The price that would be paid in a block with this base fee.
    [[nodiscard]] Amount price(const Amount& base_fee) const {
        return tip_cap ? std::min(fee_cap, saturating_add(base_fee, *tip_cap)) : fee_cap;
    }
};

/// Stands for an operation's name in the throttles. 0 leaves it to the gate to class a transaction.
using OperationId = std::uint32_t;

struct TxFacts {
    Address from{};
    /// None for a contract creation.
    std::optional<Address> to;
    bool to_is_contract = false;
    bool has_calldata = false;
    /// The EIP-2718 envelope type.
    std::uint8_t type = 0;
    /// From a client that the operator trusts: it gets the fee floor's discount.
    bool privileged = false;
    /// Uses the high-volume throttle buckets, if any of them lists its operation.
    bool high_volume = false;
    OperationId operation = 0;
    std::uint64_t nonce = 0;
    /// The nonce that the pool expects next from this sender.
    std::uint64_t pending_nonce = 0;
    std::uint64_t gas = 0;
    std::uint64_t size_bytes = 0;
    Bid bid;
    /// The bid of the pooled transaction with the same sender and nonce.
    std::optional<Bid> replaced;
    /// Lets a fleet charge once for what several of its members see.
    std::optional<TxHash> hash;
};

/// The best block, as the rules see it.
struct ChainHead {
    std::uint64_t number = 0;
    std::uint64_t gas_limit = 0;
    /// The base fee on EIP-1559 chains.
    Amount min_gas_price;
    Amount avg_gas_price;
    /// Whether recent blocks were full, so that a cheap transaction is unlikely to be mined.
    bool fee_market = false;

    bool operator==(const ChainHead&) const = default;
};

struct PaidPrice {
    Amount gas_price;
    std::uint64_t gas_used = 0;
};

/// An imported block, from which the average price and the fee-market flag are derived.
struct MinedBlock {
    std::uint64_t number = 0;
    std::uint64_t gas_limit = 0;
    std::uint64_t gas_used = 0;
    /// The gas of a full block: the target on EIP-1559 chains, else the limit.
    std::uint64_t gas_target = 0;
    Amount min_gas_price;
    /// False for a side-chain block.
    bool best = true;
    /// In block order, without system transactions.
    std::vector<PaidPrice> prices;
};

enum class LoadSource { kRemote, kCluster };

}  // namespace txgate
