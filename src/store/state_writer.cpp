#include "store/state_writer.hpp"

#include "base/thread.hpp"

namespace txgate {

StateWriter::StateWriter(StateDb& db, std::function<StateChanges()> take_changes, LogSink log)
    : db_(db), take_changes_(std::move(take_changes)), log_(std::move(log)) {
    db_.write({}, false);
    thread_ = start_background_thread([this](const std::stop_token& stop) { run(stop); });
}

StateWriter::~StateWriter() {
    thread_.request_stop();
    thread_.join();
    record_result(write_changes(true));
}

void StateWriter::run(const std::stop_token& stop) {
    lower_own_priority();
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any stopped;
    auto next = std::chrono::steady_clock::now() + kInterval;
    while (!stopped.wait_until(lock, stop, next, [&] { return stop.stop_requested(); })) {
        const auto start = std::chrono::steady_clock::now();
        const std::string error = write_changes(false);
        record_result(error);
        next = start + (error.empty() ? kInterval : kRetryInterval);
    }
}

void StateWriter::flush() {
    const std::string error = write_changes(true);
    record_result(error);
    if (!error.empty()) {
        throw StateError(StateError::Cause::kIo, error);
    }
}

std::string StateWriter::write_changes(bool sync) {
    const std::lock_guard lock(write_mutex_);
    try {
        if (!unwritten_.empty()) {
            db_.write(unwritten_, false);
        }
        unwritten_ = take_changes_();
        if (sync || !unwritten_.empty()) {
            db_.write(unwritten_, sync);
            unwritten_ = {};
            const std::lock_guard health_lock(health_mutex_);
            ++health_.flushes;
        }
        return "";
    } catch (const std::exception& error) {
        return error.what();
    }
}

void StateWriter::record_result(const std::string& error) {
    std::unique_lock lock(health_mutex_);
    const bool was_failing = !std::exchange(health_.error, error).empty();
    health_.failures += error.empty() ? 0U : 1U;
    lock.unlock();
    if (!error.empty() && !was_failing) {
        log_(LogLevel::kError, error + ". Deciding from memory until it can be");
    } else if (error.empty() && was_failing) {
        log_(LogLevel::kWarning, "the state directory works again, and is up to date");
    }
}

StoreHealth StateWriter::health() const {
    const std::lock_guard lock(health_mutex_);
    return health_;
}

}  // namespace txgate
