#include <fmt/core.h>

#include "base/text.hpp"
#include "dump/json_shapes.hpp"
#include "dump/row_event.hpp"

namespace txgate::dump {
namespace {

constexpr std::uint64_t kRootstockChainId = 30;
/// Arbitrum prints 2^50, which is no measure of what a block holds.
constexpr std::uint64_t kPlaceholderGasLimit = std::uint64_t{1} << 50U;
/// EIP-1559 blocks aim at half of their limit.
constexpr std::uint64_t kElasticity = 2;

Amount amount_or_zero(const json::Value* value) {
    return value != nullptr ? value->amount() : 0;
}

bool is_hash(const json::Value& item) {
    return item.kind == json::Kind::kString &&
           without_hex_prefix(item.text).size() == 2 * sizeof(TxHash);
}

MinedBlock read_header(const json::Value& block) {
    MinedBlock header;
    const json::Value* number = block.find("number");
    const json::Value* gas_used = block.find("gasUsed");
    const json::Value* base_fee = block.find("baseFeePerGas");
    header.number = number != nullptr ? number->uint64() : 0;
    header.gas_limit = block["gasLimit"].uint64();
    header.gas_used = gas_used != nullptr ? gas_used->uint64() : 0;
    header.gas_target = header.gas_limit / (base_fee != nullptr ? kElasticity : 1);
    header.min_gas_price =
        amount_or_zero(base_fee != nullptr ? base_fee : block.find("minimumGasPrice"));
    return header;
}

void replace_placeholder_gas_limit(MinedBlock& header, std::uint64_t chain_id, Context& context) {
    if (header.gas_limit < kPlaceholderGasLimit) {
        if (context.options().gas_limit) {
            context.assume(
                "Blocks state their own gas limit, so --gas-limit does not apply to them.");
        }
        return;
    }
    const ChainDefaults chain = context.chain(chain_id);
    header.gas_target = header.gas_limit = chain.gas_limit;
    context.assume(
        fmt::format("The blocks' gas limit is a placeholder, so {} is used for {} (--gas-limit).",
                    with_commas(chain.gas_limit), chain.name));
}

}  // namespace

void read_block(const json::Value& block, const JsonOutput& out) {
    const json::Value& transactions = block["transactions"];
    if (!transactions.is_array()) {
        transactions.reject("an array");
    }
    if (transactions.begin() != transactions.end() && is_hash(*transactions.begin())) {
        throw NothingToReplay(
            "a block that lists only transaction hashes. Fetch it with full "
            "transactions: eth_getBlockByNumber with true as its second parameter");
    }
    MinedBlock header = read_header(block);
    const TimeMs time_ms = Row(block).time(Field::kArrival);
    std::uint64_t chain_id = block.find("minimumGasPrice") != nullptr ? kRootstockChainId : 0;

    const std::size_t first = out.events.size();
    out.events.emplace_back();
    std::size_t index = 0;
    for (const json::Value& item : transactions) {
        try {
            Event event = item.is_object()
                              ? event_from_row(Row(item), {.in_block = true}, out.context)
                              : event_from_hex(item.string());
            if (auto* tx = std::get_if<Tx>(&event.body)) {
                tx->standing = Standing::kMined;
                header.prices.push_back({tx->facts.bid.price(header.min_gas_price), tx->facts.gas});
            }
            chain_id = chain_id != 0 ? chain_id : event.chain_id;
            out.events.push_back(std::move(event));
        } catch (const InputError& error) {
            out.add_bad_record(fmt::format("block {}, transaction {}: ", header.number, index),
                               error.what());
        }
        ++index;
    }
    replace_placeholder_gas_limit(header, chain_id, out.context);
    for (std::size_t i = first; i < out.events.size(); ++i) {
        out.events[i].time_ms = time_ms;
        out.events[i].in_block = BlockPosition{header.number, i - first};
        out.events[i].chain_id = chain_id;
    }
    out.events[first].body = std::move(header);
}

}  // namespace txgate::dump
