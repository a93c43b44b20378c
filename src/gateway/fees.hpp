// What the gateway tells clients about prices.
#pragma once

#include "gate/gate.hpp"
#include "gateway/rpc.hpp"

namespace txgate::gateway {

/// The result of txgate_fee.
std::string fee_report(Gate& gate, bool privileged = false);

/// Raises a node's answer to eth_gasPrice, or to eth_maxPriorityFeePerGas, until it pays the floor.
void lift_to_floor(Answer& answer, Gate& gate, bool is_tip, bool privileged);

}  // namespace txgate::gateway
