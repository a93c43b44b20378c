#include "dump/text_stream.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"
#include "json/reader.hpp"

namespace txgate::dump {
namespace {

[[noreturn]] void fail_as_too_long(std::size_t max_bytes) {
    throw InputError(fmt::format("a record is longer than the limit of {} MiB", max_bytes >> 20U));
}

/// Finds the end of a JSON object, array or string that arrives in pieces.
class BracketMatcher {
public:
    /// Returns whether this character closes the value.
    bool closes(char c) {
        if (in_string_) {
            in_string_ = escaped_ || c != '"';
            escaped_ = !escaped_ && c == '\\';
            return !in_string_ && depth_ == 0;
        }
        if (c == '"') {
            in_string_ = true;
        } else if (c == '{' || c == '[') {
            if (++depth_ > json::kMaxDepth) {
                throw InputError(
                    fmt::format("JSON is nested more than {} levels deep", json::kMaxDepth));
            }
        } else if (c == '}' || c == ']') {
            return --depth_ == 0;
        }
        return false;
    }

private:
    std::size_t depth_ = 0;
    bool in_string_ = false;
    bool escaped_ = false;
};

}  // namespace

TextStream::TextStream(ByteStream text) : text_(std::move(text)) {
    const std::string_view start = text_.peek(1);
    if (start.find('\n') == std::string_view::npos && start.find('\r') < start.size() - 1) {
        line_ending_ = '\r';
    }
}

std::string_view TextStream::peek_content(std::size_t count) {
    // Files joined with cat keep their byte-order marks, and DOS ends a file with 0x1a.
    constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";
    bool in_comment = false;
    for (std::string_view rest = text_.peek(1); !rest.empty(); rest = text_.peek(1)) {
        const char c = rest.front();
        if (c == line_ending_) {
            ++line_;
            in_comment = false;
        } else if (c == '#' || (c == '/' && text_.peek(2).starts_with("//"))) {
            in_comment = true;
        } else if (c == kByteOrderMark[0] && text_.peek(3).starts_with(kByteOrderMark)) {
            text_.consume(kByteOrderMark.size() - 1);
        } else if (!in_comment && c == '\t') {
            // A tab may be the delimiter after an empty first cell, so it is skipped only where no
            // table can be: before a bracket or the end of the line.
            const std::size_t after_tabs = rest.find_first_not_of("\t ");
            if (after_tabs != std::string_view::npos &&
                std::string_view("{[],\"\r\n").find(rest[after_tabs]) == std::string_view::npos) {
                break;
            }
            text_.consume(std::min(after_tabs, rest.size()) - 1);
        } else if (!in_comment && c != ' ' && c != '\r' && c != '\n' && c != '\x1a') {
            break;
        }
        text_.consume(1);
    }
    record_line_ = line_;
    return text_.peek(count);
}

std::optional<std::string_view> TextStream::peek_line(std::size_t max_bytes) {
    if (peek_content().empty()) {
        return std::nullopt;
    }
    std::size_t searched = 0;
    do {
        const std::string_view rest = text_.buffered();
        const std::size_t end = rest.find(line_ending_, searched);
        if (end != std::string_view::npos) {
            unterminated_ = false;
            return rest.substr(0, end);
        }
        searched = rest.size();
        if (searched > max_bytes) {
            fail_as_too_long(max_bytes);
        }
    } while (text_.fill());
    unterminated_ = true;
    return text_.buffered();
}

std::optional<std::string_view> TextStream::next_line(std::size_t max_bytes) {
    const auto line = peek_line(max_bytes);
    text_.consume(line ? line->size() : 0);
    return line;
}

bool TextStream::has_next_line_buffered() const {
    const std::string_view rest = text_.buffered();
    // Only a plain line, which peek_content() has no reason to look past.
    return rest.size() > 2 && rest[0] == line_ending_ &&
           (std::isalnum(static_cast<unsigned char>(rest[1])) != 0 || rest[1] == '"') &&
           rest.find(line_ending_, 1) != std::string_view::npos;
}

std::string_view TextStream::next_json_value() {
    BracketMatcher matcher;
    std::size_t scanned = 0;
    do {
        const std::string_view rest = text_.buffered();
        while (scanned < rest.size()) {
            if (matcher.closes(rest[scanned++])) {
                const std::string_view value = rest.substr(0, scanned);
                line_ += static_cast<std::uint64_t>(
                    std::count(value.begin(), value.end(), line_ending_));
                text_.consume(scanned);
                return value;
            }
        }
        if (scanned > kMaxJsonBytes) {
            fail_as_too_long(kMaxJsonBytes);
        }
    } while (text_.fill());
    throw InputError("the file is truncated: the JSON value that starts here never ends");
}

}  // namespace txgate::dump
