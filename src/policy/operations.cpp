#include "policy/operations.hpp"

#include "base/text.hpp"

namespace txgate {

std::string_view canonical_operation(std::string_view name) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 8> kSpellings{
        {{"transfer", "CryptoTransfer"},
         {"cryptotransfer", "CryptoTransfer"},
         {"contractcall", "ContractCall"},
         {"contractcreate", "ContractCreate"},
         {"blob", "BlobTransaction"},
         {"blobtransaction", "BlobTransaction"},
         {"setcode", "SetCodeTransaction"},
         {"setcodetransaction", "SetCodeTransaction"}}};
    const std::string lower = to_lower(name);
    for (const auto& [spelling, canonical] : kSpellings) {
        if (lower == spelling) {
            return canonical;
        }
    }
    return name;
}

OperationNames::OperationNames()
    : ids_{{"", kUnnamed},
           {"CryptoTransfer", kTransfer},
           {"BlobTransaction", kBlob},
           {"SetCodeTransaction", kSetCode},
           {"ContractCall", kContractCall},
           {"ContractCreate", kContractCreate},
           {"EthereumTransaction", kEthereumTransaction},
           {"HookDispatch", kHookDispatch}} {}

OperationId OperationNames::define(std::string_view name) {
    // One more, because kUnlisted has no name.
    const auto next = static_cast<OperationId>(ids_.size() + 1);
    return ids_.try_emplace(std::string(canonical_operation(name)), next).first->second;
}

OperationId OperationNames::resolve(std::string_view name) {
    constexpr std::size_t kMaxNames = 16'384;
    constexpr std::size_t kMaxNameBytes = 256;
    if (const auto known = ids_.find(canonical_operation(name)); known != ids_.end()) {
        return known->second;
    }
    return ids_.size() < kMaxNames && name.size() <= kMaxNameBytes ? define(name) : kUnlisted;
}

}  // namespace txgate
