// Standard output and error, signals and exit codes.
#pragma once

#include <atomic>
#include <exception>
#include <string_view>

#include "base/log.hpp"

namespace txgate::cli {

inline constexpr int kExitDone = 0;
inline constexpr int kExitFault = 1;
inline constexpr int kExitUsage = 2;
inline constexpr int kExitInterrupted = 130;

/// Whoever read the output has had enough.
struct ClosedPipe : std::exception {};

/// Buffered. Both throw ClosedPipe, or InputError if the output cannot be written.
void print(std::string_view text);
void flush_output();

/// Writes "txgate: message" on a line of standard error.
void print_error(std::string_view message);
void print_error_text(std::string_view text);

/// Prints what is at least this severe.
LogSink log_to_console(LogLevel least);

/// From now on, the first Ctrl-C or SIGTERM only sets the flag, and a second one ends the process.
const std::atomic<bool>& catch_interrupts();

}  // namespace txgate::cli
