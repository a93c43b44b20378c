// Any bytes are either a transaction of exactly that size, or an InputError.
#include <cstdlib>

#include "base/errors.hpp"
#include "eth/transaction.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    try {
        const txgate::ByteView envelope = txgate::eth::without_string_wrapper({data, size});
        if (txgate::eth::decode_transaction(envelope).facts.size_bytes != envelope.size()) {
            std::abort();
        }
    } catch (const txgate::InputError&) {
        return 0;
    }
    return 0;
}
