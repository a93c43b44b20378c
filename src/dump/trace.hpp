// The trace, txgate's own dump format: JSON Lines that state all that a host knew. docs/dumps.md
// describes it.
#pragma once

#include "dump/event.hpp"
#include "json/reader.hpp"

namespace txgate::dump {

/// Throws InputError.
Event read_trace_line(const json::Value& line);

/// Each gives one line, without its ending. A transaction's prices are written as paid at `head`.
std::string trace_line(TimeMs time_ms, const ChainHead& head);
std::string trace_line(TimeMs time_ms, const Tx& tx, const ChainHead& head);
std::string trace_line(TimeMs time_ms, const Overload& overload);
std::string trace_line(TimeMs time_ms, const PeerLoad& load);
std::string trace_line(TimeMs time_ms, const Clean& clean);

}  // namespace txgate::dump
