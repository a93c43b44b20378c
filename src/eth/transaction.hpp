// Signed transaction envelopes of types 0 to 4.
#pragma once

#include "base/facts.hpp"
#include "eth/crypto.hpp"

namespace txgate::eth {

enum TxType : std::uint8_t { kLegacy, kAccessList, kDynamicFee, kBlob, kSetCode };

struct Transaction {
    /// As for a host that knows no more: the nonce is taken for the pending one, and a receiver of
    /// calldata for a contract. The size includes a blob sidecar, and the hash does not.
    TxFacts facts;
    /// None before EIP-155.
    std::optional<Amount> chain_id;
};

/// Decodes an envelope, bare or with either form of blob sidecar, and recovers its sender. It does
/// not check what differs between chains, such as intrinsic gas. Throws InputError.
Transaction decode_transaction(ByteView envelope);

/// The envelope inside an RLP string, which is how lists and geth's journal hold a typed
/// transaction. Anything else is returned as it is. Throws InputError.
ByteView without_string_wrapper(ByteView bytes);

struct UnsignedTransaction {
    std::uint64_t chain_id = 1;
    std::uint64_t nonce = 0;
    Bid bid;
    std::uint64_t gas = 0;
    std::optional<Address> to;
    Amount value;
    Bytes data;
};

/// An EIP-1559 envelope if the bid has a tip cap, else an EIP-155 one.
Bytes sign_transaction(const UnsignedTransaction& tx, const SecretKey& key);

}  // namespace txgate::eth
