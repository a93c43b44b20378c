#include <fmt/core.h>

#include "base/text.hpp"
#include "dump/readers.hpp"
#include "dump/unpack.hpp"

namespace txgate::dump {
namespace {

/// Enough for a compressed dump in a compressed tar file.
constexpr int kMaxPackingDepth = 4;
constexpr int kMaxTitleLines = 30;

std::unique_ptr<EventSource> open_nested(std::unique_ptr<ByteSource> source,
                                         const std::string& name, int depth, Context& context);

/// The dumps in an archive, one after another.
class ArchiveEvents : public EventSource {
public:
    ArchiveEvents(ByteStream packed, Packing packing, std::string name, int depth, Context& context)
        : archive_(std::move(packed), packing),
          names_members_(packing == Packing::kArchive),
          name_(std::move(name)),
          depth_(depth),
          context_(context) {}

    std::optional<Event> next() override {
        while (true) {
            try {
                if (!member_ && !open_next_member()) {
                    return finish();
                }
                if (auto event = member_->next()) {
                    has_yielded_ = true;
                    return event;
                }
            } catch (const NothingToReplay& unusable) {
                if (finished_) {
                    throw;
                }
                left_out_.emplace_back(unusable.what());
            }
            member_.reset();
        }
    }

private:
    bool open_next_member() {
        constexpr std::size_t kMaxLeftOut = 1000;
        std::optional<std::string> member_name;
        try {
            member_name = finished_ ? std::nullopt : archive_.next_member();
        } catch (const InputError& error) {
            throw InputError(name_ + ": " + error.what());
        }
        if (left_out_.size() > kMaxLeftOut) {
            throw InputError(name_ + ": the archive holds too many files that are not dumps");
        }
        if (member_name) {
            member_ = open_nested(archive_.open_member(),
                                  names_members_ ? name_ + "/" + printable(*member_name) : name_,
                                  depth_ + 1, context_);
        }
        return member_name.has_value();
    }

    std::optional<Event> finish() {
        finished_ = true;
        if (!has_yielded_) {
            throw NothingToReplay(left_out_.empty()
                                      ? name_ + ": nothing to replay: the archive is empty"
                                      : left_out_.front());
        }
        for (const std::string& message : left_out_) {
            context_.assume("Left out " + message + ".");
        }
        return std::nullopt;
    }

    Archive archive_;
    bool names_members_;
    std::string name_;
    int depth_;
    Context& context_;
    std::unique_ptr<EventSource> member_;
    std::vector<std::string> left_out_;
    bool has_yielded_ = false;
    bool finished_ = false;
};

/// A transaction is longer than 55 bytes, so its RLP header has a length of one to three bytes. No
/// UTF-8 text starts that way.
bool starts_like_journal(std::string_view start) {
    const auto first = static_cast<std::uint8_t>(start.front());
    return (first >= 0xb8 && first <= 0xba) || (first >= 0xf8 && first <= 0xfa);
}

/// A title such as "[export]" starts with a bracket too.
bool starts_like_json(std::string_view start) {
    const std::string_view rest = trim(start.substr(1, 64));
    return start.front() == '{' ||
           (start.front() == '[' && (rest.empty() || rest.find_first_of("{[]\"") == 0));
}

std::unique_ptr<EventSource> open_text(TextStream text, const std::string& name, Context& context) {
    const Format format = context.options().format;
    std::string first_line;
    for (int title_lines = 0; title_lines <= kMaxTitleLines; ++title_lines) {
        const std::string_view start = text.peek_content(2);
        if (start.empty()) {
            break;
        }
        const bool is_json =
            format == Format::kJson || (format == Format::kAuto && starts_like_json(start));
        std::unique_ptr<EventSource> table = is_json ? nullptr : try_table(text, name, context);
        if (is_json || table) {
            if (title_lines > 0) {
                context.assume(fmt::format("The first {} of {} {} taken for a title: {}.",
                                           title_lines == 1 ? "line" : "lines", name,
                                           title_lines == 1 ? "is" : "are", first_line));
            }
            return is_json ? read_json(std::move(text), name, context) : std::move(table);
        }
        const std::string_view line = text.next_line().value_or("");
        first_line = title_lines == 0 ? quote(trim(line)) : first_line;
    }
    throw NothingToReplay(first_line.empty() ? "an empty file"
                                             : "not a known kind of dump: line 1 is " + first_line +
                                                   ". 'txgate replay --help' lists the formats");
}

std::unique_ptr<EventSource> open_unpacked(ByteStream bytes, const std::string& name,
                                           Context& context) {
    const Format format = context.options().format;
    const std::string_view start = bytes.peek(4);
    if (start.empty()) {
        throw NothingToReplay("an empty file");
    }
    if (start.starts_with("PAR1")) {
        throw NothingToReplay(
            "a Parquet file. Use mempool-dumpster's CSV of the same day, or "
            "export the table as CSV");
    }
    if (format == Format::kJournal || (format == Format::kAuto && starts_like_journal(start))) {
        return read_journal(std::move(bytes), name);
    }
    return open_text(TextStream(decoded_as_text(std::move(bytes), context)), name, context);
}

std::unique_ptr<EventSource> open_nested(std::unique_ptr<ByteSource> source,
                                         const std::string& name, int depth, Context& context) {
    try {
        ByteStream bytes(std::move(source), context);
        for (; depth <= kMaxPackingDepth; ++depth) {
            const Packing packing = detect_packing(bytes.peek(6));
            if (packing == Packing::kNone) {
                return open_unpacked(std::move(bytes), name, context);
            }
            if (packing != Packing::kGzip) {
                return std::make_unique<ArchiveEvents>(std::move(bytes), packing, name, depth,
                                                       context);
            }
            bytes = ByteStream(gunzip(std::move(bytes)), context);
        }
        throw InputError(fmt::format("it is packed more than {} levels deep", kMaxPackingDepth));
    } catch (const NothingToReplay& content) {
        throw NothingToReplay(name + ": nothing to replay: this is " + content.what());
    } catch (const InputError& error) {
        throw InputError(name + ": " + error.what());
    }
}

}  // namespace

std::unique_ptr<EventSource> open_dump(std::unique_ptr<ByteSource> source, const std::string& name,
                                       Context& context) {
    return open_nested(std::move(source), name, 0, context);
}

}  // namespace txgate::dump
