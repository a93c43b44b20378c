// What a host passes to the plugin. These tests see the public headers only.
#pragma once

#include <txgate/txgate.hpp>

#include "scratch.hpp"

namespace txgate::test::host {

using abi1::describe;
using abi1::Gate;

inline txgate_options options_of(const char* config_text, const char* state_dir = nullptr) {
    auto options = make<txgate_options>();
    options.abi_version = TXGATE_ABI_VERSION;
    options.config_text = config_text;
    options.state_dir = state_dir;
    return options;
}

inline txgate_tx tx_from(std::uint8_t sender, std::uint64_t gas = 100'000) {
    auto tx = make<txgate_tx>();
    tx.from[19] = sender;
    tx.nonce = 1000;
    tx.gas = gas;
    tx.size_bytes = 200;
    tx.gas_price = txgate_u256_from_u64(1000);
    return tx;
}

inline txgate_head head_with_base_fee(std::uint64_t base_fee) {
    auto head = make<txgate_head>();
    head.gas_limit = 1'000'000;
    head.min_gas_price = txgate_u256_from_u64(base_fee);
    return head;
}

}  // namespace txgate::test::host
