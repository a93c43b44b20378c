// The functions of txgate.h.
#include <txgate/txgate.h>

#include <fmt/core.h>

#include "faults.hpp"
#include "gate/quota_admin.hpp"
#include "gate/status.hpp"
#include "structs.hpp"

using namespace txgate;
using namespace txgate::plugin;

struct txgate_gate {
    txgate_gate(ConfigSource source, const GateOptions& options)
        : service(std::move(source), GateService::Role::kLive, options) {}

    GateService service;
    std::uint64_t id = random_seed() | 1U;
};

namespace {

Gate& gate_of(txgate_gate* gate) {
    return non_null(gate, "gate")->service.gate();
}

std::string or_empty(const char* text) {
    return text != nullptr ? text : "";
}

GateOptions gate_options(const txgate_options& options) {
    static_assert(static_cast<int>(LogLevel::kError) == TXGATE_LOG_ERROR);
    GateOptions result;
    if (options.log != nullptr) {
        result.log = [log = options.log, context = options.log_context](
                         LogLevel level, const std::string& message) {
            // A callback that throws must not take a thread of ours down, or lose a verdict.
            guarded([&] { log(context, static_cast<std::int32_t>(level), message.c_str()); });
        };
    }
    return result;
}

}  // namespace

std::uint32_t txgate_abi_version() noexcept {
    return TXGATE_ABI_VERSION;
}

const char* txgate_version() noexcept {
    return TXGATE_VERSION;
}

const char* txgate_rule_name(std::int32_t rule) noexcept {
    if (rule >= TXGATE_RULE_FEE && rule <= TXGATE_RULE_GAS_THROTTLE) {
        return rule_name(static_cast<Rule>(rule - TXGATE_RULE_FEE)).data();
    }
    return rule == TXGATE_RULE_EXECUTION_GAS ? "execution_gas" : "";
}

txgate_status txgate_open(const txgate_options* options, txgate_gate** gate) noexcept {
    return guarded([&] {
        *non_null(gate, "gate") = nullptr;
        const txgate_options& given = sized(options, "options");
        if (given.abi_version < 1 || given.abi_version > TXGATE_ABI_VERSION) {
            throw Fault(
                TXGATE_ERROR_ABI_VERSION,
                fmt::format("the host asks for ABI version {}, and this library serves 1 to {}",
                            given.abi_version, TXGATE_ABI_VERSION));
        }
        auto opened = std::make_unique<txgate_gate>(ConfigSource{or_empty(given.config_file),
                                                                 or_empty(given.config_text),
                                                                 {},
                                                                 or_empty(given.state_dir)},
                                                    gate_options(given));
        opened->service.gate().forget_host_overload();
        *gate = opened.release();
    });
}

txgate_status txgate_close(txgate_gate* gate) noexcept {
    return guarded([&] {
        if (const std::unique_ptr<txgate_gate> owned{gate}) {
            owned->service.flush();
        }
    });
}

txgate_status txgate_reload(txgate_gate* gate, const char* config_text) noexcept {
    return guarded([&] {
        ConfigSource change;
        // With a line ending, so that empty text also replaces the earlier one.
        change.toml_text = config_text != nullptr ? config_text + std::string("\n") : "";
        non_null(gate, "gate")->service.reload(change);
    });
}

txgate_status txgate_admit(txgate_gate* gate, const txgate_tx* tx, std::int64_t now_ms,
                           txgate_verdict* verdict) noexcept {
    return guarded([&] {
        Gate& decider = gate_of(gate);
        TxFacts facts;
        read_tx(sized(tx, "tx"), facts);
        txgate_verdict& out = sized(verdict, "verdict");
        write_verdict(decider.admit(facts, checked_time(now_ms)), gate->id, out);
    });
}

txgate_status txgate_admit_batch(txgate_gate* gate, const txgate_tx* txs, std::size_t count,
                                 std::int64_t now_ms, txgate_verdict* verdicts) noexcept {
    return guarded([&] {
        Gate& decider = gate_of(gate);
        const TimeMs time_ms = checked_time(now_ms);
        if (count == 0) {
            return;
        }
        const SizedArray in(txs, "txs");
        const SizedArray out(verdicts, "verdicts");
        // Kept, so that a batch allocates only if it is this thread's largest yet.
        thread_local std::vector<TxFacts> facts;
        thread_local std::vector<Verdict> decided;
        facts.resize(std::max(count, facts.size()));
        decided.resize(facts.size());
        for (std::size_t i = 0; i < count; ++i) {
            read_tx(in[i], facts[i]);
        }
        decider.admit({facts.data(), count}, {decided.data(), count}, time_ms);
        for (std::size_t i = 0; i < count; ++i) {
            out[i].struct_size = out.stride();
            write_verdict(decided[i], gate->id, out[i]);
        }
    });
}

txgate_status txgate_undo(txgate_gate* gate, txgate_verdict* verdict) noexcept {
    return guarded([&] {
        Gate& decider = gate_of(gate);
        Receipt receipt = take_receipt(sized(verdict, "verdict"), gate->id);
        decider.undo(receipt);
    });
}

txgate_status txgate_describe(const txgate_verdict* verdict, char* buffer, std::size_t capacity,
                              std::size_t* length) noexcept {
    return guarded(
        [&] { write_text(describe(sized(verdict, "verdict")), buffer, capacity, length); });
}

txgate_status txgate_operation(txgate_gate* gate, const char* name, std::uint32_t* id) noexcept {
    return guarded(
        [&] { *non_null(id, "id") = gate_of(gate).operation_id(non_null(name, "name")); });
}

txgate_status txgate_reserve_execution_gas(txgate_gate* gate, std::uint64_t gas,
                                           std::int64_t now_ms, txgate_verdict* verdict) noexcept {
    return guarded([&] {
        Gate& decider = gate_of(gate);
        txgate_verdict& out = sized(verdict, "verdict");
        write_verdict(decider.reserve_execution_gas(gas, checked_time(now_ms)), gate->id, out);
    });
}

txgate_status txgate_refund_execution_gas(txgate_gate* gate, std::uint64_t gas) noexcept {
    return guarded([&] { gate_of(gate).refund_execution_gas(gas); });
}

txgate_status txgate_set_head(txgate_gate* gate, const txgate_head* head) noexcept {
    return guarded([&] {
        if ((sized(head, "head").flags & TXGATE_HEAD_HAS_AVERAGE) != 0) {
            gate_of(gate).set_head(read_stated_head(*head));
        } else {
            gate_of(gate).add_block(read_block(*head));
        }
    });
}

txgate_status txgate_report_overload(txgate_gate* gate, std::int32_t overloaded,
                                     std::int64_t now_ms) noexcept {
    return guarded([&] { gate_of(gate).report_overload(overloaded != 0, checked_time(now_ms)); });
}

txgate_status txgate_report_load(txgate_gate* gate, std::int32_t source, const char* peer,
                                 std::uint32_t factor, std::int64_t now_ms) noexcept {
    return guarded([&] {
        if (source != TXGATE_LOAD_REMOTE && source != TXGATE_LOAD_CLUSTER) {
            throw Fault(TXGATE_ERROR_ARGUMENT,
                        "source must be TXGATE_LOAD_REMOTE or TXGATE_LOAD_CLUSTER");
        }
        gate_of(gate).report_factor(
            source == TXGATE_LOAD_REMOTE ? LoadSource::kRemote : LoadSource::kCluster,
            non_null(peer, "peer"), factor, checked_time(now_ms));
    });
}

txgate_status txgate_get_load(txgate_gate* gate, std::int64_t now_ms, txgate_load* load) noexcept {
    return guarded([&] {
        txgate_load& out = sized(load, "load");
        const Outlook outlook = gate_of(gate).outlook(checked_time(now_ms));
        const LoadFactors& factors = outlook.conditions.load.factors;
        out = {out.struct_size,
               factors.local,
               factors.remote,
               factors.cluster,
               outlook.conditions.congestion.multiplier,
               to_c(outlook.rules->required_price(false)),
               to_c(outlook.rules->required_price(true))};
    });
}

txgate_status txgate_get_quota(txgate_gate* gate, const std::uint8_t* address, std::int64_t now_ms,
                               txgate_quota* quota) noexcept {
    return guarded([&] {
        txgate_quota& out = sized(quota, "quota");
        Address account{};
        std::copy_n(non_null(address, "address"), account.size(), account.begin());
        const QuotaView view = view_quota(gate_of(gate), account, checked_time(now_ms));
        out = {out.struct_size,
               view.tracked ? 1 : 0,
               view.balance,
               view.limits.cap,
               view.limits.refill_per_second,
               view.full_in_ms.value_or(TXGATE_NEVER),
               view.stored.balance,
               view.stored.stamp_ms};
    });
}

txgate_status txgate_metrics(txgate_gate* gate, std::int64_t now_ms, char* buffer,
                             std::size_t capacity, std::size_t* length) noexcept {
    return guarded([&] {
        const GateStatus status =
            read_status(non_null(gate, "gate")->service, checked_time(now_ms));
        write_text(to_prometheus_text(status), buffer, capacity, length);
    });
}
