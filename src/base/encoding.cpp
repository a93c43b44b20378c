#include "base/encoding.hpp"

#include <fcntl.h>
#include <iconv.h>

#include <array>
#include <cerrno>

#include "base/errors.hpp"
#include "base/file_descriptor.hpp"
#include "base/text.hpp"

namespace txgate {
namespace {

using namespace std::string_view_literals;

struct Encoding {
    std::string_view mark;
    /// Null for UTF-8.
    const char* name;
};

Encoding detect_encoding(std::string_view start) {
    constexpr std::array<Encoding, 5> kMarked{{{"\xef\xbb\xbf"sv, nullptr},
                                               {"\xff\xfe\0\0"sv, "UTF-32LE"},
                                               {"\0\0\xfe\xff"sv, "UTF-32BE"},
                                               {"\xff\xfe"sv, "UTF-16LE"},
                                               {"\xfe\xff"sv, "UTF-16BE"}}};
    for (const Encoding& encoding : kMarked) {
        if (start.starts_with(encoding.mark)) {
            return encoding;
        }
    }
    // Without a mark, UTF-16 shows as ASCII in which every other byte is zero.
    const auto is_ascii_from = [&](std::size_t first) {
        const auto is_ascii = [](char c) { return c >= '\t' && c <= '~'; };
        return start.size() >= 4 && is_ascii(start[first]) && is_ascii(start[first + 2]) &&
               start[1 - first] == 0 && start[3 - first] == 0;
    };
    if (is_ascii_from(0)) {
        return {"", "UTF-16LE"};
    }
    return {"", is_ascii_from(1) ? "UTF-16BE" : nullptr};
}

std::string read_bytes(const std::string& path, std::size_t max_bytes) {
    const FileDescriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
    if (!file) {
        throw InputError(error_text(errno));
    }
    std::string bytes;
    std::array<char, 16384> piece{};
    while (const ssize_t count = ::read(file.get(), piece.data(), piece.size())) {
        if (count < 0) {
            throw InputError(error_text(errno));
        }
        bytes.append(piece.data(), static_cast<std::size_t>(count));
        if (bytes.size() > max_bytes) {
            throw InputError("the file is larger than " + std::to_string(max_bytes >> 20U) +
                             " MiB");
        }
    }
    return bytes;
}

}  // namespace

TextDecoder::TextDecoder(std::string_view start) {
    const Encoding encoding = detect_encoding(start);
    mark_bytes_ = encoding.mark.size();
    if (encoding.name != nullptr) {
        iconv_t converter = iconv_open("UTF-8", encoding.name);
        if (reinterpret_cast<std::intptr_t>(converter) == -1) {
            throw InputError(std::string("this system cannot convert from ") + encoding.name);
        }
        converter_ = std::shared_ptr<void>(converter, iconv_close);
    }
}

std::string TextDecoder::decode(std::string_view piece) {
    const std::size_t skipped = std::min(mark_bytes_, piece.size());
    piece.remove_prefix(skipped);
    mark_bytes_ -= skipped;
    if (!converter_) {
        return std::string(piece);
    }
    unfinished_ += piece;
    std::string decoded(2 * unfinished_.size(), '\0');
    char* in = unfinished_.data();
    char* out = decoded.data();
    std::size_t in_left = unfinished_.size();
    std::size_t out_left = decoded.size();
    if (iconv(converter_.get(), &in, &in_left, &out, &out_left) == SIZE_MAX && errno != EINVAL) {
        throw InputError("the text starts as UTF-16 or UTF-32, but holds an impossible character");
    }
    unfinished_.erase(0, unfinished_.size() - in_left);
    decoded.resize(decoded.size() - out_left);
    return decoded;
}

void TextDecoder::finish() const {
    if (!unfinished_.empty()) {
        throw InputError("the file is truncated: it ends inside a character");
    }
}

std::string read_text_file(const std::string& path, std::size_t max_bytes) {
    try {
        const std::string bytes = read_bytes(path, max_bytes);
        TextDecoder decoder(bytes);
        std::string text = decoder.decode(bytes);
        decoder.finish();
        return text;
    } catch (const InputError& error) {
        throw InputError(printable(path) + ": " + error.what());
    }
}

}  // namespace txgate
