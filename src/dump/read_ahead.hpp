// Reads a source on another core, some thousands of events ahead of its consumer.
#pragma once

#include <future>

#include "dump/context.hpp"
#include "dump/event.hpp"

namespace txgate::dump {

/// While it lives, nothing else may use the source or its context. REQUIRES: the source never waits
/// for input, or the events before that wait would be held back.
class ReadAhead : public EventSource {
public:
    ReadAhead(EventSource& source, const Context& context) : source_(source), context_(context) {
        start_reading({});
    }

    std::optional<Event> next() override;

    /// Context::bytes_read as of the events that have been yielded, more or less.
    [[nodiscard]] std::uint64_t bytes_read() const { return current_.bytes_read; }

private:
    struct Batch {
        std::vector<Event> events;
        std::uint64_t bytes_read = 0;
        bool is_last = false;
        std::exception_ptr failure;
    };

    /// It fills `batch` anew, and so reuses its memory.
    void start_reading(Batch batch);

    EventSource& source_;
    const Context& context_;
    Batch current_;
    std::size_t position_ = 0;
    std::future<Batch> coming_;
};

}  // namespace txgate::dump
