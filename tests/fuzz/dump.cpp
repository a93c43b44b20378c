// Any file yields events that a gate can price, or an InputError. Every message is printable.
#include <cmath>
#include <cstdlib>

#include "base/hex.hpp"
#include "base/text.hpp"
#include "dump/readers.hpp"
#include "policy/virtual_gas.hpp"

namespace txgate {
namespace {

/// Gives its bytes in small pieces, so that every reader meets the end of its buffer.
class Pieces : public dump::ByteSource {
public:
    explicit Pieces(std::string_view bytes) : rest_(bytes) {}

    std::size_t read(std::span<char> out) override {
        const std::size_t count = rest_.copy(out.data(), std::min<std::size_t>(out.size(), 61));
        rest_.remove_prefix(count);
        return count;
    }

private:
    std::string_view rest_;
};

void require(bool holds) {
    if (!holds) {
        std::abort();
    }
}

void require_printable(std::string_view message) {
    require(printable(message) == message);
}

void check(const dump::Event& event) {
    require(event.time_ms.value_or(0) >= 0 && event.time_ms.value_or(0) <= kMaxTimeMs);
    if (const auto* tx = std::get_if<dump::Tx>(&event.body)) {
        require(
            std::isfinite(virtual_gas_cost(tx->facts, {1, 30'000'000, 1, 2, true}).virtual_gas));
    } else if (const auto* bad = std::get_if<dump::BadRecord>(&event.body)) {
        require_printable(bad->message);
    }
}

}  // namespace
}  // namespace txgate

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace txgate;
    dump::Context context({});
    try {
        const auto events =
            dump::open_dump(std::make_unique<Pieces>(as_chars({data, size})), "input", context);
        // A small archive can hold millions of records.
        for (int left = 2000; left > 0; --left) {
            const std::optional<dump::Event> event = events->next();
            if (!event) {
                break;
            }
            check(*event);
        }
    } catch (const InputError& error) {
        require_printable(error.what());
    }
    return 0;
}
