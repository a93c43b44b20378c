// Faults, by who has to act on them. A refused transaction is a value, never one of these.
#pragma once

#include <stdexcept>
#include <string>

namespace txgate {

/// Data that cannot be understood: a dump, a transaction, a request.
class InputError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Data that stops before its end.
class CutShort : public InputError {
public:
    using InputError::InputError;
};

/// A wrong setting or a wrong use of a command.
class ConfigError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A state directory that cannot be used.
class StateError : public std::runtime_error {
public:
    enum class Cause { kLocked, kDamaged, kForeign, kNewer, kIo };

    StateError(Cause cause, const std::string& message)
        : std::runtime_error(message), cause_(cause) {}

    [[nodiscard]] Cause cause() const { return cause_; }

private:
    Cause cause_;
};

}  // namespace txgate
