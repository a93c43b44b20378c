#include "dump/context.hpp"

#include <algorithm>

#include "dump/event.hpp"

namespace txgate::dump {
namespace {

ChainDefaults defaults_for(std::uint64_t chain_id) {
    switch (chain_id) {
        case 1:
            return {"Ethereum", 60'000'000, 12'000, 15};
        case 10:
            return {"OP Mainnet", 40'000'000, 2000, 15};
        case 30:
        case 31:
            return {"Rootstock", 6'800'000, 30'000, 1};
        case 56:
            return {"BNB Smart Chain", 140'000'000, 3000, 50};
        case 137:
            return {"Polygon", 45'000'000, 2000, 40};
        case 8453:
            return {"Base", 150'000'000, 2000, 100};
        case 42161:
            return {"Arbitrum One", 32'000'000, 250, 25};
        default:
            return {chain_id == 0 ? "an unknown chain" : "chain " + std::to_string(chain_id),
                    30'000'000, 12'000, 15};
    }
}

}  // namespace

ChainDefaults Context::chain(std::uint64_t chain_id) const {
    ChainDefaults chain = defaults_for(options_.chain_id.value_or(chain_id));
    chain.gas_limit = options_.gas_limit.value_or(chain.gas_limit);
    chain.block_time_ms = options_.block_time_ms.value_or(chain.block_time_ms);
    chain.transactions_per_second =
        options_.transactions_per_second.value_or(chain.transactions_per_second);
    return chain;
}

void Context::assume(std::string_view sentence) {
    constexpr std::size_t kMaxAssumptions = 100;
    if (assumptions_.size() > kMaxAssumptions ||
        std::find(assumptions_.begin(), assumptions_.end(), sentence) != assumptions_.end()) {
        return;
    }
    assumptions_.emplace_back(
        assumptions_.size() < kMaxAssumptions ? sentence : "There are more than are listed.");
}

void Context::throw_if_stopped() const {
    if (options_.stop != nullptr && *options_.stop) {
        throw Interrupted();
    }
}

}  // namespace txgate::dump
