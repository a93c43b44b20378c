#include "gateway/loop.hpp"

#include <fmt/core.h>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/detached.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/redirect_error.hpp>

#include "base/text.hpp"

namespace txgate::gateway {
namespace {

using Timer = asio::steady_timer::rebind_executor<Executor>::other;

Task<> until_done_or_cancelled(Timer& timer) {
    ErrorCode cancelled;
    co_await timer.async_wait(asio::redirect_error(kAwait, cancelled));
}

}  // namespace

TimeMs Loop::now_ms() const {
    return std::chrono::duration_cast<std::chrono::milliseconds>(std::chrono::steady_clock::now() -
                                                                 start_)
        .count();
}

void Loop::spawn(Task<> task) {
    ++tasks_;
    asio::co_spawn(executor(), std::move(task), [this](const std::exception_ptr& failure) {
        --tasks_;
        try {
            if (failure) {
                std::rethrow_exception(failure);
            }
        } catch (const std::exception& error) {
            log(LogLevel::kError, "task", std::string("unexpected fault: ") + error.what());
        }
    });
}

void Loop::run() {
    asio::co_spawn(executor(), watch_deadlines(), asio::detached);
    io_.run();
}

Task<> Loop::watch_deadlines() {
    Timer timer(executor());
    while (tasks_ > 0) {
        timer.expires_after(std::chrono::milliseconds(25));
        co_await until_done_or_cancelled(timer);
        const TimeMs now = now_ms();
        for (Deadline* deadline : deadlines_) {
            if (stopping_ || deadline->at_ms_ <= now) {
                deadline->clear();
                deadline->expired_ = true;
                deadline->on_expiry_();
            }
        }
    }
}

Task<> Loop::sleep(TimeMs duration_ms) {
    Timer timer(executor(), std::chrono::milliseconds(duration_ms));
    const Deadline on_stop(*this, [&] { timer.cancel(); });
    co_await until_done_or_cancelled(timer);
}

Task<> Loop::run_aside(const std::function<void()>& work) {
    if (!helpers_) {
        helpers_.emplace(4);
    }
    Signal finished(*this);
    std::exception_ptr failure;
    asio::post(*helpers_, [&, loop_executor = executor()] {
        try {
            work();
        } catch (...) {
            failure = std::current_exception();
        }
        asio::post(loop_executor, [&] { finished.wake_all(); });
    });
    co_await finished.wait();
    if (failure) {
        std::rethrow_exception(failure);
    }
}

void Loop::log(LogLevel level, std::string_view topic, const std::string& message) {
    Topic& state = topics_[topic];
    if (now_ms() < state.quiet_until_ms) {
        ++state.left_out;
        return;
    }
    log_(level, printable(message) +
                    (state.left_out == 0
                         ? ""
                         : fmt::format(" (and {} like it since the last)", state.left_out)));
    state = {now_ms() + (10 * kSecondMs), 0};
}

Deadline::Deadline(Loop& loop, std::function<void()> on_expiry)
    : loop_(loop),
      on_expiry_(std::move(on_expiry)),
      place_(loop.deadlines_.insert(loop.deadlines_.end(), this)) {}

Task<> Signal::wait() {
    return until_done_or_cancelled(timer_);
}

}  // namespace txgate::gateway
