// Numbers and times as dumps and spreadsheets spell them. Each function throws InputError with what
// is wrong, worded to follow the cell's name and value.
#pragma once

#include "base/amount.hpp"
#include "base/time.hpp"

namespace txgate::dump {

/// Decimal, or hex after "0x". It refuses what a spreadsheet has rounded, such as 1.2E+18.
Amount parse_quantity(std::string_view text);

/// Unix seconds, milliseconds, microseconds or nanoseconds, told apart by size, or a date and time.
/// With no zone that is UTC. `named_ms` reads a number too small to be a recent time as
/// milliseconds.
TimeMs parse_time(std::string_view text, bool named_ms = false);

}  // namespace txgate::dump
