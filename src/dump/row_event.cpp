#include "dump/row_event.hpp"

#include "base/text.hpp"
#include "eth/rlp.hpp"
#include "eth/transaction.hpp"

namespace txgate::dump {
namespace {

constexpr std::uint64_t kEncodedAddressBytes = 21;
constexpr std::uint64_t kEncodedWordBytes = 33;

std::uint64_t known_chain_id(const Amount& chain_id) {
    return chain_id.fits_64_bits() ? chain_id.words[0] : 0;
}

std::uint8_t envelope_type(const Row& row) {
    // JavaScript clients write names, such as "eip1559", where nodes write numbers.
    if (row.cell(Field::kType).text.find_first_of("0123456789") == 0) {
        const Amount type = row.amount(Field::kType);
        if (type > UINT8_MAX) {
            row.reject(Field::kType, "which is not a transaction type");
        }
        return static_cast<std::uint8_t>(type.words[0]);
    }
    if (row.has(Field::kAuthorizations)) {
        return eth::kSetCode;
    }
    if (row.has(Field::kBlobFeeCap)) {
        return eth::kBlob;
    }
    if (row.has(Field::kFeeCap)) {
        return eth::kDynamicFee;
    }
    return row.has(Field::kAccessList) ? eth::kAccessList : eth::kLegacy;
}

bool is_system_transaction(const Row& row, const TxFacts& facts) {
    constexpr std::uint8_t kOpStackDeposit = 0x7e;
    constexpr std::uint8_t kArbitrumFirst = 0x64;
    constexpr std::uint8_t kArbitrumLast = 0x6a;
    if (facts.type == kOpStackDeposit ||
        (facts.type >= kArbitrumFirst && facts.type <= kArbitrumLast)) {
        return true;
    }
    // Rootstock's REMASC. Nobody can sign for the zero address.
    return facts.from == Address{} && row.uint64(Field::kGas) == 0;
}

std::uint64_t chain_id_of(const Row& row, std::uint8_t type) {
    constexpr std::uint64_t kProtectedV = 35;
    if (row.has(Field::kChainId)) {
        return known_chain_id(row.amount(Field::kChainId));
    }
    const Amount v = type == eth::kLegacy && row.has(Field::kV) ? row.amount(Field::kV) : 0;
    return v < kProtectedV ? 0 : known_chain_id(scale(difference(v, kProtectedV), 1, 2));
}

Bid bid_of(const Row& row, std::uint8_t type, const RowStyle& style) {
    // Outside its block, a mined row's price paid says more than caps over an unknown base fee.
    const bool price_was_paid =
        !style.in_block && row.has(Field::kBlockTime) && row.has(Field::kGasPrice);
    if (type < eth::kDynamicFee || !row.has(Field::kFeeCap) || price_was_paid) {
        return {row.amount(Field::kGasPrice), std::nullopt};
    }
    return {row.amount(Field::kFeeCap),
            row.has(Field::kTipCap) ? std::optional(row.amount(Field::kTipCap)) : std::nullopt};
}

struct Calldata {
    std::uint64_t bytes = 0;
    std::uint64_t encoded_bytes = 1;
};

Calldata calldata_of(const Row& row, const RowStyle& style, Context& context) {
    constexpr std::uint64_t kMaxBytes = UINT32_MAX;
    const std::string_view input = row.cell(Field::kInput).text;
    std::uint64_t bytes = 0;
    if (style.base64_input) {
        bytes = input.substr(0, input.find('=')).size() * 3 / 4;
    } else if (row.has(Field::kInput)) {
        const std::string_view digits = without_hex_prefix(input);
        if (digits.size() % 2 != 0 || !is_hex_digits(digits)) {
            row.reject(Field::kInput, "which is not whole bytes of hex");
        }
        bytes = digits.size() / 2;
        if (bytes == 1 && digits[0] < '8') {
            // Old RSKj nodes print "0x00" for no calldata.
            return {digits == "00" ? 0U : 1U, 1};
        }
    } else if (row.has(Field::kDataSize)) {
        bytes = row.uint64(Field::kDataSize);
        if (bytes > kMaxBytes) {
            row.reject(Field::kDataSize, "which is larger than any transaction");
        }
    } else if (row.cell(Field::kInput).name.empty()) {
        context.assume(
            "Some rows give neither calldata nor its size, so they count as having none.");
    }
    return {bytes, rlp::size_with_header(bytes)};
}

std::uint64_t count_items(const json::Value* list) {
    return list == nullptr ? 0 : list->node_count - 1;
}

/// The encoded size of a list whose items have the payload sizes that `payload_bytes` gives.
template <typename PayloadBytes>
std::uint64_t encoded_list_bytes(const json::Value* list, PayloadBytes payload_bytes) {
    std::uint64_t total = 0;
    if (list != nullptr) {
        for (const json::Value& item : *list) {
            total += rlp::size_with_header(payload_bytes(item));
        }
    }
    return rlp::size_with_header(total);
}

std::uint64_t encoded_amount_bytes(const Row& row, Field field, std::uint64_t if_missing = 1) {
    return row.has(field) ? rlp::size_of(row.amount(field)) : if_missing;
}

/// The length that re-encoding the row would give.
std::uint64_t encoded_size(const Row& row, const TxFacts& facts, const Calldata& calldata,
                           std::uint64_t chain_id) {
    const bool dynamic_fee = facts.type >= eth::kDynamicFee && row.has(Field::kFeeCap);
    std::uint64_t payload =
        rlp::size_of(facts.nonce) + rlp::size_of(facts.gas) +
        (facts.to ? kEncodedAddressBytes : 1) + calldata.encoded_bytes +
        encoded_amount_bytes(row, Field::kValue) +
        encoded_amount_bytes(row, dynamic_fee ? Field::kFeeCap : Field::kGasPrice) +
        encoded_amount_bytes(row, Field::kR, kEncodedWordBytes) +
        encoded_amount_bytes(row, Field::kS, kEncodedWordBytes);
    if (facts.type == eth::kLegacy) {
        const std::uint64_t v_bytes = rlp::size_of(saturating_add(scale(chain_id, 2, 1), 35));
        return rlp::size_with_header(payload + encoded_amount_bytes(row, Field::kV, v_bytes));
    }
    constexpr std::uint64_t kYParityBytes = 1;
    payload += kYParityBytes + encoded_amount_bytes(row, Field::kChainId);
    payload += facts.type >= eth::kDynamicFee ? encoded_amount_bytes(row, Field::kTipCap) : 0;
    payload += encoded_list_bytes(row.cell(Field::kAccessList).list, [](const json::Value& entry) {
        return kEncodedAddressBytes +
               rlp::size_with_header(kEncodedWordBytes * count_items(entry.find("storageKeys")));
    });
    if (facts.type == eth::kBlob) {
        payload += encoded_amount_bytes(row, Field::kBlobFeeCap) +
                   rlp::size_with_header(kEncodedWordBytes *
                                         count_items(row.cell(Field::kBlobHashes).list));
    } else if (facts.type == eth::kSetCode) {
        payload +=
            encoded_list_bytes(row.cell(Field::kAuthorizations).list, [](const json::Value& entry) {
                const Row authorization(entry);
                std::uint64_t bytes = kEncodedAddressBytes;
                for (const Field field :
                     {Field::kChainId, Field::kNonce, Field::kYParity, Field::kR, Field::kS}) {
                    bytes += encoded_amount_bytes(authorization, field);
                }
                return bytes;
            });
    }
    return 1 + rlp::size_with_header(payload);
}

Event event_from_fields(const Row& row, const RowStyle& style, Context& context) {
    Tx tx;
    TxFacts& facts = tx.facts;
    facts.type = envelope_type(row);
    facts.from = row.address(Field::kFrom);
    if (is_system_transaction(row, facts)) {
        return {SystemTx{}};
    }
    // RSKj's pool prints a creation's receiver as "0x00".
    const std::string_view receiver = without_hex_prefix(row.cell(Field::kTo).text);
    if (!receiver.empty() && receiver != "00" && receiver != "0") {
        facts.to = row.address(Field::kTo);
    }
    facts.pending_nonce = facts.nonce = row.uint64(Field::kNonce);
    facts.gas = row.uint64(Field::kGas);
    facts.bid = bid_of(row, facts.type, style);
    const Calldata calldata = calldata_of(row, style, context);
    facts.has_calldata = calldata.bytes > 0;
    facts.to_is_contract = facts.to && facts.has_calldata;
    const std::uint64_t chain_id = chain_id_of(row, facts.type);
    facts.size_bytes = encoded_size(row, facts, calldata, chain_id);
    if (row.has(Field::kHash)) {
        tx.facts.hash = row.hash(Field::kHash);
    }
    if (!row.has(Field::kR)) {
        context.assume(
            "Sizes are estimates where a row has no signature: 65 bytes are allowed for "
            "it, and none for an access list that the row does not show.");
    }
    if (facts.type == eth::kBlob) {
        context.assume("Blob transactions are sized without their blobs, which the dump lacks.");
    }
    Event event{std::move(tx)};
    event.chain_id = chain_id;
    return event;
}

}  // namespace

Event event_from_envelope(ByteView bytes) {
    const eth::Transaction tx = eth::decode_transaction(eth::without_string_wrapper(bytes));
    Event event{Tx{tx.facts, Standing::kOffered, {}}};
    event.chain_id = known_chain_id(tx.chain_id.value_or(0));
    return event;
}

Event event_from_hex(std::string_view text) {
    const std::string_view digits = without_hex_prefix(text);
    const auto bytes = parse_hex(text);
    if (!bytes && is_hex_digits(digits)) {
        throw CutShort("the raw transaction has an odd number of hex digits");
    }
    if (!bytes) {
        throw InputError(quote(text) + " is not a raw transaction in hex");
    }
    try {
        return event_from_envelope(*bytes);
    } catch (const InputError&) {
        if (bytes->size() != sizeof(TxHash)) {
            throw;
        }
        throw InputError(quote(text) +
                         " looks like a hash. Fetch the transaction itself with "
                         "eth_getRawTransactionByHash");
    }
}

Event event_from_row(const Row& row, const RowStyle& style, Context& context) {
    Event event = row.has(Field::kRaw) && !row.has(Field::kFrom)
                      ? event_from_hex(row.cell(Field::kRaw).text)
                      : event_from_fields(row, style, context);
    if (style.in_block) {
        return event;
    }
    if (row.has(Field::kArrivalMs) || row.has(Field::kArrival)) {
        event.time_ms = row.time(row.has(Field::kArrivalMs) ? Field::kArrivalMs : Field::kArrival);
    } else if (row.has(Field::kBlockTime)) {
        const auto or_zero = [&](Field field) { return row.has(field) ? row.uint64(field) : 0; };
        event.time_ms = row.time(Field::kBlockTime);
        event.in_block = BlockPosition{or_zero(Field::kBlockNumber), or_zero(Field::kIndex)};
        if (auto* tx = std::get_if<Tx>(&event.body)) {
            tx->standing = Standing::kMined;
        }
    }
    return event;
}

}  // namespace txgate::dump
