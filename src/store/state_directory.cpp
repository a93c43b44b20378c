#include "store/state_directory.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <array>
#include <cerrno>
#include <filesystem>
#include <thread>

#include "base/amount.hpp"
#include "base/text.hpp"

namespace txgate {
namespace {

namespace fs = std::filesystem;
using Cause = StateError::Cause;

constexpr std::string_view kMarkerName = "TXGATE";
constexpr std::string_view kMarkerPrefix = "txgate state format ";

}  // namespace

StateDirectory::StateDirectory(std::string path, StateAccess access) : path_(std::move(path)) {
    try {
        open_marker(access);
        lock(access);
        check_format();
        path_ = fs::absolute(path_);
    } catch (const fs::filesystem_error& error) {
        fail(Cause::kIo, "cannot be used: " + error.code().message());
    }
}

void StateDirectory::open_marker(StateAccess access) {
    const bool writing = access == StateAccess::kWrite;
    if (!fs::exists(path_)) {
        if (!writing) {
            fail(Cause::kIo, "does not exist");
        }
        fs::create_directories(path_);
        fs::permissions(path_, fs::perms::owner_all);
    }
    if (!fs::is_directory(path_)) {
        fail(Cause::kForeign, "is not a directory");
    }
    const fs::path marker = fs::path(path_) / kMarkerName;
    for (const fs::directory_entry& entry : fs::directory_iterator(path_)) {
        // A freshly made volume has lost+found.
        if (entry.path().filename() != "lost+found" && !fs::exists(marker)) {
            fail(Cause::kForeign,
                 fmt::format("is not txgate's: it holds {} and no {} file. Name "
                             "an empty or new directory",
                             quote(entry.path().filename().string()), kMarkerName));
        }
    }
    marker_ = FileDescriptor(
        ::open(marker.c_str(), O_CLOEXEC | (writing ? O_RDWR | O_CREAT : O_RDONLY), 0600));
    if (!marker_) {
        fail(Cause::kIo,
             errno == ENOENT ? "holds no state yet" : "cannot be opened: " + error_text(errno));
    }
}

void StateDirectory::lock(StateAccess access) {
    // A command that inspects a stopped gate holds the lock briefly, so wait a second for it.
    constexpr int kAttempts = 50;
    const int mode = (access == StateAccess::kWrite ? LOCK_EX : LOCK_SH) | LOCK_NB;
    for (int attempt = 1; ::flock(marker_.get(), mode) != 0; ++attempt) {
        if (errno != EWOULDBLOCK) {
            fail(Cause::kIo, "cannot be locked: " + error_text(errno));
        }
        if (attempt == kAttempts) {
            fail(Cause::kLocked, "is locked: another gate is using it");
        }
        std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
}

void StateDirectory::check_format() {
    std::array<char, 64> buffer{};
    const ssize_t count = ::pread(marker_.get(), buffer.data(), buffer.size(), 0);
    if (count < 0) {
        fail(Cause::kIo, "cannot be read: " + error_text(errno));
    }
    const std::string_view text = trim({buffer.data(), static_cast<std::size_t>(count)});
    if (text.empty()) {
        // Creation was cut short, unless there is more than its first small write.
        constexpr std::uintmax_t kFirstWriteBytes = 64;
        for (const fs::directory_entry& entry : fs::directory_iterator(path_)) {
            const fs::path extension = entry.path().extension();
            if ((extension == ".ldb" && entry.file_size() > 4 * kFirstWriteBytes) ||
                (extension == ".log" && entry.file_size() > kFirstWriteBytes)) {
                fail_as_damaged(fmt::format("its {} file is empty", kMarkerName));
            }
        }
        is_new_ = true;
        return;
    }
    const auto format = text.starts_with(kMarkerPrefix)
                            ? parse_amount(text.substr(kMarkerPrefix.size()))
                            : std::nullopt;
    if (!format || *format == 0) {
        fail_as_damaged(fmt::format("its {} file reads {}", kMarkerName, quote(text)));
    }
    if (*format > kStateFormat) {
        fail(Cause::kNewer,
             fmt::format("has format {}, from a newer txgate. This one reads up to format {}",
                         to_decimal(*format), kStateFormat));
    }
}

void StateDirectory::mark_created() {
    const std::string text = fmt::format("{}{}\n", kMarkerPrefix, kStateFormat);
    if (::pwrite(marker_.get(), text.data(), text.size(), 0) != std::ssize(text) ||
        ::fsync(marker_.get()) != 0) {
        fail(Cause::kIo, "cannot be written: " + error_text(errno));
    }
    is_new_ = false;
}

void StateDirectory::fail(Cause cause, std::string_view what) const {
    throw StateError(cause, fmt::format("state directory {} {}", printable(path_), what));
}

void StateDirectory::fail_as_damaged(std::string_view why) const {
    fail(Cause::kDamaged, fmt::format("is damaged: {}. It was left as it is: restore a backup, or "
                                      "move it away to start afresh",
                                      printable(why)));
}

}  // namespace txgate
