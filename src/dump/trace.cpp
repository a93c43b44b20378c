#include "dump/trace.hpp"

#include "base/hex.hpp"
#include "base/text.hpp"
#include "dump/cells.hpp"
#include "json/writer.hpp"

namespace txgate::dump {
namespace {

bool flag(const json::Value& line, std::string_view name) {
    const json::Value* value = line.find(name);
    return value != nullptr && value->boolean();
}

Amount amount_or_zero(const json::Value& line, std::string_view name) {
    const json::Value* value = line.find(name);
    return value != nullptr ? value->amount() : 0;
}

TimeMs read_time(const json::Value& value) {
    constexpr std::string_view kExpected = "a time in Unix milliseconds, before the year 2255";
    if (const auto number = parse_amount(trim(value.text))) {
        if (*number > kMaxTimeMs) {
            value.reject(kExpected);
        }
        return static_cast<TimeMs>(number->words[0]);
    }
    try {
        return parse_time(trim(value.text), true);
    } catch (const InputError&) {
        value.reject(kExpected);
    }
}

ChainHead read_head(const json::Value& line) {
    const json::Value* number = line.find("number");
    return {number != nullptr ? number->uint64() : 0, line["gas_limit"].uint64(),
            amount_or_zero(line, "min_gas_price"), amount_or_zero(line, "avg_gas_price"),
            flag(line, "fee_market")};
}

Tx read_tx(const json::Value& line) {
    Tx tx;
    tx.standing = Standing::kStated;
    TxFacts& facts = tx.facts;
    facts.from = line["from"].address();
    if (const json::Value* to = line.find("to")) {
        facts.to = to->address();
    }
    facts.to_is_contract = flag(line, "to_is_contract");
    facts.privileged = flag(line, "privileged");
    facts.high_volume = flag(line, "high_volume");
    tx.is_undone = flag(line, "undone");
    facts.nonce = line["nonce"].uint64();
    const json::Value* account_nonce = line.find("account_nonce");
    facts.pending_nonce = account_nonce != nullptr ? account_nonce->uint64() : facts.nonce;
    facts.gas = line["gas"].uint64();
    facts.size_bytes = line["size"].uint64();
    facts.bid.fee_cap = line["gas_price"].amount();
    if (const json::Value* replaced = line.find("replaced_gas_price")) {
        facts.replaced = Bid{replaced->amount(), std::nullopt};
    }
    if (const json::Value* type = line.find("type")) {
        if (type->uint64() > UINT8_MAX) {
            type->reject("an envelope type");
        }
        facts.type = static_cast<std::uint8_t>(type->uint64());
    }
    if (const json::Value* hash = line.find("hash")) {
        facts.hash = parse_fixed_hex<32>(trim(hash->text));
        if (!facts.hash) {
            hash->reject("a hash of 64 hex digits");
        }
    }
    if (const json::Value* operation = line.find("operation")) {
        tx.operation = trim(operation->string());
    }
    return tx;
}

Event read_load(const json::Value& line) {
    const json::Value& source = line["source"];
    const std::string name = to_lower(trim(source.string()));
    if (name == "local") {
        return {Overload{line["overloaded"].boolean()}};
    }
    if (name != "remote" && name != "cluster") {
        source.reject(R"("local", "remote" or "cluster")");
    }
    const json::Value* peer = line.find("peer");
    return {PeerLoad{name == "remote" ? LoadSource::kRemote : LoadSource::kCluster,
                     std::string(peer != nullptr ? peer->text : ""), line["factor"].uint32()}};
}

Event read_body(const json::Value& line) {
    const json::Value& kind = line["event"];
    const std::string name = to_lower(trim(kind.string()));
    if (name == "tx") {
        return {read_tx(line)};
    }
    if (name == "block") {
        return {read_head(line)};
    }
    if (name == "load") {
        return read_load(line);
    }
    if (name != "clean") {
        kind.reject(R"("block", "tx", "load" or "clean")");
    }
    return {Clean{}};
}

/// A number that a double holds exactly is bare, and a larger one a decimal string.
json::Text exact(const Amount& number) {
    return number < (std::uint64_t{1} << 53U) ? json::Text(number.words[0]) : json::Text(number);
}

json::Object start_line(std::string_view event, TimeMs time_ms) {
    return json::Object().add("event", event).add("time_ms", time_ms);
}

}  // namespace

Event read_trace_line(const json::Value& line) {
    Event event = read_body(line);
    event.time_ms = read_time(line["time_ms"]);
    event.from_trace = true;
    return event;
}

std::string trace_line(TimeMs time_ms, const ChainHead& head) {
    return start_line("block", time_ms)
        .add("number", exact(head.number))
        .add("gas_limit", exact(head.gas_limit))
        .add("min_gas_price", exact(head.min_gas_price))
        .add("avg_gas_price", exact(head.avg_gas_price))
        .add("fee_market", head.fee_market)
        .str();
}

std::string trace_line(TimeMs time_ms, const Tx& tx, const ChainHead& head) {
    const TxFacts& facts = tx.facts;
    json::Object line = start_line("tx", time_ms);
    line.add("from", facts.from)
        .add("to", facts.to)
        .add("to_is_contract", facts.to_is_contract)
        .add("nonce", exact(facts.nonce))
        .add("account_nonce", exact(facts.pending_nonce))
        .add("gas", exact(facts.gas))
        .add("gas_price", exact(facts.bid.price(head.min_gas_price)))
        .add("size", exact(facts.size_bytes));
    if (facts.replaced) {
        line.add("replaced_gas_price", exact(facts.replaced->price(head.min_gas_price)));
    }
    if (facts.type != 0) {
        line.add("type", facts.type);
    }
    if (facts.privileged) {
        line.add("privileged", true);
    }
    if (facts.high_volume) {
        line.add("high_volume", true);
    }
    if (facts.hash) {
        line.add("hash", to_hex(*facts.hash));
    }
    if (tx.is_undone) {
        line.add("undone", true);
    }
    if (!tx.operation.empty()) {
        line.add("operation", printable(tx.operation));
    }
    return line.str();
}

std::string trace_line(TimeMs time_ms, const Overload& overload) {
    return start_line("load", time_ms)
        .add("source", "local")
        .add("overloaded", overload.overloaded)
        .str();
}

std::string trace_line(TimeMs time_ms, const PeerLoad& load) {
    return start_line("load", time_ms)
        .add("source", load.source == LoadSource::kRemote ? "remote" : "cluster")
        .add("peer", printable(load.peer))
        .add("factor", load.factor)
        .str();
}

std::string trace_line(TimeMs time_ms, const Clean& /*clean*/) {
    return start_line("clean", time_ms).str();
}

}  // namespace txgate::dump
