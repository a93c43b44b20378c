// One transaction as named cells of text, whether it came from a table or a JSON object.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "base/address.hpp"
#include "base/amount.hpp"
#include "base/time.hpp"
#include "json/reader.hpp"

namespace txgate::dump {

enum class Field : std::uint8_t {
    kRaw,
    kHash,
    kFrom,
    kTo,
    kNonce,
    kGas,
    kGasPrice,
    kFeeCap,
    kTipCap,
    kValue,
    kInput,
    kDataSize,
    kType,
    kChainId,
    kArrivalMs,
    kArrival,
    kBlockTime,
    kBlockNumber,
    kIndex,
    kV,
    kYParity,
    kR,
    kS,
    kBlobFeeCap,
    kAccessList,
    kBlobHashes,
    kAuthorizations,
    kCount,
};

/// The letters and digits of a name, in lower case: "Max Fee_Per-Gas" is "maxfeepergas".
std::string plain_name(std::string_view name);

/// The field that a column or key of any known dump stands for.
std::optional<Field> field_named(std::string_view name);

struct Cell {
    /// As the dump spells it.
    std::string_view name;
    std::string_view text;
    /// Set for a JSON array.
    const json::Value* list = nullptr;
    /// From 1 in a table, and 0 in JSON.
    std::size_t column = 0;
};

/// The readers throw InputError that names the cell, also if it is missing.
class Row {
public:
    Row() = default;
    explicit Row(const json::Value& object);

    /// An empty cell, or one that reads "null", counts as missing.
    void set(Field field, const Cell& cell);

    [[nodiscard]] bool has(Field field) const {
        return !cell(field).text.empty() || cell(field).list != nullptr;
    }
    [[nodiscard]] const Cell& cell(Field field) const {
        return cells_[static_cast<std::size_t>(field)];
    }

    [[nodiscard]] Amount amount(Field field) const;
    [[nodiscard]] std::uint64_t uint64(Field field) const;
    [[nodiscard]] TimeMs time(Field field) const;
    [[nodiscard]] Address address(Field field) const;
    [[nodiscard]] TxHash hash(Field field) const;

    [[noreturn]] void reject(Field field, std::string_view why) const;

private:
    [[nodiscard]] std::string_view text(Field field) const;

    std::array<Cell, static_cast<std::size_t>(Field::kCount)> cells_{};
};

}  // namespace txgate::dump
