#include <fmt/core.h>

#include "dump/readers.hpp"
#include "dump/row_event.hpp"
#include "eth/rlp.hpp"

namespace txgate::dump {
namespace {

class JournalReader : public EventSource {
public:
    JournalReader(ByteStream bytes, std::string name)
        : bytes_(std::move(bytes)), name_(std::move(name)) {}

    std::optional<Event> next() override {
        bytes_.consume(record_bytes_);
        offset_ += std::exchange(record_bytes_, 0);
        ++record_number_;
        ByteView record;
        try {
            record = next_record();
        } catch (const InputError& error) {
            throw InputError(at_record(error.what()));
        }
        if (record.empty()) {
            return std::nullopt;
        }
        record_bytes_ = record.size();
        try {
            return event_from_envelope(record);
        } catch (const InputError& error) {
            return Event{BadRecord{at_record(error.what())}};
        }
    }

private:
    [[nodiscard]] std::string at_record(std::string_view message) const {
        return fmt::format("{}: record {} at byte {}: {}", name_, record_number_, offset_, message);
    }

    /// The records have no separators, so after a bad header there is no finding the next.
    ByteView next_record() {
        constexpr std::uint64_t kLeastFields = 9;
        const ByteView start = as_bytes(bytes_.peek(rlp::kMaxHeaderBytes));
        if (start.empty()) {
            return {};
        }
        if (start.size() < rlp::kMaxHeaderBytes) {
            throw InputError("the file is truncated");
        }
        const rlp::Header header = rlp::read_header(start);
        if (header.payload_bytes < kLeastFields || header.payload_bytes > kMaxLineBytes) {
            throw InputError(
                fmt::format("no transaction is {} bytes long. The file is damaged, or "
                            "is not a geth journal",
                            header.payload_bytes));
        }
        const std::size_t size = header.header_bytes + header.payload_bytes;
        const ByteView available = as_bytes(bytes_.peek(size));
        if (available.size() < size) {
            throw InputError("the file is truncated");
        }
        return available.first(size);
    }

    ByteStream bytes_;
    std::string name_;
    std::uint64_t record_number_ = 0;
    std::uint64_t offset_ = 0;
    std::size_t record_bytes_ = 0;
};

}  // namespace

std::unique_ptr<EventSource> read_journal(ByteStream bytes, const std::string& name) {
    return std::make_unique<JournalReader>(std::move(bytes), name);
}

}  // namespace txgate::dump
