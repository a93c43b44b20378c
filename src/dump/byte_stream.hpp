// Streams of bytes that stack: a file, then unpacking, then text decoding.
#pragma once

#include <memory>
#include <span>

#include "dump/context.hpp"

namespace txgate::dump {

class ByteSource {
public:
    virtual ~ByteSource() = default;

    /// 0 only at the end. Throws InputError, without the file's name.
    virtual std::size_t read(std::span<char> out) = 0;
};

/// "-" is standard input.
std::unique_ptr<ByteSource> open_file(const std::string& path, Context& context);

/// A source with lookahead. Views into it last until the next fill.
class ByteStream {
public:
    ByteStream(std::unique_ptr<ByteSource> source, const Context& context)
        : source_(std::move(source)), context_(&context) {}

    [[nodiscard]] std::string_view buffered() const {
        return {buffer_.data() + begin_, end_ - begin_};
    }
    void consume(std::size_t count) { begin_ += count; }

    /// Reads more. False at the end.
    bool fill();

    /// All that is buffered, which is at least `count` bytes unless the stream ends sooner.
    std::string_view peek(std::size_t count);

private:
    std::unique_ptr<ByteSource> source_;
    const Context* context_;
    std::string buffer_;
    std::size_t begin_ = 0;
    std::size_t end_ = 0;
    /// It grows with a long input, so that each piece has rows enough for every core.
    std::size_t piece_bytes_ = 65'536;
    bool ended_ = false;
};

/// The same text as UTF-8 with no byte-order mark.
ByteStream decoded_as_text(ByteStream bytes, const Context& context);

}  // namespace txgate::dump
