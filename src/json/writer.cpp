#include "json/writer.hpp"

#include <fmt/core.h>

#include <boost/json/parse.hpp>
#include <boost/json/serialize.hpp>
#include <cmath>

#include "base/errors.hpp"
#include "base/hex.hpp"
#include "base/text.hpp"
#include "json/reader.hpp"

namespace txgate::json {
namespace {

void append_string(std::string& out, std::string_view text) {
    if (std::ranges::none_of(text, [](char c) { return c < ' ' || c == '"' || c == '\\'; })) {
        out.append(1, '"').append(text).append(1, '"');
    } else {
        out += boost::json::serialize(boost::json::string_view(text.data(), text.size()));
    }
}

bool is_number(std::string_view text) {
    const bool is_plain = !text.empty() && text.front() != '0' &&
                          text.find_first_not_of("0123456789") == std::string_view::npos;
    boost::json::error_code error;
    return is_plain || boost::json::parse({text.data(), text.size()}, error).is_number();
}

}  // namespace

Text::Text(double value) : text_(std::isfinite(value) ? fmt::format("{}", value) : "null") {}
Text::Text(std::string_view value) {
    append_string(text_, value);
}
Text::Text(const Amount& value) : text_('"' + to_decimal(value) + '"') {}
Text::Text(const Address& value) : text_('"' + to_hex(value) + '"') {}
Text::Text(const Object& value) : text_(value.str()) {}
Text::Text(const Array& value) : text_(value.str()) {}

Text Text::raw(std::string json_text) {
    Text text(std::nullopt);
    text.text_ = std::move(json_text);
    return text;
}

void append(std::string& out, const Value& value) {
    if (value.kind == Kind::kString) {
        append_string(out, value.text);
    } else if (value.is_array() || value.is_object()) {
        out += value.is_array() ? '[' : '{';
        const char* separator = "";
        for (const Value& member : value) {
            out += std::exchange(separator, ",");
            if (value.is_object()) {
                append_string(out, member.key);
                out += ':';
            }
            append(out, member);
        }
        out += value.is_array() ? ']' : '}';
    } else if (value.kind == Kind::kNumber && !is_number(value.text)) {
        throw InputError("malformed JSON: " + quote(value.text) + " is not a number");
    } else {
        out += value.kind == Kind::kNull ? "null" : value.text;
    }
}

Object& Object::add(std::string_view key, const Text& value) {
    members_.append(members_.empty() ? "" : ",").append(Text(key).str());
    members_.append(":").append(value.str());
    return *this;
}

Array& Array::add(const Text& value) {
    items_.append(items_.empty() ? "" : ",").append(value.str());
    return *this;
}

}  // namespace txgate::json
