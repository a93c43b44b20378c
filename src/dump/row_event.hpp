// Turns a transaction, as bytes or as a row of fields, into an event. Each throws InputError.
#pragma once

#include "base/hex.hpp"
#include "dump/context.hpp"
#include "dump/event.hpp"
#include "dump/row.hpp"

namespace txgate::dump {

/// Takes an envelope, bare or inside an RLP string.
Event event_from_envelope(ByteView bytes);
Event event_from_hex(std::string_view text);

struct RowStyle {
    /// It stands in a block, whose base fee is known.
    bool in_block = false;
    /// Old RSKj pools print calldata in base64.
    bool base64_input = false;
};

/// Trusts the row's sender and hash. Only a row without a sender has its raw bytes decoded.
Event event_from_row(const Row& row, const RowStyle& style, Context& context);

}  // namespace txgate::dump
