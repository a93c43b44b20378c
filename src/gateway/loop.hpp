// The gateway's one event loop. Everything in this folder runs on it, so nothing here takes a lock.
//
// GCC 12 destroys some temporaries in a co_await expression twice, so pass it named values.
#pragma once

#include <boost/asio/awaitable.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/thread_pool.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <functional>
#include <list>
#include <map>

#include "base/log.hpp"
#include "base/time.hpp"

namespace txgate::gateway {

namespace asio = boost::asio;

using Executor = asio::io_context::executor_type;
using Socket = asio::basic_stream_socket<asio::ip::tcp, Executor>;
using ErrorCode = boost::system::error_code;

template <typename Result = void>
using Task = asio::awaitable<Result, Executor>;

inline constexpr asio::use_awaitable_t<Executor> kAwait;

class Deadline;

class Loop {
public:
    explicit Loop(LogSink log) : log_(std::move(log)) {}

    [[nodiscard]] Executor executor() { return io_.get_executor(); }

    /// Milliseconds since the start. Unlike the system's time, it never steps.
    [[nodiscard]] TimeMs now_ms() const;

    /// An exception that leaves the task is logged.
    void spawn(Task<> task);

    /// Returns when every task has ended.
    void run();

    /// From now on every deadline has passed, which ends every wait.
    void stop() { stopping_ = true; }
    [[nodiscard]] bool is_stopping() const { return stopping_; }

    Task<> sleep(TimeMs duration_ms);

    /// Runs something that may block on another thread. It must touch nothing of the loop's.
    Task<> run_aside(const std::function<void()>& work);

    /// At most one line in 10 s for each topic, which must be a literal.
    void log(LogLevel level, std::string_view topic, const std::string& message);

private:
    friend Deadline;

    struct Topic {
        TimeMs quiet_until_ms = 0;
        std::uint64_t left_out = 0;
    };

    Task<> watch_deadlines();

    asio::io_context io_{1};
    LogSink log_;
    std::optional<asio::thread_pool> helpers_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    std::list<Deadline*> deadlines_;
    std::map<std::string_view, Topic> topics_;
    std::size_t tasks_ = 0;
    bool stopping_ = false;
};

/// A timeout that costs next to nothing to set, since the loop checks them all every 25 ms.
class Deadline {
public:
    /// `on_expiry` must only close or cancel something.
    Deadline(Loop& loop, std::function<void()> on_expiry);
    Deadline(const Deadline&) = delete;
    Deadline& operator=(const Deadline&) = delete;
    ~Deadline() { loop_.deadlines_.erase(place_); }

    void set(std::uint64_t duration_ms) {
        at_ms_ = loop_.now_ms() + static_cast<TimeMs>(duration_ms);
    }
    void clear() { at_ms_ = INT64_MAX; }
    [[nodiscard]] bool has_expired() const { return expired_; }

private:
    friend Loop;

    Loop& loop_;
    std::function<void()> on_expiry_;
    std::list<Deadline*>::iterator place_;
    TimeMs at_ms_ = INT64_MAX;
    bool expired_ = false;
};

/// A condition variable for tasks. A waiter checks its condition again when it wakes.
class Signal {
public:
    explicit Signal(Loop& loop)
        : timer_(loop.executor(), std::chrono::steady_clock::time_point::max()) {}

    Task<> wait();
    void wake_one() { timer_.cancel_one(); }
    void wake_all() { timer_.cancel(); }

private:
    asio::steady_timer::rebind_executor<Executor>::other timer_;
};

/// Runs a function when it goes out of scope. The function must not throw.
template <typename Action>
class AtExit {
public:
    explicit AtExit(Action action) : action_(std::move(action)) {}
    AtExit(const AtExit&) = delete;
    AtExit& operator=(const AtExit&) = delete;
    // NOLINTNEXTLINE(bugprone-exception-escape): Beast throws only for an overlong close reason.
    ~AtExit() { action_(); }

private:
    Action action_;
};

}  // namespace txgate::gateway
