#include "dump/row.hpp"

#include <fmt/core.h>

#include <boost/unordered/unordered_flat_map.hpp>

#include "base/errors.hpp"
#include "base/hex.hpp"
#include "base/text.hpp"
#include "dump/cells.hpp"

namespace txgate::dump {
namespace {

struct FieldNames {
    Field field;
    /// The first is the one for messages.
    std::vector<std::string_view> names;
};

const std::vector<FieldNames>& field_names() {
    static const std::vector<FieldNames> names{
        {Field::kRaw, {"raw", "raw_tx", "raw_transaction"}},
        {Field::kHash, {"hash", "tx_hash", "transaction_hash"}},
        {Field::kFrom, {"from", "from_address"}},
        {Field::kTo, {"to", "to_address"}},
        {Field::kNonce, {"nonce"}},
        {Field::kGas, {"gas", "gas_limit"}},
        {Field::kGasPrice, {"gas_price"}},
        {Field::kFeeCap, {"max_fee_per_gas", "gas_fee_cap"}},
        {Field::kTipCap, {"max_priority_fee_per_gas", "gas_tip_cap"}},
        {Field::kValue, {"value"}},
        {Field::kInput, {"input", "data"}},
        {Field::kDataSize, {"data_size"}},
        {Field::kType, {"type", "tx_type", "transaction_type"}},
        {Field::kChainId, {"chain_id"}},
        {Field::kArrivalMs, {"timestamp_ms", "time_ms"}},
        {Field::kArrival, {"timestamp", "detect_time", "time"}},
        {Field::kBlockTime, {"block_timestamp", "block_time"}},
        {Field::kBlockNumber, {"block_number"}},
        {Field::kIndex, {"transaction_index"}},
        {Field::kV, {"v"}},
        {Field::kYParity, {"y_parity"}},
        {Field::kR, {"r"}},
        {Field::kS, {"s"}},
        {Field::kBlobFeeCap, {"max_fee_per_blob_gas"}},
        {Field::kAccessList, {"access_list"}},
        {Field::kBlobHashes, {"blob_versioned_hashes"}},
        {Field::kAuthorizations, {"authorization_list"}},
    };
    return names;
}

/// Every object of a dump has the same few keys.
std::optional<Field> remembered_field(std::string_view key) {
    thread_local std::array<std::pair<std::string, std::optional<Field>>, 256> memory;
    if (key.empty()) {
        return std::nullopt;
    }
    auto& [name, field] =
        memory[((key.size() * 37) + (static_cast<std::uint8_t>(key.front()) * std::size_t{11}) +
                static_cast<std::uint8_t>(key.back())) %
               memory.size()];
    if (name != key) {
        name = key;
        field = field_named(key);
    }
    return field;
}

/// "A" for 1, "AA" for 27, as a spreadsheet shows it.
std::string column_letters(std::size_t column) {
    std::string letters;
    for (; column > 0; column = (column - 1) / 26) {
        letters.insert(letters.begin(), static_cast<char>('A' + (column - 1) % 26));
    }
    return letters;
}

}  // namespace

std::string plain_name(std::string_view name) {
    std::string plain = to_lower(name);
    std::erase_if(plain, [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); });
    return plain;
}

std::optional<Field> field_named(std::string_view name) {
    static const auto by_plain_name = [] {
        boost::unordered_flat_map<std::string, Field> fields;
        for (const auto& [field, names] : field_names()) {
            for (const std::string_view known : names) {
                fields.emplace(plain_name(known), field);
            }
        }
        return fields;
    }();
    const auto found = by_plain_name.find(plain_name(name));
    return found == by_plain_name.end() ? std::nullopt : std::optional(found->second);
}

Row::Row(const json::Value& object) {
    for (const json::Value& member : object) {
        const auto field = remembered_field(member.key);
        // ethereum-etl's streamer has "type": "transaction" beside "transaction_type".
        if (field && !(field == Field::kType && member.text == "transaction")) {
            set(*field, {member.key, trim(member.text), member.is_array() ? &member : nullptr, 0});
        }
    }
}

void Row::set(Field field, const Cell& cell) {
    const std::string_view text = cell.text;
    const bool is_null =
        text == "\\N" || (text.size() == 4 && text[0] > '9' && to_lower(text) == "null");
    if (!is_null && (!text.empty() || !has(field))) {
        cells_[static_cast<std::size_t>(field)] = cell;
    }
}

std::string_view Row::text(Field field) const {
    if (cell(field).text.empty()) {
        const std::string_view name = cell(field).name.empty()
                                          ? field_names()[static_cast<std::size_t>(field)].names[0]
                                          : cell(field).name;
        throw InputError(quote(name) + " is missing");
    }
    return cell(field).text;
}

Amount Row::amount(Field field) const {
    const std::string_view written = text(field);
    try {
        return parse_quantity(written);
    } catch (const InputError& error) {
        reject(field, error.what());
    }
}

std::uint64_t Row::uint64(Field field) const {
    const Amount value = amount(field);
    if (!value.fits_64_bits()) {
        reject(field, "which is wider than 64 bits");
    }
    return value.words[0];
}

TimeMs Row::time(Field field) const {
    const std::string_view written = text(field);
    try {
        return parse_time(written, field == Field::kArrivalMs);
    } catch (const InputError& error) {
        reject(field, error.what());
    }
}

Address Row::address(Field field) const {
    if (const auto address = parse_address(text(field))) {
        return *address;
    }
    reject(field, "which is not an address of 40 hex digits");
}

TxHash Row::hash(Field field) const {
    if (const auto hash = parse_fixed_hex<32>(text(field))) {
        return *hash;
    }
    reject(field, "which is not a hash of 64 hex digits");
}

void Row::reject(Field field, std::string_view why) const {
    const Cell& bad = cell(field);
    const std::string column = bad.column == 0 ? "" : " in column " + column_letters(bad.column);
    throw InputError(fmt::format("{}{} is {}, {}", quote(bad.name), column, quote(bad.text), why));
}

}  // namespace txgate::dump
