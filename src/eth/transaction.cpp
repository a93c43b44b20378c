#include "eth/transaction.hpp"

#include <fmt/core.h>

#include "base/errors.hpp"
#include "eth/rlp.hpp"

namespace txgate::eth {
namespace {

constexpr std::uint64_t kUnprotectedV = 27;
constexpr std::uint64_t kProtectedV = 35;

void skip_fixed_items(rlp::Reader items, std::string_view field, std::size_t size) {
    while (!items.at_end()) {
        items.fixed_bytes(field, size);
    }
}

void skip_access_list(rlp::Reader entries) {
    while (!entries.at_end()) {
        rlp::Reader entry = entries.list("access list entry");
        entry.fixed_bytes("access list address", sizeof(Address));
        skip_fixed_items(entry.list("list of storage keys"), "storage key", 32);
        entry.expect_end("access list entry");
    }
}

void skip_authorizations(rlp::Reader entries) {
    while (!entries.at_end()) {
        rlp::Reader entry = entries.list("authorization");
        entry.amount("authorization's chain id");
        entry.fixed_bytes("authorization's address", sizeof(Address));
        entry.uint64("authorization's nonce");
        entry.uint64("authorization's y parity");
        entry.amount("authorization's r");
        entry.amount("authorization's s");
        entry.expect_end("authorization");
    }
}

/// Reads the fields of [tx, blobs, commitments, proofs] or [tx, 1, blobs, commitments, proofs], and
/// returns the encoded tx.
ByteView without_sidecar(rlp::Reader wrapper) {
    constexpr std::size_t kBlobBytes = 131'072;
    constexpr std::size_t kKzgBytes = 48;
    const ByteView start = wrapper.rest();
    wrapper.list("transaction");
    const ByteView inner = start.first(start.size() - wrapper.rest().size());
    if (!wrapper.next_is_list() && wrapper.uint64("sidecar") != 1) {
        throw InputError("the blob sidecar has an unknown version");
    }
    skip_fixed_items(wrapper.list("list of blobs"), "blob", kBlobBytes);
    skip_fixed_items(wrapper.list("list of commitments"), "commitment", kKzgBytes);
    skip_fixed_items(wrapper.list("list of proofs"), "proof", kKzgBytes);
    wrapper.expect_end("blob sidecar");
    return inner;
}

void read_signed_fields(rlp::Reader& fields, Transaction& tx) {
    TxFacts& facts = tx.facts;
    if (facts.type != kLegacy) {
        tx.chain_id = fields.amount("chain id");
    }
    facts.pending_nonce = facts.nonce = fields.uint64("nonce");
    if (facts.type >= kDynamicFee) {
        facts.bid.tip_cap = fields.amount("tip cap");
    }
    facts.bid.fee_cap = fields.amount("gas price");
    facts.gas = fields.uint64("gas limit");
    const ByteView receiver = fields.bytes("receiver");
    if (receiver.size() == sizeof(Address)) {
        std::copy(receiver.begin(), receiver.end(), facts.to.emplace().begin());
    } else if (!receiver.empty() || facts.type >= kBlob) {
        throw InputError(fmt::format("the receiver has {} bytes, not 20", receiver.size()));
    }
    fields.amount("value");
    facts.has_calldata = !fields.bytes("calldata").empty();
    facts.to_is_contract = facts.to && facts.has_calldata;
    if (facts.type != kLegacy) {
        skip_access_list(fields.list("access list"));
    }
    if (facts.type == kBlob) {
        fields.amount("blob fee cap");
        skip_fixed_items(fields.list("list of blob hashes"), "blob hash", 32);
    } else if (facts.type == kSetCode) {
        skip_authorizations(fields.list("authorization list"));
    }
}

void check_rules_of_every_chain(const TxFacts& facts) {
    if (facts.nonce == UINT64_MAX) {
        throw InputError("the nonce is 2^64 - 1, which EIP-2681 forbids");
    }
    if (facts.bid.tip_cap && *facts.bid.tip_cap > facts.bid.fee_cap) {
        throw InputError("the tip cap is above the fee cap");
    }
    if (!facts.bid.fee_cap.fits_64_bits() && facts.gas != 0 &&
        facts.bid.fee_cap > scale(Amount::max(), 1, facts.gas)) {
        throw InputError("the gas limit times the gas price is wider than 256 bits");
    }
}

/// Returns the y parity. A legacy v also carries the chain id.
bool read_v(const Amount& v, Transaction& tx) {
    const bool odd = (v.words[0] & 1U) != 0;
    if (tx.facts.type != kLegacy && v <= 1) {
        return odd;
    }
    if (tx.facts.type == kLegacy && v >= kProtectedV) {
        tx.chain_id = scale(difference(v, kProtectedV), 1, 2);
        return !odd;
    }
    if (tx.facts.type == kLegacy && (v == kUnprotectedV || v == kUnprotectedV + 1)) {
        return !odd;
    }
    throw InputError("the signature's v cannot be " + to_decimal(v));
}

TxHash signing_hash(ByteView type_prefix, ByteView fields, const std::optional<Amount>& chain_id) {
    Bytes replay_protection;
    if (type_prefix.empty() && chain_id) {
        for (const Amount& amount : {*chain_id, Amount(0), Amount(0)}) {
            rlp::append_amount(replay_protection, amount);
        }
    }
    Bytes header;
    rlp::append_list_header(header, fields.size() + replay_protection.size());
    return keccak256({type_prefix, header, fields, replay_protection});
}

}  // namespace

Transaction decode_transaction(ByteView envelope) {
    if (envelope.empty()) {
        throw InputError("the transaction is empty");
    }
    const bool is_legacy = envelope[0] >= 0xc0;
    if (!is_legacy && (envelope[0] == kLegacy || envelope[0] > kSetCode)) {
        throw InputError(fmt::format("0x{:02x} is not a known transaction type", envelope[0]));
    }
    Transaction tx;
    tx.facts.type = is_legacy ? std::uint8_t{kLegacy} : envelope[0];
    tx.facts.size_bytes = envelope.size();
    const ByteView type_prefix = envelope.first(is_legacy ? 0 : 1);
    ByteView encoded = envelope.subspan(type_prefix.size());

    rlp::Reader whole(encoded);
    rlp::Reader fields = whole.list("transaction");
    whole.expect_end("transaction");
    if (tx.facts.type == kBlob && fields.next_is_list()) {
        encoded = without_sidecar(fields);
        fields = rlp::Reader(encoded).list("transaction");
    }

    const ByteView all_fields = fields.rest();
    read_signed_fields(fields, tx);
    const ByteView signed_fields = all_fields.first(all_fields.size() - fields.rest().size());
    Signature signature;
    signature.y_parity = read_v(fields.amount("signature"), tx);
    signature.r = fields.amount("signature's r");
    signature.s = fields.amount("signature's s");
    fields.expect_end("list of fields");
    check_rules_of_every_chain(tx.facts);

    tx.facts.hash = keccak256({type_prefix, encoded});
    tx.facts.from =
        recover_signer(signing_hash(type_prefix, signed_fields, tx.chain_id), signature);
    return tx;
}

ByteView without_string_wrapper(ByteView bytes) {
    if (bytes.empty() || bytes[0] <= 0x80 || bytes[0] >= 0xc0) {
        return bytes;
    }
    rlp::Reader reader(bytes);
    const ByteView envelope = reader.bytes("wrapped transaction");
    reader.expect_end("wrapped transaction");
    return envelope;
}

Bytes sign_transaction(const UnsignedTransaction& tx, const SecretKey& key) {
    const bool typed = tx.bid.tip_cap.has_value();
    Bytes fields;
    if (typed) {
        rlp::append_amount(fields, tx.chain_id);
    }
    rlp::append_amount(fields, tx.nonce);
    if (tx.bid.tip_cap) {
        rlp::append_amount(fields, *tx.bid.tip_cap);
    }
    rlp::append_amount(fields, tx.bid.fee_cap);
    rlp::append_amount(fields, tx.gas);
    rlp::append_bytes(fields, tx.to ? ByteView(*tx.to) : ByteView());
    rlp::append_amount(fields, tx.value);
    rlp::append_bytes(fields, tx.data);
    if (typed) {
        rlp::append_list_header(fields, 0);
    }

    Bytes envelope = typed ? Bytes{kDynamicFee} : Bytes{};
    const Signature signature = sign(signing_hash(envelope, fields, tx.chain_id), key);
    const std::uint64_t v =
        (typed ? 0 : kProtectedV + 2 * tx.chain_id) + (signature.y_parity ? 1 : 0);
    for (const Amount& amount : {Amount(v), signature.r, signature.s}) {
        rlp::append_amount(fields, amount);
    }
    rlp::append_list_header(envelope, fields.size());
    envelope.insert(envelope.end(), fields.begin(), fields.end());
    return envelope;
}

}  // namespace txgate::eth
