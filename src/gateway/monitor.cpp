#include "gateway/monitor.hpp"

#include "base/text.hpp"
#include "gateway/fees.hpp"

namespace txgate::gateway {
namespace {

/// Throws InputError.
MinedBlock read_block(const Answer& answer, const Config& config) {
    // Arbitrum states 2^50, which would make every quota endless.
    constexpr std::uint64_t kPlaceholderGasLimit = std::uint64_t{1} << 40U;
    if (answer.is_error) {
        throw InputError("it answered " + quote(answer.json_text));
    }
    const json::Value& source = shared_parser().parse(answer.json_text);
    MinedBlock block;
    block.number = source["number"].uint64();
    block.gas_limit = source["gasLimit"].uint64();
    if (block.gas_limit == 0 || block.gas_limit >= kPlaceholderGasLimit) {
        block.gas_limit = config.quota.assumed_gas_limit;
    }
    const json::Value* gas_used = source.find("gasUsed");
    const json::Value* base_fee = source.find("baseFeePerGas");
    const json::Value* min_price = base_fee != nullptr ? base_fee : source.find("minimumGasPrice");
    block.gas_used = gas_used != nullptr ? gas_used->uint64() : 0;
    block.gas_target = base_fee != nullptr ? (block.gas_limit + 1) / 2 : block.gas_limit;
    block.min_gas_price = min_price != nullptr ? min_price->amount() : 0;
    if (const json::Value* transactions = source.find("transactions")) {
        for (const json::Value& tx : *transactions) {
            // System transactions pay nothing.
            if (const json::Value* price = tx.find("gasPrice");
                price != nullptr && price->amount() != 0) {
                block.prices.push_back({price->amount(), tx["gas"].uint64()});
            }
        }
    }
    return block;
}

Task<> poll_fee_peer(Gateway& gateway, std::shared_ptr<Upstream> peer, std::string name) {
    try {
        const Answer answer = co_await peer->ask("txgate_fee", "");
        const json::Value& fee = shared_parser().parse(answer.json_text);
        // Not its remote factor, or two peers would keep each other's floor up for ever.
        const std::uint32_t factor =
            std::max(fee["local_factor"].uint32(), fee["cluster_factor"].uint32());
        gateway.gate().report_factor(LoadSource::kRemote, name, factor, system_time_ms());
    } catch (const std::runtime_error& error) {
        gateway.loop.log(LogLevel::kWarning, "fee peer",
                         "the fee peer " + peer->url().origin() + " failed: " + error.what());
    }
}

}  // namespace

Task<> HeadFollower::catch_up(Setup& setup) {
    constexpr std::uint64_t kMaxBlocksAtOnce = 8;
    const Answer latest = co_await setup.polls.ask("eth_getBlockByNumber", R"(["latest",false])");
    gateway_.upstream_is_up = true;
    if (latest.json_text == latest_text_) {
        co_return;
    }
    const MinedBlock head = read_block(latest, setup.settings->config);
    const std::uint64_t behind = number_ && *number_ < head.number ? head.number - *number_ : 1;
    for (std::uint64_t back = std::min(behind, kMaxBlocksAtOnce); back-- > 0;) {
        std::string params = json::Array().add(to_quantity(head.number - back)).add(true).str();
        const Answer full = co_await setup.polls.ask("eth_getBlockByNumber", std::move(params));
        if (!full.is_error && full.json_text != "null") {
            gateway_.gate().add_block(read_block(full, setup.settings->config));
        } else if (back == 0) {
            gateway_.gate().add_block(head);
        }
    }
    number_ = head.number;
    latest_text_ = latest.json_text;
}

Task<> HeadFollower::poll() {
    const std::shared_ptr<Setup> setup = gateway_.setup();
    try {
        if (setup->config.json_rpc) {
            co_await catch_up(*setup);
        }
    } catch (const UpstreamError& error) {
        gateway_.upstream_is_up = false;
        gateway_.note_upstream_error(error);
    } catch (const InputError& error) {
        gateway_.loop.log(LogLevel::kWarning, "head",
                          std::string("cannot read the upstream's latest block: ") + error.what());
    }
}

Task<> HeadFollower::keep_polling() {
    while (!gateway_.loop.is_stopping()) {
        const auto pause_ms = static_cast<TimeMs>(gateway_.setup()->config.poll_ms);
        co_await gateway_.loop.sleep(pause_ms);
        co_await poll();
    }
}

Task<> poll_fee_peers(Gateway& gateway) {
    while (!gateway.loop.is_stopping()) {
        const std::shared_ptr<Setup> setup = gateway.setup();
        std::size_t number = 0;
        for (Upstream& peer : setup->fee_peers) {
            gateway.loop.spawn(poll_fee_peer(gateway, {setup, &peer},
                                             std::to_string(++number) + " " + peer.url().origin()));
        }
        co_await gateway.loop.sleep(static_cast<TimeMs>(setup->config.poll_ms));
    }
}

Task<> keep_house(Gateway& gateway) {
    std::string announced = fee_report(gateway.gate());
    while (!gateway.loop.is_stopping()) {
        // Just after each whole second, when the load factors have moved.
        co_await gateway.loop.sleep(kSecondMs + 5 - (system_time_ms() % kSecondMs));
        const TimeMs now_ms = gateway.loop.now_ms();
        const auto slow_ms = static_cast<TimeMs>(gateway.setup()->config.slow_upstream_ms);
        gateway.gate().report_overload(gateway.send_meter.take_verdict(now_ms, slow_ms),
                                       system_time_ms());
        gateway.limits.sweep(now_ms);
        if (Fleet* fleet = gateway.service.fleet()) {
            ClientUsage& usage = gateway.limits.usage();
            usage.import("fleet", fleet->trade_gossip(usage.heavy_clients(now_ms / kSecondMs)),
                         now_ms / kSecondMs);
        }
        if (std::string fee = fee_report(gateway.gate()); fee != announced) {
            announced = std::move(fee);
            for (const auto& listener : gateway.fee_listeners) {
                listener(announced);
            }
        }
    }
}

}  // namespace txgate::gateway
