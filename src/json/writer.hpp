// Builds one line of JSON. Boost.JSON escapes the strings, and fmt prints the numbers in their
// shortest form that round-trips.
#pragma once

#include <concepts>
#include <optional>
#include <string>
#include <string_view>

#include "base/address.hpp"
#include "base/amount.hpp"

namespace txgate::json {

struct Value;
class Object;
class Array;

/// Any value, serialised. Amounts become decimal strings and addresses hex strings. An empty
/// optional and a number that is not finite become null.
class Text {
public:
    // NOLINTBEGIN(google-explicit-constructor): this type exists to convert its arguments.
    Text(std::nullopt_t /*null*/) : text_("null") {}
    Text(bool value) : text_(value ? "true" : "false") {}
    Text(std::integral auto value) : text_(std::to_string(value)) {}
    Text(double value);
    Text(std::string_view value);
    Text(const char* value) : Text(std::string_view(value)) {}
    Text(const std::string& value) : Text(std::string_view(value)) {}
    Text(const Amount& value);
    Text(const Address& value);
    Text(const Object& value);
    Text(const Array& value);
    template <typename T>
    Text(const std::optional<T>& value) : Text(value ? Text(*value) : Text(std::nullopt)) {}
    // NOLINTEND(google-explicit-constructor)

    /// REQUIRES: it is valid JSON.
    static Text raw(std::string json_text);

    [[nodiscard]] const std::string& str() const { return text_; }

private:
    std::string text_;
};

class Object {
public:
    Object& add(std::string_view key, const Text& value);
    [[nodiscard]] std::string str() const { return "{" + members_ + "}"; }

private:
    std::string members_;
};

class Array {
public:
    Array& add(const Text& value);
    [[nodiscard]] std::string str() const { return "[" + items_ + "]"; }

private:
    std::string items_;
};

/// Writes a parsed value anew, so that the next reader cannot take it for anything else. Throws
/// InputError for a malformed number, which the parser lets through.
void append(std::string& out, const Value& value);

}  // namespace txgate::json
