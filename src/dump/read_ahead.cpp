#include "dump/read_ahead.hpp"

namespace txgate::dump {

void ReadAhead::start_reading(Batch batch) {
    constexpr std::size_t kBatchEvents = 2048;
    coming_ = std::async(std::launch::async, [this, batch = std::move(batch)]() mutable {
        batch.events.clear();
        try {
            while (!batch.is_last && batch.events.size() < kBatchEvents) {
                std::optional<Event> event = source_.next();
                batch.is_last = !event;
                if (event) {
                    batch.events.push_back(std::move(*event));
                }
            }
        } catch (...) {
            batch.failure = std::current_exception();
            batch.is_last = true;
        }
        batch.bytes_read = context_.bytes_read;
        return std::move(batch);
    });
}

std::optional<Event> ReadAhead::next() {
    while (position_ == current_.events.size()) {
        if (current_.failure) {
            std::rethrow_exception(current_.failure);
        }
        if (current_.is_last) {
            return std::nullopt;
        }
        Batch spent = std::exchange(current_, coming_.get());
        position_ = 0;
        if (!current_.is_last) {
            start_reading(std::move(spent));
        }
    }
    return std::move(current_.events[position_++]);
}

}  // namespace txgate::dump
