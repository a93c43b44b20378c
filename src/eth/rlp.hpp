// Recursive Length Prefix, Ethereum's encoding. Reading is strict: each value has one spelling.
#pragma once

#include <string_view>

#include "base/amount.hpp"
#include "base/hex.hpp"

namespace txgate::rlp {

struct Header {
    bool is_list = false;
    std::size_t header_bytes = 0;
    std::uint64_t payload_bytes = 0;
};

inline constexpr std::size_t kMaxHeaderBytes = 9;

/// The header at the start of `bytes`; the payload need not follow. Throws InputError.
Header read_header(ByteView bytes);

/// Reads items in a row. Each method names the field it expects, for the InputError it may throw.
class Reader {
public:
    explicit Reader(ByteView bytes) : rest_(bytes) {}

    [[nodiscard]] bool at_end() const { return rest_.empty(); }
    [[nodiscard]] bool next_is_list() const { return !rest_.empty() && rest_[0] >= 0xc0; }
    /// What has not been read yet.
    [[nodiscard]] ByteView rest() const { return rest_; }

    Reader list(std::string_view field) { return Reader(next(field, true)); }
    ByteView bytes(std::string_view field) { return next(field, false); }
    ByteView fixed_bytes(std::string_view field, std::size_t size);
    Amount amount(std::string_view field);
    std::uint64_t uint64(std::string_view field);

    void expect_end(std::string_view what) const;

private:
    ByteView next(std::string_view field, bool is_list);
    ByteView integer(std::string_view field, std::size_t max_bytes);

    ByteView rest_;
};

/// The encoded size of a list, or of a string that is not a single byte below 0x80.
std::uint64_t size_with_header(std::uint64_t payload_bytes);
std::uint64_t size_of(const Amount& amount);

void append_list_header(Bytes& out, std::uint64_t payload_bytes);
void append_bytes(Bytes& out, ByteView bytes);
void append_amount(Bytes& out, const Amount& amount);

}  // namespace txgate::rlp
