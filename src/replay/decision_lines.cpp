#include "replay/decision_lines.hpp"

#include <fmt/core.h>

#include "base/hex.hpp"
#include "base/text.hpp"
#include "json/writer.hpp"

namespace txgate::replay {
namespace {

std::optional<double> virtual_gas(const Verdict& verdict) {
    return verdict.cost ? std::optional(verdict.cost->virtual_gas) : std::nullopt;
}

std::optional<std::string> hash_text(const dump::Tx& tx) {
    return tx.facts.hash ? std::optional(to_hex(*tx.facts.hash)) : std::nullopt;
}

template <typename Value>
std::string or_empty(const std::optional<Value>& value) {
    return value ? fmt::format("{}", *value) : "";
}

/// A spreadsheet runs a cell that starts like a formula, even a quoted one. A leading apostrophe
/// makes it text.
std::string csv_text(std::string_view foreign) {
    const std::string text = printable(trim(foreign));
    if (text.empty()) {
        return "";
    }
    std::string cell = text.find_first_of("=+-@") == 0 ? "\"'" : "\"";
    for (const char c : text) {
        cell.append(c == '"' ? 2 : 1, c);
    }
    return cell + '"';
}

}  // namespace

json::Object decision_as_json(TimeMs time_ms, const dump::Tx& tx, const Verdict& verdict) {
    return json::Object()
        .add("from", tx.facts.from)
        .add("admit", verdict.admit)
        .add("rule", verdict.rule ? std::optional(rule_name(*verdict.rule)) : std::nullopt)
        .add("virtual_gas", virtual_gas(verdict))
        .add("quota_after", verdict.balance)
        .add("required_gas_price", verdict.required_price)
        .add("retry_after_ms", verdict.retry_after_ms)
        .add("bucket", verdict.bucket.empty() ? std::nullopt : std::optional(verdict.bucket))
        .add("time_ms", time_ms)
        .add("hash", hash_text(tx))
        .add("nonce", tx.facts.nonce)
        .add("gas_price", verdict.price)
        .add("size", tx.facts.size_bytes);
}

std::string_view decisions_csv_header() {
    return "from,admit,rule,virtual_gas,quota_after,required_gas_price,retry_after_ms,time_ms,hash,"
           "nonce,gas_price,size,operation,bucket";
}

std::string decision_as_csv(TimeMs time_ms, const dump::Tx& tx, const Verdict& verdict) {
    return fmt::format("{},{},{},{},{},{},{},{},{},{},{},{},{},{}", to_hex(tx.facts.from),
                       verdict.admit, verdict.rule ? rule_name(*verdict.rule) : "",
                       or_empty(virtual_gas(verdict)), or_empty(verdict.balance),
                       verdict.required_price ? to_decimal(*verdict.required_price) : "",
                       or_empty(verdict.retry_after_ms), time_ms, or_empty(hash_text(tx)),
                       tx.facts.nonce, to_decimal(verdict.price), tx.facts.size_bytes,
                       csv_text(tx.operation), csv_text(verdict.bucket));
}

}  // namespace txgate::replay
