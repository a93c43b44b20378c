#include "output_file.hpp"

#include <unistd.h>

#include <filesystem>

#include "base/errors.hpp"
#include "base/text.hpp"

namespace txgate::cli {

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
    std::error_code missing;
    const auto status = std::filesystem::symlink_status(path_, missing);
    draft_path_ =
        missing || is_regular_file(status) ? path_ + ".part" + std::to_string(getpid()) : path_;
    stream_.open(draft_path_, std::ios::binary);
    check();
}

OutputFile::~OutputFile() {
    if (draft_path_ != path_) {
        unlink(draft_path_.c_str());
    }
}

void OutputFile::write(std::string_view text) {
    stream_ << text;
    check();
}

void OutputFile::finish() {
    stream_.close();
    if (stream_ && std::rename(draft_path_.c_str(), path_.c_str()) != 0) {
        stream_.setstate(std::ios::failbit);
    }
    check();
}

void OutputFile::check() const {
    if (!stream_) {
        throw InputError("cannot write " + printable(path_) + ": " + error_text(errno));
    }
}

}  // namespace txgate::cli
