#include "eth/rlp.hpp"

#include <fmt/core.h>

#include "base/errors.hpp"

namespace txgate::rlp {
namespace {

constexpr unsigned kStringBase = 0x80;
constexpr unsigned kListBase = 0xc0;
constexpr unsigned kMaxShortBytes = 55;

void append_header(Bytes& out, unsigned base, std::uint64_t payload_bytes) {
    if (payload_bytes <= kMaxShortBytes) {
        out.push_back(static_cast<std::uint8_t>(base + payload_bytes));
        return;
    }
    const std::size_t length_bytes = significant_bytes(payload_bytes);
    out.push_back(static_cast<std::uint8_t>(base + kMaxShortBytes + length_bytes));
    for (std::size_t i = length_bytes; i-- > 0;) {
        out.push_back(static_cast<std::uint8_t>(payload_bytes >> (8 * i)));
    }
}

}  // namespace

Header read_header(ByteView bytes) {
    if (bytes.empty()) {
        throw InputError("an RLP item is missing");
    }
    if (bytes[0] < kStringBase) {
        return {false, 0, 1};
    }
    const bool is_list = bytes[0] >= kListBase;
    const unsigned code = bytes[0] - (is_list ? kListBase : kStringBase);
    if (code <= kMaxShortBytes) {
        return {is_list, 1, code};
    }
    const std::size_t length_bytes = code - kMaxShortBytes;
    if (bytes.size() <= length_bytes) {
        throw CutShort("an RLP length is cut short");
    }
    const std::uint64_t length = amount_from_big_endian(bytes.subspan(1, length_bytes)).words[0];
    if (bytes[1] == 0 || length <= kMaxShortBytes) {
        throw InputError("an RLP length is not in its shortest form");
    }
    return {is_list, 1 + length_bytes, length};
}

ByteView Reader::next(std::string_view field, bool is_list) {
    if (rest_.empty()) {
        throw InputError(fmt::format("the {} is missing", field));
    }
    const Header header = read_header(rest_);
    if (header.is_list != is_list) {
        throw InputError(fmt::format("the {} must {}be an RLP list", field, is_list ? "" : "not "));
    }
    const ByteView after_header = rest_.subspan(header.header_bytes);
    if (header.payload_bytes > after_header.size()) {
        throw CutShort(fmt::format("the {} is cut short: it declares {} bytes and has {}", field,
                                   header.payload_bytes, after_header.size()));
    }
    const ByteView payload = after_header.first(header.payload_bytes);
    if (!is_list && header.header_bytes == 1 && payload.size() == 1 && payload[0] < kStringBase) {
        throw InputError(fmt::format("the {} is not in its shortest RLP form", field));
    }
    rest_ = after_header.subspan(payload.size());
    return payload;
}

ByteView Reader::fixed_bytes(std::string_view field, std::size_t size) {
    const ByteView payload = bytes(field);
    if (payload.size() != size) {
        throw InputError(fmt::format("the {} has {} bytes, not {}", field, payload.size(), size));
    }
    return payload;
}

ByteView Reader::integer(std::string_view field, std::size_t max_bytes) {
    const ByteView payload = bytes(field);
    if (!payload.empty() && payload[0] == 0) {
        throw InputError(fmt::format("the {} has a leading zero", field));
    }
    if (payload.size() > max_bytes) {
        throw InputError(fmt::format("the {} is wider than {} bits", field, 8 * max_bytes));
    }
    return payload;
}

Amount Reader::amount(std::string_view field) {
    return amount_from_big_endian(integer(field, 32));
}

std::uint64_t Reader::uint64(std::string_view field) {
    return amount_from_big_endian(integer(field, 8)).words[0];
}

void Reader::expect_end(std::string_view what) const {
    if (!at_end()) {
        throw InputError(fmt::format("the {} has {} surplus bytes", what, rest_.size()));
    }
}

std::uint64_t size_with_header(std::uint64_t payload_bytes) {
    return 1 + (payload_bytes <= kMaxShortBytes ? 0 : significant_bytes(payload_bytes)) +
           payload_bytes;
}

std::uint64_t size_of(const Amount& amount) {
    return amount < kStringBase ? 1 : 1 + significant_bytes(amount);
}

void append_list_header(Bytes& out, std::uint64_t payload_bytes) {
    append_header(out, kListBase, payload_bytes);
}

void append_bytes(Bytes& out, ByteView bytes) {
    if (bytes.size() != 1 || bytes[0] >= kStringBase) {
        append_header(out, kStringBase, bytes.size());
    }
    out.insert(out.end(), bytes.begin(), bytes.end());
}

void append_amount(Bytes& out, const Amount& amount) {
    const auto bytes = to_big_endian(amount);
    append_bytes(out, ByteView(bytes).last(significant_bytes(amount)));
}

}  // namespace txgate::rlp
