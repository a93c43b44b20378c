// Between the structs of txgate.h and the gate's own types. A bad value throws Fault.
#pragma once

#include <txgate/txgate.h>

#include "gate/verdict.hpp"

namespace txgate::plugin {

txgate_u256 to_c(const Amount& amount);

void read_tx(const txgate_tx& tx, TxFacts& facts);

ChainHead read_stated_head(const txgate_head& head);
MinedBlock read_block(const txgate_head& head);

/// `gate_id` marks the receipt as this gate's, and is not 0. It leaves struct_size alone.
void write_verdict(const Verdict& verdict, std::uint64_t gate_id, txgate_verdict& out);

/// Takes the receipt out of a verdict. It is not undoable if there was none.
Receipt take_receipt(txgate_verdict& verdict, std::uint64_t gate_id);

std::string describe(const txgate_verdict& verdict);

}  // namespace txgate::plugin
