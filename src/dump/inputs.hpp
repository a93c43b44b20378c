// Files, directories and standard input as one stream in time order.
#pragma once

#include <queue>

#include "dump/context.hpp"
#include "dump/event.hpp"

namespace txgate::dump {

/// Every event that it yields has a time. Dumps with no times follow the others, in the order
/// named.
class Inputs : public EventSource {
public:
    /// Opens every input, so that an unusable one is found before anything is decided. In a
    /// directory, such a file is left out with a note. Throws InputError.
    Inputs(const std::vector<std::string>& paths, Context& context);

    std::optional<Event> next() override;

    /// The size of all the files, if each has one.
    [[nodiscard]] std::optional<std::uint64_t> total_bytes() const { return total_bytes_; }

    /// Records that came too late to be sorted, and were given the time of the one before.
    [[nodiscard]] std::uint64_t late_records() const { return late_records_; }

    /// Moves the start of dumps that have no times.
    void start_no_earlier_than(TimeMs time_ms) {
        untimed_start_ms_ = std::max(untimed_start_ms_, time_ms);
    }

private:
    struct Input {
        std::string path;
        /// Null while it waits for its turn, closed.
        std::unique_ptr<EventSource> source;
        std::optional<Event> next;
    };
    /// An input's next time, and its index.
    using Turn = std::pair<TimeMs, std::size_t>;

    void add_directory(const std::string& path);
    void add_file(const std::string& path);
    void open(Input& input);
    void queue_next(std::size_t index);
    void settle_time(Event& event);

    Context& context_;
    std::vector<Input> inputs_;
    std::priority_queue<Turn, std::vector<Turn>, std::greater<>> turns_;
    /// The input whose event went out last. It is read on only when the next is wanted.
    std::optional<std::size_t> consumed_;
    std::optional<std::uint64_t> total_bytes_ = 0;
    std::optional<TimeMs> latest_ms_;
    std::uint64_t late_records_ = 0;
    TimeMs untimed_start_ms_;
    std::uint64_t untimed_count_ = 0;
    double untimed_per_second_ = 0;
};

}  // namespace txgate::dump
