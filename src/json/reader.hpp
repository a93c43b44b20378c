// Reads JSON with simdjson into a small tree that keeps numbers as text, so that an amount of any
// width arrives intact.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/address.hpp"
#include "base/amount.hpp"

namespace txgate::json {

inline constexpr std::size_t kMaxDepth = 64;
inline constexpr std::size_t kMaxValues = 8'000'000;

enum class Kind : std::uint8_t { kNull, kBool, kNumber, kString, kArray, kObject };

/// One node. Iterating gives an array's items or an object's members, in the order written.
/// The typed readers throw InputError that names the member.
struct Value {
    class Iterator {
    public:
        explicit Iterator(const Value* at) : at_(at) {}
        const Value& operator*() const { return *at_; }
        Iterator& operator++() {
            at_ += at_->node_count;
            return *this;
        }
        bool operator==(const Iterator&) const = default;

    private:
        const Value* at_;
    };

    /// Empty unless this is a member of an object.
    std::string_view key;
    /// A string without its escapes, or a number or boolean as written.
    std::string_view text;
    /// This node and all below it, which follow it in memory. So a Value is never copied.
    std::uint32_t node_count = 1;
    Kind kind = Kind::kNull;

    [[nodiscard]] Iterator begin() const { return Iterator(this + 1); }
    [[nodiscard]] Iterator end() const { return Iterator(this + node_count); }
    [[nodiscard]] bool is_object() const { return kind == Kind::kObject; }
    [[nodiscard]] bool is_array() const { return kind == Kind::kArray; }

    /// The member, or nullptr if it is missing or null.
    [[nodiscard]] const Value* find(std::string_view name) const;
    /// The member, which must be there.
    const Value& operator[](std::string_view name) const;

    /// Whole numbers may be bare or in a string, and hex in a string.
    [[nodiscard]] Amount amount() const;
    [[nodiscard]] std::uint64_t uint64() const;
    [[nodiscard]] std::uint32_t uint32() const;
    [[nodiscard]] std::int64_t int64() const;
    [[nodiscard]] double number() const;
    [[nodiscard]] bool boolean() const;
    [[nodiscard]] std::string_view string() const;
    [[nodiscard]] Address address() const;

    /// Throws InputError: "<key> must be <expected>, not <what it is>".
    [[noreturn]] void reject(std::string_view expected) const;
};

/// One item of an array, or member of an object, as it was written.
struct RawMember {
    std::string key;
    std::string text;
};

class Parser {
public:
    Parser();
    ~Parser();

    /// Parses one object or array. The tree lives until the next call. Throws InputError.
    const Value& parse(std::string_view text);

    /// Splits an object or array without looking inside its members, so at any depth and size.
    /// Throws InputError.
    std::vector<RawMember> split(std::string_view text);

private:
    struct Buffers;
    std::unique_ptr<Buffers> buffers_;
};

}  // namespace txgate::json
