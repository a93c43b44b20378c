#include "dump/byte_stream.hpp"

#include <fcntl.h>

#include <cerrno>
#include <cstring>

#include "base/encoding.hpp"
#include "base/errors.hpp"
#include "base/file_descriptor.hpp"
#include "base/text.hpp"

namespace txgate::dump {
namespace {

class FileSource : public ByteSource {
public:
    FileSource(const std::string& path, Context& context)
        : file_(path == "-" ? ::dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC)),
          context_(context) {
        if (!file_) {
            throw InputError(error_text(errno));
        }
    }

    std::size_t read(std::span<char> out) override {
        while (true) {
            const ssize_t count = ::read(file_.get(), out.data(), out.size());
            if (count >= 0) {
                context_.bytes_read += static_cast<std::size_t>(count);
                return static_cast<std::size_t>(count);
            }
            if (errno != EINTR) {
                throw InputError(error_text(errno));
            }
            context_.throw_if_stopped();
        }
    }

private:
    FileDescriptor file_;
    Context& context_;
};

class DecodingSource : public ByteSource {
public:
    DecodingSource(ByteStream bytes, TextDecoder decoder)
        : bytes_(std::move(bytes)), decoder_(std::move(decoder)) {}

    std::size_t read(std::span<char> out) override {
        while (decoded_.empty()) {
            const std::string_view piece = bytes_.peek(1);
            if (piece.empty()) {
                decoder_.finish();
                return 0;
            }
            decoded_ = decoder_.decode(piece);
            bytes_.consume(piece.size());
        }
        const std::size_t count = decoded_.copy(out.data(), out.size());
        decoded_.erase(0, count);
        return count;
    }

private:
    ByteStream bytes_;
    TextDecoder decoder_;
    std::string decoded_;
};

}  // namespace

std::unique_ptr<ByteSource> open_file(const std::string& path, Context& context) {
    return std::make_unique<FileSource>(path, context);
}

bool ByteStream::fill() {
    constexpr std::size_t kMaxPieceBytes = 1U << 20U;
    if (ended_) {
        return false;
    }
    context_->throw_if_stopped();
    if (begin_ > 0) {
        std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
        end_ -= std::exchange(begin_, 0);
    }
    buffer_.resize(std::max(buffer_.size(), end_ + piece_bytes_));
    const std::size_t count = source_->read({buffer_.data() + end_, piece_bytes_});
    end_ += count;
    piece_bytes_ = std::clamp(2 * count, piece_bytes_, kMaxPieceBytes);
    ended_ = count == 0;
    return !ended_;
}

std::string_view ByteStream::peek(std::size_t count) {
    while (end_ - begin_ < count && fill()) {
    }
    return buffered();
}

ByteStream decoded_as_text(ByteStream bytes, const Context& context) {
    TextDecoder decoder(bytes.peek(4));
    if (decoder.passes_through()) {
        return bytes;
    }
    return {std::make_unique<DecodingSource>(std::move(bytes), std::move(decoder)), context};
}

}  // namespace txgate::dump
