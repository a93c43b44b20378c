#include "json/reader.hpp"

#include <simdjson.h>

#include <charconv>
#include <string>
#include <vector>

#include "base/errors.hpp"
#include "base/text.hpp"

namespace txgate::json {
namespace {

namespace ondemand = simdjson::ondemand;

void append_tree(ondemand::value source, std::string_view key, std::size_t depth,
                 std::vector<Value>& nodes) {
    if (depth > kMaxDepth) {
        throw InputError("JSON is nested more than " + std::to_string(kMaxDepth) + " levels deep");
    }
    if (nodes.size() == kMaxValues) {
        throw InputError("one JSON record holds more than " + with_commas(kMaxValues) + " values");
    }
    const std::size_t index = nodes.size();
    Value& node = nodes.emplace_back();
    node.key = key;
    switch (source.type().value()) {
        case ondemand::json_type::object:
            node.kind = Kind::kObject;
            for (ondemand::field member : source.get_object()) {
                const std::string_view name = member.unescaped_key();
                append_tree(member.value(), name, depth + 1, nodes);
            }
            break;
        case ondemand::json_type::array:
            node.kind = Kind::kArray;
            for (const ondemand::value item : source.get_array()) {
                append_tree(item, {}, depth + 1, nodes);
            }
            break;
        case ondemand::json_type::string:
            node.kind = Kind::kString;
            node.text = source.get_string();
            break;
        case ondemand::json_type::number:
            node.kind = Kind::kNumber;
            node.text = trim(source.raw_json_token());
            break;
        case ondemand::json_type::boolean:
            node.kind = Kind::kBool;
            node.text = source.get_bool().value() ? "true" : "false";
            break;
        default:
            if (trim(source.raw_json_token()) != "null") {
                throw simdjson::simdjson_error(simdjson::N_ATOM_ERROR);
            }
    }
    nodes[index].node_count = static_cast<std::uint32_t>(nodes.size() - index);
}

/// Data frames write 5 as 5.0.
std::optional<Amount> whole_number(std::string_view text) {
    text = trim(text);
    text.remove_suffix(text.ends_with(".0") ? 2 : 0);
    return parse_amount(text);
}

template <typename Integer>
Integer bounded(const Value& value, std::string_view expected) {
    const auto amount = whole_number(value.text);
    if (!amount || *amount > Amount(std::numeric_limits<Integer>::max())) {
        value.reject(expected);
    }
    return static_cast<Integer>(amount->words[0]);
}

}  // namespace

struct Parser::Buffers {
    ondemand::parser parser;
    std::string padded_text;
    std::vector<Value> nodes;

    /// Gives `read` the document's one object or array, all of which it must consume.
    template <typename Read>
    void iterate(std::string_view text, Read read) {
        padded_text.reserve(text.size() + simdjson::SIMDJSON_PADDING);
        padded_text.assign(text).append(simdjson::SIMDJSON_PADDING, ' ');
        try {
            ondemand::document document =
                parser.iterate(padded_text.data(), text.size(), padded_text.size());
            if (document.is_scalar()) {
                throw InputError("expected a JSON object or array, not " + quote(text));
            }
            read(document.get_value().value());
            if (document.current_location().error() != simdjson::OUT_OF_BOUNDS) {
                throw InputError("malformed JSON: more text follows the value");
            }
        } catch (const simdjson::simdjson_error& error) {
            throw InputError(std::string("malformed JSON: ") + error.what());
        }
    }
};

Parser::Parser() : buffers_(std::make_unique<Buffers>()) {}
Parser::~Parser() = default;

const Value& Parser::parse(std::string_view text) {
    buffers_->nodes.clear();
    buffers_->iterate(text,
                      [&](ondemand::value root) { append_tree(root, {}, 1, buffers_->nodes); });
    return buffers_->nodes.front();
}

std::vector<RawMember> Parser::split(std::string_view text) {
    std::vector<RawMember> members;
    const auto add = [&](std::string_view key, ondemand::value value) {
        members.push_back(
            {std::string(key), std::string(trim(simdjson::to_json_string(value).value()))});
    };
    buffers_->iterate(text, [&](ondemand::value root) {
        if (root.type().value() == ondemand::json_type::array) {
            for (const ondemand::value item : root.get_array()) {
                add({}, item);
            }
            return;
        }
        for (ondemand::field member : root.get_object()) {
            const std::string_view key = member.unescaped_key();
            add(key, member.value());
        }
    });
    return members;
}

const Value* Value::find(std::string_view name) const {
    for (const Value& member : *this) {
        if (member.key == name) {
            return member.kind == Kind::kNull ? nullptr : &member;
        }
    }
    return nullptr;
}

const Value& Value::operator[](std::string_view name) const {
    if (const Value* member = find(name)) {
        return *member;
    }
    throw InputError(quote(name) + " is missing");
}

Amount Value::amount() const {
    if (const auto amount = whole_number(text)) {
        return *amount;
    }
    reject("a whole number from 0 to 2^256 - 1");
}

std::uint64_t Value::uint64() const {
    return bounded<std::uint64_t>(*this, "a whole number from 0 to 2^64 - 1");
}

std::uint32_t Value::uint32() const {
    return bounded<std::uint32_t>(*this, "a whole number from 0 to 2^32 - 1");
}

std::int64_t Value::int64() const {
    std::int64_t value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size()) {
        reject("a whole number that fits 64 bits");
    }
    return value;
}

double Value::number() const {
    if (const auto value = parse_double(trim(text))) {
        return *value;
    }
    reject("a number");
}

bool Value::boolean() const {
    if (kind != Kind::kBool) {
        reject("true or false");
    }
    return text == "true";
}

std::string_view Value::string() const {
    if (kind != Kind::kString) {
        reject("a string");
    }
    return text;
}

Address Value::address() const {
    if (const auto address = parse_address(text)) {
        return *address;
    }
    reject("an address of 40 hex digits");
}

void Value::reject(std::string_view expected) const {
    std::string found = kind == Kind::kNull ? "null" : quote(text);
    if (is_object() || is_array()) {
        found = is_object() ? "an object" : "an array";
    }
    throw InputError((key.empty() ? "a value" : quote(key)) + " must be " + std::string(expected) +
                     ", not " + found);
}

}  // namespace txgate::json
