// One reader for each family of formats. `name` is printable, and starts every message.
#pragma once

#include "dump/event.hpp"
#include "dump/text_stream.hpp"

namespace txgate::dump {

/// Unpacks, decodes, and picks a reader by content. Throws InputError, or NothingToReplay.
std::unique_ptr<EventSource> open_dump(std::unique_ptr<ByteSource> source, const std::string& name,
                                       Context& context);

/// Traces, blocks, pool snapshots and transaction objects: bare or in JSON-RPC responses, alone, in
/// an array, or one after another.
std::unique_ptr<EventSource> read_json(TextStream text, const std::string& name, Context& context);

/// CSV and TSV, or raw hex as a table of one column. Null if the next line starts no such table.
/// Throws NothingToReplay for a known table that lacks the facts.
std::unique_ptr<EventSource> try_table(TextStream& text, const std::string& name, Context& context);

/// geth's transactions.rlp.
std::unique_ptr<EventSource> read_journal(ByteStream bytes, const std::string& name);

}  // namespace txgate::dump
