// The stages that put one dump's events into the order in which a node would have met them.
#pragma once

#include "dump/context.hpp"
#include "dump/event.hpp"

namespace txgate::dump {

/// Sorts by time within a window of records. Equal times keep their order. A trace, and a dump with
/// no times, pass straight through.
std::unique_ptr<EventSource> sorted_by_time(std::unique_ptr<EventSource> source, Context& context);

/// Spreads each block's transactions evenly over the interval that ends at its timestamp. The block
/// itself comes at the start, so that they meet the base fee that they paid.
std::unique_ptr<EventSource> spread_over_blocks(std::unique_ptr<EventSource> source,
                                                Context& context);

}  // namespace txgate::dump
