// Claims a state directory: checks that it is ours and of a known format, and locks it.
//
// Opening a LevelDB database rewrites its files. So the format stands in a plain file, TXGATE,
// which is checked before LevelDB sees the directory, and which carries the lock.
#pragma once

#include <string>
#include <string_view>

#include "base/errors.hpp"
#include "base/file_descriptor.hpp"

namespace txgate {

inline constexpr unsigned kStateFormat = 1;

enum class StateAccess {
    /// Changes nothing in the directory, which must exist.
    kRead,
    /// Creates the directory if it is missing.
    kWrite,
};

class StateDirectory {
public:
    /// Throws StateError.
    StateDirectory(std::string path, StateAccess access);

    [[nodiscard]] const std::string& path() const { return path_; }

    /// Whether no database has been completely created here yet.
    [[nodiscard]] bool is_new() const { return is_new_; }

    /// Records the format, once the database exists.
    void mark_created();

    [[noreturn]] void fail(StateError::Cause cause, std::string_view what) const;
    [[noreturn]] void fail_as_damaged(std::string_view why) const;

private:
    void open_marker(StateAccess access);
    void lock(StateAccess access);
    void check_format();

    std::string path_;
    FileDescriptor marker_;
    bool is_new_ = false;
};

}  // namespace txgate
