// Whatever the RLP reader accepts must encode back to the same bytes.
#include "eth/rlp.hpp"

#include <algorithm>
#include <cstdlib>

#include "base/errors.hpp"

namespace txgate {
namespace {

Bytes encode_again(rlp::Reader reader, int depth) {
    Bytes out;
    while (!reader.at_end()) {
        if (!reader.next_is_list()) {
            rlp::Reader as_number = reader;
            const ByteView bytes = reader.bytes("item");
            if (bytes.size() <= 32 && (bytes.empty() || bytes[0] != 0)) {
                rlp::append_amount(out, as_number.amount("item"));
            } else {
                rlp::append_bytes(out, bytes);
            }
            continue;
        }
        const rlp::Reader list = reader.list("list");
        const Bytes items = depth < 100 ? encode_again(list, depth + 1)
                                        : Bytes(list.rest().begin(), list.rest().end());
        rlp::append_list_header(out, items.size());
        out.insert(out.end(), items.begin(), items.end());
    }
    return out;
}

}  // namespace
}  // namespace txgate

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    try {
        const txgate::Bytes again = txgate::encode_again(txgate::rlp::Reader({data, size}), 0);
        if (!std::equal(again.begin(), again.end(), data, data + size)) {
            std::abort();
        }
    } catch (const txgate::InputError&) {
        return 0;
    }
    return 0;
}
