// Keccak-256 from Crypto++, and signatures from libsecp256k1. Thread-safe.
#pragma once

#include <initializer_list>

#include "base/address.hpp"
#include "base/amount.hpp"
#include "base/hex.hpp"

namespace txgate::eth {

/// The hash of the parts, joined.
TxHash keccak256(std::initializer_list<ByteView> parts);

struct Signature {
    bool y_parity = false;
    Amount r;
    Amount s;
};

/// Throws InputError for a signature that Ethereum refuses, one with a high s among them.
Address recover_signer(const TxHash& message_hash, const Signature& signature);

using SecretKey = std::array<std::uint8_t, 32>;

/// For generated traffic. It does nothing to keep the key secret.
Signature sign(const TxHash& message_hash, const SecretKey& key);

}  // namespace txgate::eth
