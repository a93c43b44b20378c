// Operation names, each turned into a small number once so that no decision hashes a name.
#pragma once

#include <map>
#include <string>
#include <string_view>

#include "base/facts.hpp"

namespace txgate {

/// The operations that txgate itself knows.
enum KnownOperation : OperationId {
    kUnnamed,
    /// Any name that came when the table was full. No bucket lists it.
    kUnlisted,
    kTransfer,
    kBlob,
    kSetCode,
    kContractCall,
    kContractCreate,
    kEthereumTransaction,
    kHookDispatch,
};

/// Whether the gas throttle reserves this operation's gas limit.
inline bool runs_contract_code(OperationId operation) {
    return operation >= kSetCode && operation <= kHookDispatch;
}

/// kTransfer, kContractCall or kContractCreate.
inline OperationId plain_operation(const TxFacts& tx) {
    if (!tx.to) {
        return kContractCreate;
    }
    return tx.to_is_contract ? kContractCall : kTransfer;
}

/// "CryptoTransfer" for "Transfer", and so on, in any letter case. Any other name stays.
std::string_view canonical_operation(std::string_view name);

/// An id, once given, never changes.
class OperationNames {
public:
    OperationNames();

    /// For a name in a definitions file.
    OperationId define(std::string_view name);

    /// For a name from a host or a dump, which must not fill the memory.
    OperationId resolve(std::string_view name);

private:
    std::map<std::string, OperationId, std::less<>> ids_;
};

}  // namespace txgate
