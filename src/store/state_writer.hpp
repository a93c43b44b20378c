// Writes changes to the state directory from its own thread, so that no decision waits for a disk.
#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "base/log.hpp"
#include "store/state_db.hpp"

namespace txgate {

struct StoreHealth {
    /// Empty while the disk works.
    std::string error;
    std::uint64_t flushes = 0;
    std::uint64_t failures = 0;
};

class StateWriter {
public:
    /// Half of the 100 ms that a crash may lose, which leaves the other half for the write.
    static constexpr std::chrono::milliseconds kInterval{50};
    static constexpr std::chrono::milliseconds kRetryInterval{1000};

    /// `take_changes` gives what has changed since its last call. Throws StateError if the
    /// database cannot be opened for writing.
    StateWriter(StateDb& db, std::function<StateChanges()> take_changes, LogSink log);
    ~StateWriter();

    /// Writes everything now and waits for the disk. Throws StateError, and loses nothing by it.
    void flush();

    [[nodiscard]] StoreHealth health() const;

private:
    void run(const std::stop_token& stop);
    /// Returns the error, or nothing.
    std::string write_changes(bool sync);
    void record_result(const std::string& error);

    StateDb& db_;
    std::function<StateChanges()> take_changes_;
    LogSink log_;

    std::mutex write_mutex_;
    /// A batch that failed. While it waits, newer changes stay marked in the table, so that a long
    /// outage takes no more memory than a short one.
    StateChanges unwritten_;

    mutable std::mutex health_mutex_;
    StoreHealth health_;
    std::jthread thread_;
};

}  // namespace txgate
