#include "eth/crypto.hpp"

#include <cryptopp/keccak.h>
#include <secp256k1_recovery.h>

#include "base/errors.hpp"

namespace txgate::eth {
namespace {

using CompactSignature = std::array<std::uint8_t, 64>;

const secp256k1_context* context() {
    static const secp256k1_context* const shared = secp256k1_context_create(SECP256K1_CONTEXT_NONE);
    return shared;
}

}  // namespace

TxHash keccak256(std::initializer_list<ByteView> parts) {
    CryptoPP::Keccak_256 keccak;
    for (const ByteView part : parts) {
        keccak.Update(part.data(), part.size());
    }
    TxHash hash{};
    keccak.Final(hash.data());
    return hash;
}

Address recover_signer(const TxHash& message_hash, const Signature& signature) {
    CompactSignature compact{};
    const auto r = to_big_endian(signature.r);
    const auto s = to_big_endian(signature.s);
    std::copy(s.begin(), s.end(), std::copy(r.begin(), r.end(), compact.begin()));

    secp256k1_ecdsa_recoverable_signature recoverable;
    if (secp256k1_ecdsa_recoverable_signature_parse_compact(context(), &recoverable, compact.data(),
                                                            signature.y_parity ? 1 : 0) == 0) {
        throw InputError("the signature's r or s is out of range");
    }
    secp256k1_ecdsa_signature plain;
    secp256k1_ecdsa_recoverable_signature_convert(context(), &plain, &recoverable);
    if (secp256k1_ecdsa_signature_normalize(context(), nullptr, &plain) != 0) {
        throw InputError(
            "the signature's s is in the upper half of the curve, which EIP-2 forbids");
    }
    secp256k1_pubkey key;
    if (secp256k1_ecdsa_recover(context(), &key, &recoverable, message_hash.data()) == 0) {
        throw InputError("no sender can be recovered from the signature");
    }
    std::array<std::uint8_t, 65> point{};
    std::size_t size = point.size();
    secp256k1_ec_pubkey_serialize(context(), point.data(), &size, &key, SECP256K1_EC_UNCOMPRESSED);

    const TxHash key_hash = keccak256({ByteView(point).subspan(1)});
    Address address{};
    std::copy(key_hash.end() - std::ssize(address), key_hash.end(), address.begin());
    return address;
}

Signature sign(const TxHash& message_hash, const SecretKey& key) {
    secp256k1_ecdsa_recoverable_signature recoverable;
    if (secp256k1_ecdsa_sign_recoverable(context(), &recoverable, message_hash.data(), key.data(),
                                         nullptr, nullptr) == 0) {
        throw InputError("the secret key is out of range");
    }
    CompactSignature compact{};
    int recovery_id = 0;
    secp256k1_ecdsa_recoverable_signature_serialize_compact(context(), compact.data(), &recovery_id,
                                                            &recoverable);
    return {recovery_id == 1, amount_from_big_endian(ByteView(compact).first(32)),
            amount_from_big_endian(ByteView(compact).last(32))};
}

}  // namespace txgate::eth
