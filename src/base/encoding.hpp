// Turns text as editors and shells save it into plain UTF-8.
#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace txgate {

/// Decodes a stream in pieces. It reads UTF-8, and UTF-16 or UTF-32 in either byte order, and
/// drops a byte-order mark.
class TextDecoder {
public:
    /// `start` is the stream's first four bytes, or all of it if shorter.
    explicit TextDecoder(std::string_view start);

    /// Whether decode() would return its input unchanged.
    [[nodiscard]] bool passes_through() const { return !converter_ && mark_bytes_ == 0; }

    /// Throws InputError on an impossible character.
    std::string decode(std::string_view piece);

    /// Throws InputError if the stream ended inside a character.
    void finish() const;

private:
    std::shared_ptr<void> converter_;
    std::size_t mark_bytes_ = 0;
    std::string unfinished_;
};

/// A whole file as UTF-8. Throws InputError that names the file.
std::string read_text_file(const std::string& path, std::size_t max_bytes = std::size_t{64} << 20U);

}  // namespace txgate
