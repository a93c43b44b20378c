#include <fmt/core.h>

#include "base/text.hpp"
#include "dump/json_shapes.hpp"
#include "dump/readers.hpp"
#include "dump/row_event.hpp"
#include "dump/trace.hpp"

namespace txgate::dump {
namespace {

/// A bad line that changes every later decision, so that going on would give a wrong answer.
class FatalRecord : public InputError {
public:
    using InputError::InputError;
};

bool has_member(const json::Value& object, std::string_view name) {
    for (const json::Value& member : object) {
        if (member.key == name) {
            return true;
        }
    }
    return false;
}

class JsonReader : public EventSource {
public:
    JsonReader(TextStream text, std::string name, Context& context)
        : text_(std::move(text)), name_(std::move(name)), context_(context) {}

    std::optional<Event> next() override {
        try {
            while (events_.empty() && read_record()) {
            }
        } catch (const InputError& error) {
            throw InputError(place() + ": " + error.what());
        }
        if (events_.empty()) {
            if (!has_yielded_) {
                throw NothingToReplay(name_ + ": nothing to replay: this is " + unusable_content_);
            }
            return std::nullopt;
        }
        has_yielded_ = true;
        Event event = std::move(events_.front());
        events_.pop_front();
        return event;
    }

private:
    enum class Layout { kUnknown, kLines, kValues };

    [[nodiscard]] std::string place() const {
        return fmt::format("{}:{}", name_, text_.line_number());
    }
    [[nodiscard]] JsonOutput output() { return {context_, place(), events_}; }

    /// Returns false at the end.
    bool read_record() {
        const std::string_view start = text_.peek_content();
        if (start.empty()) {
            finish();
            return false;
        }
        const char first = start.front();
        if (layout_ == Layout::kUnknown) {
            layout_ = first == '{' && starts_with_whole_line() ? Layout::kLines : Layout::kValues;
        } else if (layout_ == Layout::kLines) {
            read_line();
        } else if (first == '{' || (first == '[' && in_array_)) {
            read_guarded(parser_.parse(text_.next_json_value()));
        } else if (first == '[' || (in_array_ && (first == ',' || first == ']'))) {
            // The outermost array is read item by item, so that it may be of any length.
            in_array_ = first != ']';
            text_.skip_character();
        } else if (first == '"' && in_array_) {
            read_array_string();
        } else {
            throw InputError("malformed JSON at " + quote(start.substr(0, start.find('\n'))));
        }
        return true;
    }

    void finish() {
        if (in_array_) {
            throw InputError("the file is truncated: its array never ends");
        }
        if (has_yielded_ && !unusable_content_.empty()) {
            context_.assume("Part of " + name_ + " is left out: " + unusable_content_ + ".");
        }
        if (!has_yielded_ && unusable_content_.empty()) {
            unusable_content_ = "JSON with no transactions in it";
        }
    }

    /// JSON Lines can go on after a bad line. Values that span lines cannot.
    bool starts_with_whole_line() {
        const std::string_view line = trim(text_.peek_line(kMaxJsonBytes).value_or(""));
        try {
            parser_.parse(line);
            return true;
        } catch (const InputError&) {
            return line.starts_with(R"({"event")");
        }
    }

    void read_line() {
        const std::string_view line = text_.next_line(kMaxJsonBytes).value_or("");
        const json::Value* value = nullptr;
        try {
            value = &parser_.parse(line);
        } catch (const InputError& error) {
            if (text_.line_was_unterminated() && line.starts_with('{') &&
                !trim(line).ends_with('}')) {
                throw InputError("the file is truncated: its last line stops short");
            }
            output().add_bad_record("", error.what());
            return;
        }
        read_guarded(*value);
    }

    void read_array_string() {
        const std::string_view quoted = text_.next_json_value();
        try {
            events_.push_back(event_from_hex(quoted.substr(1, quoted.size() - 2)));
        } catch (const InputError& error) {
            output().add_bad_record("", error.what());
        }
    }

    void read_guarded(const json::Value& value) {
        try {
            read_value(value);
        } catch (const NothingToReplay& content) {
            unusable_content_ = content.what();
        } catch (const FatalRecord&) {
            throw;
        } catch (const InputError& error) {
            output().add_bad_record("", error.what());
        }
    }

    void read_value(const json::Value& value) {
        if (value.is_array()) {
            for (const json::Value& item : value) {
                read_guarded(item);
            }
        } else if (!value.is_object()) {
            events_.push_back(event_from_hex(value.string()));
        } else if (const json::Value* kind = value.find("event")) {
            read_trace(value, *kind);
        } else if (value.find("transactions") != nullptr) {
            read_fatally([&] { read_block(value, output()); });
        } else if (has_member(value, "result") || has_member(value, "jsonrpc")) {
            read_response(value);
        } else if (has_member(value, "pending") || has_member(value, "queued")) {
            read_pool(value, false, output());
        } else {
            read_transaction(value);
        }
    }

    template <typename Read>
    static void read_fatally(Read read) {
        try {
            read();
        } catch (const NothingToReplay&) {
            throw;
        } catch (const InputError& error) {
            throw FatalRecord(error.what());
        }
    }

    void read_trace(const json::Value& line, const json::Value& kind) {
        const auto read = [&] { events_.push_back(read_trace_line(line)); };
        if (kind.text == "block" || kind.text == "load" || kind.text == "clean") {
            read_fatally(read);
        } else {
            read();
        }
    }

    void read_response(const json::Value& response) {
        const json::Value* result = response.find("result");
        if (const json::Value* error = response.find("error");
            error != nullptr && result == nullptr) {
            const json::Value* message = error->find("message");
            throw InputError("the node answered with an error: " +
                             quote(message != nullptr ? message->text : error->text));
        }
        if (result == nullptr) {
            throw InputError("the node answered with no result");
        }
        if (result->text.starts_with('{')) {
            // Old RSKj returns its pool as JSON inside a string.
            json::Parser inner_parser;
            read_pool(inner_parser.parse(result->text), true, output());
        } else {
            read_value(*result);
        }
    }

    void read_transaction(const json::Value& object) {
        // ethereum-etl's streamer mixes blocks, logs and transfers in with the transactions.
        if (const json::Value* type = object.find("type");
            type != nullptr && type->text != "transaction" && object.find("item_id") != nullptr) {
            throw NothingToReplay("ethereum-etl output of other items than transactions");
        }
        // Ethereum's transaction test vectors say themselves which of them a node must refuse.
        if (const json::Value* valid = object.find("valid");
            valid != nullptr && valid->text == "false") {
            const json::Value* cause = object.find("exception");
            throw InputError("the file marks it as invalid" +
                             (cause != nullptr ? ": " + quote(cause->text) : ""));
        }
        const Row row(object);
        if (!has_yielded_ && events_.empty() && !row.has(Field::kRaw) && !row.has(Field::kNonce) &&
            !row.has(Field::kGas)) {
            throw NothingToReplay(
                "JSON that holds no block, pool, transaction or trace. "
                "'txgate replay --help' lists the formats");
        }
        events_.push_back(event_from_row(row, {}, context_));
    }

    TextStream text_;
    std::string name_;
    Context& context_;
    json::Parser parser_;
    std::deque<Event> events_;
    Layout layout_ = Layout::kUnknown;
    bool in_array_ = false;
    bool has_yielded_ = false;
    /// Describes the latest value that had nothing to replay.
    std::string unusable_content_;
};

}  // namespace

std::unique_ptr<EventSource> read_json(TextStream text, const std::string& name, Context& context) {
    return std::make_unique<JsonReader>(std::move(text), name, context);
}

}  // namespace txgate::dump
