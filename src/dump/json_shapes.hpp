// The readers of the JSON values that hold many transactions: blocks and pool snapshots.
#pragma once

#include <deque>

#include "dump/context.hpp"
#include "dump/event.hpp"
#include "json/reader.hpp"

namespace txgate::dump {

/// Receives the events of one JSON value. A transaction that cannot be read becomes a BadRecord.
struct JsonOutput {
    Context& context;
    /// "file:line"
    std::string place;
    std::deque<Event>& events;

    void add_bad_record(std::string_view where, std::string_view cause) const {
        events.push_back({BadRecord{place + ": " + std::string(where) + std::string(cause)}});
    }
};

/// Ethereum, Rootstock, OP Stack or Arbitrum. Throws InputError if the block's own fields are bad,
/// and NothingToReplay if it lists only hashes.
void read_block(const json::Value& block, const JsonOutput& out);

/// txpool_content from geth or RSKj. The senders take turns, each in order of nonce.
void read_pool(const json::Value& pool, bool base64_input, const JsonOutput& out);

}  // namespace txgate::dump
