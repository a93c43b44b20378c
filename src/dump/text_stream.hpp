// Cuts decoded text into records: lines, or whole JSON values.
#pragma once

#include "dump/byte_stream.hpp"

namespace txgate::dump {

/// The largest transaction, with its blobs, is about 2 MiB of hex.
inline constexpr std::size_t kMaxLineBytes = std::size_t{16} << 20U;
/// A whole pool is one JSON value.
inline constexpr std::size_t kMaxJsonBytes = std::size_t{256} << 20U;

/// A record's text lasts until the next call. Errors are InputError, without a place.
class TextStream {
public:
    explicit TextStream(ByteStream text);

    /// The line at which the latest record starts, from 1.
    [[nodiscard]] std::uint64_t line_number() const { return record_line_; }

    /// Moves past white space and comment lines, and returns what follows: at least `count` bytes
    /// unless the text ends sooner.
    std::string_view peek_content(std::size_t count = 1);
    void skip_character() { text_.consume(1); }

    /// The next line that is neither blank nor a comment, without its line ending.
    std::optional<std::string_view> next_line(std::size_t max_bytes = kMaxLineBytes);
    std::optional<std::string_view> peek_line(std::size_t max_bytes = kMaxLineBytes);

    /// Whether the latest line stopped at the end of the text, with no line ending.
    [[nodiscard]] bool line_was_unterminated() const { return unterminated_; }

    /// The object, array or string that starts here, over any number of lines. Only its brackets
    /// and quotes are looked at.
    std::string_view next_json_value();

    /// If true, next_line() will neither wait for input nor invalidate an earlier line.
    [[nodiscard]] bool has_next_line_buffered() const;

private:
    ByteStream text_;
    char line_ending_ = '\n';
    std::uint64_t line_ = 1;
    std::uint64_t record_line_ = 1;
    bool unterminated_ = false;
};

}  // namespace txgate::dump
