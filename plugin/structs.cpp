#include "structs.hpp"

#include <fmt/core.h>

#include <boost/endian/conversion.hpp>

#include "faults.hpp"

namespace txgate::plugin {
namespace {

// The first word of a receipt is the gate's id.
static_assert(std::is_trivially_copyable_v<Receipt>);
static_assert(sizeof(std::uint64_t) + sizeof(Receipt) <= sizeof(txgate_verdict::receipt));
static_assert(TXGATE_RULE_FEE + static_cast<int>(Rule::kGasThrottle) == TXGATE_RULE_GAS_THROTTLE);

Amount from_c(const txgate_u256& value) {
    Amount amount;
    for (std::size_t i = 0; i < amount.words.size(); ++i) {
        amount.words[i] = boost::endian::load_big_u64(&value.bytes[24 - (8 * i)]);
    }
    return amount;
}

void check_flags(std::uint32_t flags, std::uint32_t highest_known, const char* name) {
    if (flags >= 2 * highest_known) {
        throw Fault(TXGATE_ERROR_ARGUMENT,
                    fmt::format("{}: flags {:#x} has unknown bits", name, flags));
    }
}

void check_head(const txgate_head& head) {
    check_flags(head.flags, TXGATE_HEAD_BLOCKS_ARE_FULL, "head");
    if (head.gas_limit == 0) {
        throw Fault(TXGATE_ERROR_ARGUMENT, "head: gas_limit is 0, so no quota would ever refill");
    }
}

}  // namespace

txgate_u256 to_c(const Amount& amount) {
    txgate_u256 value{};
    for (std::size_t i = 0; i < amount.words.size(); ++i) {
        boost::endian::store_big_u64(&value.bytes[24 - (8 * i)], amount.words[i]);
    }
    return value;
}

void read_tx(const txgate_tx& tx, TxFacts& facts) {
    const auto has = [&](std::uint32_t flag) { return (tx.flags & flag) != 0; };
    check_flags(tx.flags, TXGATE_TX_HAS_HASH, "tx");
    if (has(TXGATE_TX_TO_IS_CONTRACT) && has(TXGATE_TX_TO_IS_NOT_CONTRACT)) {
        throw Fault(TXGATE_ERROR_ARGUMENT,
                    "tx: the receiver is flagged both as a contract and as none");
    }
    if (tx.type > UINT8_MAX) {
        throw Fault(TXGATE_ERROR_ARGUMENT, fmt::format("tx: {} is no envelope type", tx.type));
    }
    facts.from = std::to_array(tx.from);
    facts.to = has(TXGATE_TX_CREATION) ? std::nullopt : std::optional(std::to_array(tx.to));
    facts.has_calldata = has(TXGATE_TX_HAS_CALLDATA);
    facts.to_is_contract = facts.to && (has(TXGATE_TX_TO_IS_CONTRACT) ||
                                        (facts.has_calldata && !has(TXGATE_TX_TO_IS_NOT_CONTRACT)));
    facts.type = static_cast<std::uint8_t>(tx.type);
    facts.privileged = has(TXGATE_TX_PRIVILEGED);
    facts.high_volume = has(TXGATE_TX_HIGH_VOLUME);
    facts.operation = tx.operation;
    facts.nonce = tx.nonce;
    facts.pending_nonce = has(TXGATE_TX_HAS_PENDING_NONCE) ? tx.pending_nonce : tx.nonce;
    facts.gas = tx.gas;
    facts.size_bytes = tx.size_bytes;
    const auto tip_cap = [&](std::uint32_t flag, const txgate_u256& value) {
        return has(flag) ? std::optional(from_c(value)) : std::nullopt;
    };
    facts.bid = {from_c(tx.gas_price), tip_cap(TXGATE_TX_HAS_TIP_CAP, tx.tip_cap)};
    facts.hash = has(TXGATE_TX_HAS_HASH) ? std::optional(std::to_array(tx.hash)) : std::nullopt;
    facts.replaced.reset();
    if (has(TXGATE_TX_REPLACES)) {
        facts.replaced = {from_c(tx.replaced_gas_price),
                          tip_cap(TXGATE_TX_HAS_REPLACED_TIP_CAP, tx.replaced_tip_cap)};
    }
}

ChainHead read_stated_head(const txgate_head& head) {
    check_head(head);
    return {head.number, head.gas_limit, from_c(head.min_gas_price), from_c(head.avg_gas_price),
            (head.flags & TXGATE_HEAD_BLOCKS_ARE_FULL) != 0};
}

MinedBlock read_block(const txgate_head& head) {
    check_head(head);
    MinedBlock block{head.number,
                     head.gas_limit,
                     head.gas_used,
                     head.gas_target != 0 ? head.gas_target : head.gas_limit,
                     from_c(head.min_gas_price),
                     true,
                     {}};
    block.prices.reserve(head.price_count);
    for (std::size_t i = 0; i < head.price_count; ++i) {
        const txgate_paid_price& paid = non_null(head.prices, "head->prices")[i];
        block.prices.push_back({from_c(paid.gas_price), paid.gas_used});
    }
    return block;
}

void write_verdict(const Verdict& verdict, std::uint64_t gate_id, txgate_verdict& out) {
    const auto flag_if = [](bool applies, std::uint32_t flag) { return applies ? flag : 0; };
    out.flags = flag_if(verdict.cost.has_value(), TXGATE_VERDICT_HAS_COST) |
                flag_if(verdict.balance.has_value(), TXGATE_VERDICT_HAS_BALANCE) |
                flag_if(verdict.required_price.has_value(), TXGATE_VERDICT_HAS_REQUIRED_PRICE);
    out.admit = verdict.admit ? 1 : 0;
    out.rule = verdict.rule ? TXGATE_RULE_FEE + static_cast<int>(*verdict.rule) : TXGATE_RULE_NONE;
    if (verdict.rule && verdict.at_execution) {
        out.rule = TXGATE_RULE_EXECUTION_GAS;
    }
    out.retry_after_ms = verdict.retry_after_ms.value_or(TXGATE_NEVER);
    const Cost cost = verdict.cost.value_or(Cost{0, {0, 0, 0, 0, 0, 0}});
    out.virtual_gas = cost.virtual_gas;
    out.nonce_factor = cost.factors.nonce;
    out.cheap_price_factor = cost.factors.cheap_price;
    out.young_account_factor = cost.factors.young_account;
    out.size_factor = cost.factors.size;
    out.replacement_factor = cost.factors.replacement;
    out.gas_share_factor = cost.factors.gas_share;
    out.balance = verdict.balance.value_or(0);
    out.gas_price = to_c(verdict.price);
    out.required_gas_price = to_c(verdict.required_price.value_or(0));
    out.bucket = verdict.bucket.empty() ? "" : verdict.bucket.data();
    out.receipt[0] = verdict.receipt.undoable ? gate_id : 0;
    std::memcpy(&out.receipt[1], &verdict.receipt, sizeof(Receipt));
}

Receipt take_receipt(txgate_verdict& verdict, std::uint64_t gate_id) {
    Receipt receipt;
    if (verdict.receipt[0] == gate_id) {
        std::memcpy(static_cast<void*>(&receipt), &verdict.receipt[1], sizeof(Receipt));
        verdict.receipt[0] = 0;
    } else if (verdict.receipt[0] != 0) {
        throw Fault(TXGATE_ERROR_ARGUMENT, "the verdict does not come from this gate");
    }
    return receipt;
}

std::string describe(const txgate_verdict& verdict) {
    if (verdict.rule < TXGATE_RULE_NONE || verdict.rule > TXGATE_RULE_EXECUTION_GAS) {
        throw Fault(TXGATE_ERROR_ARGUMENT, fmt::format("verdict: {} is no rule", verdict.rule));
    }
    Verdict copy;
    copy.admit = verdict.admit != 0;
    copy.at_execution = verdict.rule == TXGATE_RULE_EXECUTION_GAS;
    if (verdict.rule != TXGATE_RULE_NONE) {
        copy.rule = copy.at_execution ? Rule::kGasThrottle
                                      : static_cast<Rule>(verdict.rule - TXGATE_RULE_FEE);
    }
    copy.bucket = verdict.bucket != nullptr ? verdict.bucket : "";
    copy.cost = Cost{verdict.virtual_gas, {}};
    copy.balance = verdict.balance;
    copy.price = from_c(verdict.gas_price);
    copy.required_price = from_c(verdict.required_gas_price);
    if (verdict.retry_after_ms >= 0) {
        copy.retry_after_ms = verdict.retry_after_ms;
    }
    return txgate::describe(copy);
}

}  // namespace txgate::plugin
