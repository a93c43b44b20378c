#include "console.hpp"

#include <unistd.h>

#include <cerrno>
#include <csignal>

#include "base/errors.hpp"
#include "base/text.hpp"

namespace txgate::cli {
namespace {

std::string pending_output;
std::atomic<bool> interrupted = false;

/// Returns 0, or the errno value.
int write_all(int descriptor, std::string_view text) {
    while (!text.empty()) {
        const ssize_t count = ::write(descriptor, text.data(), text.size());
        if (count < 0 && errno != EINTR) {
            return errno;
        }
        text.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
    }
    return 0;
}

}  // namespace

void print(std::string_view text) {
    constexpr std::size_t kBufferBytes = 32'768;
    static const bool is_terminal = ::isatty(STDOUT_FILENO) != 0;
    pending_output += text;
    if (is_terminal || pending_output.size() >= kBufferBytes) {
        flush_output();
    }
}

void flush_output() {
    const int error = write_all(STDOUT_FILENO, pending_output);
    pending_output.clear();
    if (error == EPIPE) {
        throw ClosedPipe();
    }
    if (error != 0) {
        throw InputError("cannot write the output: " + error_text(error));
    }
}

void print_error(std::string_view message) {
    print_error_text("txgate: " + std::string(message) + "\n");
}

void print_error_text(std::string_view text) {
    write_all(STDERR_FILENO, text);
}

LogSink log_to_console(LogLevel least) {
    return [least](LogLevel level, const std::string& message) {
        if (level >= least) {
            print_error(message);
        }
    };
}

const std::atomic<bool>& catch_interrupts() {
    // No SA_RESTART, so that a read from an idle pipe returns.
    struct sigaction action {};
    action.sa_handler = [](int /*signal*/) { interrupted = true; };
    action.sa_flags = static_cast<int>(SA_RESETHAND);
    sigaction(SIGINT, &action, nullptr);
    sigaction(SIGTERM, &action, nullptr);
    return interrupted;
}

}  // namespace txgate::cli
