// What every reader yields: one stream of events.
#pragma once

#include <memory>
#include <string>
#include <variant>

#include "base/errors.hpp"
#include "base/facts.hpp"
#include "base/time.hpp"

namespace txgate::dump {

/// What a dump says about the place of a transaction among its sender's others.
enum class Standing : std::uint8_t {
    /// Nothing: it was seen on the network.
    kOffered,
    /// It was mined, so its nonce was the next one.
    kMined,
    /// A pool held it behind a nonce gap.
    kQueued,
    /// A trace states the pending nonce and what was replaced.
    kStated,
};

struct Tx {
    TxFacts facts;
    Standing standing = Standing::kOffered;
    /// Empty unless a trace names one.
    std::string operation;
    /// A trace says that the pool refused it, so the host undid the admission.
    bool is_undone = false;
};

/// Made by the chain itself, so never in a pool.
struct SystemTx {};

struct BadRecord {
    /// It starts with the file and the line.
    std::string message;
};

struct Overload {
    bool overloaded = false;
};

struct PeerLoad {
    LoadSource source = LoadSource::kRemote;
    std::string peer;
    std::uint32_t factor = 0;
};

struct Clean {};

/// The order of events that carry the same block timestamp.
struct BlockPosition {
    std::uint64_t number = 0;
    /// 0 for the block itself.
    std::uint64_t index = 0;

    auto operator<=>(const BlockPosition&) const = default;
};

struct Event {
    std::variant<BadRecord, Tx, SystemTx, MinedBlock, ChainHead, Overload, PeerLoad, Clean> body;
    std::optional<TimeMs> time_ms{};
    /// Set if the time is a block's timestamp, not a moment of arrival.
    std::optional<BlockPosition> in_block{};
    /// 0 if unknown.
    std::uint64_t chain_id = 0;
    /// A trace's events keep their order and their times, even where those step back.
    bool from_trace = false;
};

class EventSource {
public:
    virtual ~EventSource() = default;

    /// None at the end. Throws InputError for a fault that ends the input, once every event before
    /// it has been yielded.
    virtual std::optional<Event> next() = 0;
};

/// A file that is not a dump, or is one without the facts that the rules need.
class NothingToReplay : public InputError {
public:
    using InputError::InputError;
};

/// The reading was stopped on request.
class Interrupted : public std::runtime_error {
public:
    Interrupted() : std::runtime_error("interrupted") {}
};

}  // namespace txgate::dump
