#include "json/writer.hpp"

#include <fmt/core.h>

#include <boost/json/serialize.hpp>
#include <cmath>

#include "base/hex.hpp"

namespace txgate::json {

Text::Text(double value) : text_(std::isfinite(value) ? fmt::format("{}", value) : "null") {}
Text::Text(std::string_view value)
    : text_(boost::json::serialize(boost::json::string_view(value.data(), value.size()))) {}
Text::Text(const Amount& value) : text_('"' + to_decimal(value) + '"') {}
Text::Text(const Address& value) : text_('"' + to_hex(value) + '"') {}
Text::Text(const Object& value) : text_(value.str()) {}
Text::Text(const Array& value) : text_(value.str()) {}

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
