// The one way for a transaction to reach the node.
#pragma once

#include "gateway/gateway.hpp"

namespace txgate::gateway {

/// Answers each call: with the gate's refusal, or with what the node said. A charge is undone
/// unless the node may have taken the transaction.
Task<> send_transactions(Gateway& gateway, std::shared_ptr<Setup> setup, const Client& client,
                         std::span<Call* const> calls, bool is_sync);

Answer refusal_of(const Verdict& verdict);

}  // namespace txgate::gateway
