#include <fmt/core.h>

#include <algorithm>
#include <deque>

#include "base/text.hpp"
#include "base/workers.hpp"
#include "dump/readers.hpp"
#include "dump/row_event.hpp"

namespace txgate::dump {
namespace {

constexpr std::string_view kDelimiters = ",\t;|";
constexpr std::size_t kMaxColumns = 1000;
constexpr std::size_t kHashDigits = 2 * sizeof(TxHash);

using Cells = std::vector<std::string_view>;

/// Splits a line into trimmed cells without their quotes. No cell that txgate reads holds a quote
/// itself, so doubled ones are left doubled. Returns false if a quote is never closed.
bool split_cells(std::string_view line, char delimiter, Cells& cells) {
    cells.clear();
    for (std::size_t start = 0; cells.size() < kMaxColumns;) {
        std::size_t search_from = start;
        const std::size_t first = line.find_first_not_of(" =", start);
        const bool quoted = first != std::string_view::npos && line[first] == '"';
        if (quoted) {
            search_from = first;
            do {
                search_from = line.find('"', search_from + 1);
                if (search_from == std::string_view::npos) {
                    return false;
                }
            } while (++search_from < line.size() && line[search_from] == '"');
        }
        const std::size_t end = line.find(delimiter, search_from);
        cells.push_back(trim(quoted ? line.substr(first + 1, search_from - first - 2)
                                    : line.substr(start, end - start)));
        if (end == std::string_view::npos) {
            break;
        }
        start = end + 1;
    }
    return true;
}

std::size_t count_to_last_filled(const Cells& cells) {
    const auto last =
        std::find_if(cells.rbegin(), cells.rend(), [](auto cell) { return !cell.empty(); });
    return static_cast<std::size_t>(cells.rend() - last);
}

struct Column {
    std::string name;
    std::optional<Field> field;
};

struct Layout {
    char delimiter = ',';
    std::vector<Column> columns;
    bool has_header = false;

    [[nodiscard]] bool has(Field field) const {
        return std::any_of(columns.begin(), columns.end(),
                           [&](const Column& column) { return column.field == field; });
    }
    [[nodiscard]] bool has_named(std::string_view plain) const {
        return std::any_of(columns.begin(), columns.end(),
                           [&](const Column& column) { return plain_name(column.name) == plain; });
    }
};

Layout layout_from_names(const Cells& names, char delimiter, bool has_header) {
    Layout layout{delimiter, {}, has_header};
    for (std::size_t i = 0; i < count_to_last_filled(names); ++i) {
        layout.columns.push_back({std::string(names[i]), field_named(names[i])});
    }
    return layout;
}

[[noreturn]] void refuse_sourcelog() {
    throw NothingToReplay(
        "a mempool-dumpster sourcelog or trash file, which lists only hashes. Use "
        "the same day's transactions CSV");
}

/// Throws NothingToReplay unless the columns are enough to decide on.
void require_facts(const Layout& layout) {
    if (layout.has(Field::kRaw)) {
        return;
    }
    if (layout.has_named("blockno") || layout.has_named("unixtimestamp")) {
        throw NothingToReplay(
            "an Etherscan export, which has no nonce, gas limit or gas price. Export "
            "the blocks with eth_getBlockByNumber or ethereum-etl instead");
    }
    if (layout.has_named("source") && !layout.has(Field::kFrom)) {
        refuse_sourcelog();
    }
    std::string missing;
    for (const auto& [field, name] :
         {std::pair(Field::kFrom, "from"), {Field::kNonce, "nonce"}, {Field::kGas, "gas"}}) {
        missing += layout.has(field) ? "" : fmt::format(" '{}'", name);
    }
    missing += layout.has(Field::kGasPrice) || layout.has(Field::kFeeCap) ? "" : " 'gas_price'";
    if (!missing.empty()) {
        throw NothingToReplay("a table that lacks the columns" + missing + ". Export those too");
    }
}

bool looks_like_raw(std::string_view cell) {
    const std::string_view digits = without_hex_prefix(cell);
    return digits.size() != cell.size() || (digits.size() >= kHashDigits && is_hex_digits(digits));
}

std::optional<Layout> detect_layout(std::string_view line) {
    Cells cells;
    for (const char delimiter : kDelimiters) {
        if (!split_cells(line, delimiter, cells)) {
            continue;
        }
        const Layout header = layout_from_names(cells, delimiter, true);
        const auto known =
            std::count_if(header.columns.begin(), header.columns.end(),
                          [](const Column& column) { return column.field.has_value(); });
        if (known >= 3 || (known == 2 && header.has(Field::kHash)) || header.has(Field::kRaw)) {
            require_facts(header);
            return header;
        }
        // mempool-dumpster's collector writes no header.
        if (cells.size() >= 3 && parse_fixed_hex<sizeof(TxHash)>(cells[1])) {
            if (!looks_like_raw(cells[2])) {
                refuse_sourcelog();
            }
            return layout_from_names({"timestamp_ms", "hash", "raw_tx"}, delimiter, false);
        }
    }
    for (const char delimiter : kDelimiters) {
        if (split_cells(line, delimiter, cells) && count_to_last_filled(cells) == 1 &&
            cells[0].find_first_of(kDelimiters) == std::string_view::npos &&
            looks_like_raw(cells[0])) {
            return layout_from_names({"raw"}, delimiter, false);
        }
    }
    return std::nullopt;
}

class TableReader : public EventSource {
public:
    TableReader(TextStream text, Layout layout, std::string name, Context& context)
        : text_(std::move(text)),
          layout_(std::move(layout)),
          name_(std::move(name)),
          context_(context) {}
    TableReader(const TableReader&) = delete;
    TableReader& operator=(const TableReader&) = delete;
    ~TableReader() override {
        for (const Chunk& chunk : coming_) {
            if (chunk.done.valid()) {
                chunk.done.wait();
            }
        }
    }

    std::optional<Event> next() override {
        while (next_line_ < lines_.size() || read_lines()) {
            Line& line = lines_[next_line_++];
            if (line.failure) {
                std::rethrow_exception(line.failure);
            }
            if (line.event) {
                has_yielded_ = true;
                return std::move(line.event);
            }
        }
        if (!has_yielded_) {
            throw NothingToReplay(name_ + ": nothing to replay: this table has no rows");
        }
        return std::nullopt;
    }

private:
    static constexpr std::size_t kChunkLines = 128;

    struct Line {
        /// It lasts while no more of the file is read, or as long as `kept_text`.
        std::string_view text;
        std::uint64_t number = 0;
        bool is_unterminated = false;
        std::optional<Event> event{};
        std::exception_ptr failure{};
    };

    /// Rows that a worker reads. They assume nothing, and so leave the context alone.
    struct Chunk {
        std::vector<Line> lines;
        std::deque<std::string> kept_text;
        std::size_t bytes = 0;
        /// The input ended or failed here.
        bool is_last = false;
        std::future<void> done;
    };

    /// None at the end. A failure to read becomes a line, so that it keeps its place.
    std::optional<Line> read_line() {
        Line failed;
        try {
            const std::optional<std::string_view> text = text_.next_line();
            return text ? std::optional(
                              Line{*text, text_.line_number(), text_.line_was_unterminated()})
                        : std::nullopt;
        } catch (const InputError& error) {
            failed.failure =
                std::make_exception_ptr(InputError(at_line(text_.line_number(), error.what())));
        } catch (const Interrupted&) {
            failed.failure = std::current_exception();
        }
        return failed;
    }

    void start_chunk() {
        Chunk chunk;
        do {
            std::optional<Line> line = read_line();
            chunk.is_last = !line || line->failure;
            if (line) {
                line->text = chunk.kept_text.emplace_back(line->text);
                chunk.bytes += line->text.size();
                chunk.lines.push_back(std::move(*line));
            }
        } while (!chunk.is_last && chunk.lines.size() < kChunkLines &&
                 text_.has_next_line_buffered());
        Chunk& queued = coming_.emplace_back(std::move(chunk));
        const auto read_all = [this, &queued] {
            for (Line& line : queued.lines) {
                read_guarded(line);
            }
        };
        // Handing one row to a worker takes as long as reading it.
        queued.done = queued.lines.size() > 1 ? Workers::shared().start(read_all)
                                              : std::async(std::launch::deferred, read_all);
    }

    /// Not while lines come in a trickle, when those already read would have to wait for more.
    [[nodiscard]] bool wants_chunk() const {
        constexpr std::size_t kMaxChunks = 32;
        constexpr std::size_t kMaxBytes = 4U << 20U;
        std::size_t lines = 0;
        std::size_t bytes = 0;
        for (const Chunk& chunk : coming_) {
            lines += chunk.lines.size();
            bytes += chunk.bytes;
        }
        return coming_.empty() ||
               (!coming_.back().is_last && coming_.size() < kMaxChunks && bytes < kMaxBytes &&
                (lines >= kChunkLines || text_.has_next_line_buffered()));
    }

    /// False at the end.
    bool read_lines() {
        lines_.clear();
        next_line_ = 0;
        if (layout_.has(Field::kFrom)) {
            if (std::optional<Line> line = read_line()) {
                read_guarded(lines_.emplace_back(std::move(*line)));
            }
            return !lines_.empty();
        }
        // Recovering senders is slow, so every core does it, well ahead of the caller.
        while (wants_chunk()) {
            start_chunk();
        }
        coming_.front().done.wait();
        lines_ = std::move(coming_.front().lines);
        coming_.pop_front();
        return !lines_.empty();
    }

    [[nodiscard]] std::string at_line(std::uint64_t number, std::string_view message) const {
        return fmt::format("{}:{}: {}", name_, number, message);
    }

    void read_guarded(Line& line) const {
        try {
            line.event = line.failure ? std::nullopt : read_row(line);
        } catch (const InputError& error) {
            if (line.is_unterminated && dynamic_cast<const CutShort*>(&error) != nullptr) {
                line.failure = std::make_exception_ptr(InputError(
                    at_line(line.number, std::string("the file is truncated: ") + error.what())));
            } else {
                line.event = Event{BadRecord{at_line(line.number, error.what())}};
            }
        } catch (...) {
            line.failure = std::current_exception();
        }
    }

    /// Files joined with cat repeat their header.
    [[nodiscard]] bool is_header(const Cells& cells) const {
        return layout_.has_header && cells.size() >= layout_.columns.size() &&
               std::equal(layout_.columns.begin(), layout_.columns.end(), cells.begin(),
                          [](const Column& column, auto cell) { return column.name == cell; });
    }

    std::optional<Event> read_row(const Line& line) const {
        thread_local Cells cells;
        if (!split_cells(line.text, layout_.delimiter, cells)) {
            throw CutShort("a quote is never closed");
        }
        const std::size_t filled = count_to_last_filled(cells);
        const std::size_t expected = layout_.columns.size();
        if (filled == 0 || is_header(cells)) {
            return std::nullopt;
        }
        if (filled > expected) {
            throw InputError(fmt::format("the row has {} cells, not {}", filled, expected));
        }
        // Spreadsheets drop empty cells from the end of a row, so a short row is not wrong as such.
        if (cells.size() < expected && line.is_unterminated) {
            throw CutShort(
                fmt::format("the last row has {} cells, not {}", cells.size(), expected));
        }
        cells.resize(expected);
        Row row;
        for (std::size_t i = 0; i < expected; ++i) {
            if (const Column& column = layout_.columns[i]; column.field) {
                row.set(*column.field, {column.name, cells[i], nullptr, i + 1});
            }
        }
        Event event = event_from_row(row, {}, context_);
        for (const Field time : {Field::kArrivalMs, Field::kArrival, Field::kBlockTime}) {
            if (!event.time_ms && !row.cell(time).name.empty()) {
                throw InputError(quote(row.cell(time).name) + " is missing");
            }
        }
        return event;
    }

    TextStream text_;
    Layout layout_;
    std::string name_;
    Context& context_;
    std::vector<Line> lines_;
    std::size_t next_line_ = 0;
    bool has_yielded_ = false;
    std::deque<Chunk> coming_;
};

}  // namespace

std::unique_ptr<EventSource> try_table(TextStream& text, const std::string& name,
                                       Context& context) {
    std::optional<Layout> layout = context.options().format == Format::kRawHex
                                       ? layout_from_names({"raw"}, ',', false)
                                       : detect_layout(text.peek_line().value_or(""));
    if (!layout) {
        return nullptr;
    }
    return std::make_unique<TableReader>(std::move(text), std::move(*layout), name, context);
}

}  // namespace txgate::dump
