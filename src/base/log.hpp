#pragma once

#include <functional>
#include <string>

namespace txgate {

enum class LogLevel { kDebug, kInfo, kWarning, kError };

/// Receives one line of printable text. It is called from any thread, with no lock held.
using LogSink = std::function<void(LogLevel, const std::string&)>;

}  // namespace txgate
