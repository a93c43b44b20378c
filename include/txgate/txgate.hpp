// A thin C++17 wrapper: it owns the gate, sizes the structs and turns faults into exceptions.
// txgate.h is the contract.
#pragma once

#include <txgate/txgate.h>

#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace txgate {
inline namespace abi1 {

class Error : public std::runtime_error {
public:
    Error(txgate_status code, const char* message) : std::runtime_error(message), code_(code) {}

    [[nodiscard]] txgate_status code() const noexcept { return code_; }

private:
    txgate_status code_;
};

/// A zeroed struct with its struct_size set, as in `auto tx = txgate::make<txgate_tx>();`.
template <typename Struct>
Struct make() noexcept {
    Struct value{};
    value.struct_size = sizeof(Struct);
    return value;
}

namespace detail {

inline void check(txgate_status status) {
    if (status != TXGATE_OK) {
        throw Error(status, txgate_last_error());
    }
}

template <typename Write>
std::string read_text(Write write) {
    std::string text;
    std::size_t length = 0;
    txgate_status status = TXGATE_OK;
    do {
        text.resize(length + 256);
        status = write(text.data(), text.size(), &length);
    } while (status == TXGATE_ERROR_BUFFER_TOO_SMALL);
    check(status);
    text.resize(length);
    return text;
}

}  // namespace detail

inline std::string describe(const txgate_verdict& verdict) {
    return detail::read_text([&](auto... buffer) { return txgate_describe(&verdict, buffer...); });
}

class Gate {
public:
    /// It sets struct_size and abi_version itself.
    explicit Gate(txgate_options options = {}) {
        options.struct_size = sizeof(options);
        options.abi_version = TXGATE_ABI_VERSION;
        txgate_gate* opened = nullptr;
        detail::check(txgate_open(&options, &opened));
        gate_.reset(opened);
    }

    /// The destructor closes too, but cannot say that the state was not written.
    void close() { detail::check(txgate_close(gate_.release())); }

    void reload(const char* config_text = nullptr) {
        detail::check(txgate_reload(get(), config_text));
    }

    [[nodiscard]] txgate_verdict admit(const txgate_tx& tx, std::int64_t now_ms = TXGATE_NOW) {
        auto verdict = make<txgate_verdict>();
        detail::check(txgate_admit(get(), &tx, now_ms, &verdict));
        return verdict;
    }

    [[nodiscard]] std::vector<txgate_verdict> admit(const std::vector<txgate_tx>& txs,
                                                    std::int64_t now_ms = TXGATE_NOW) {
        std::vector<txgate_verdict> verdicts(txs.size(), make<txgate_verdict>());
        detail::check(txgate_admit_batch(get(), txs.data(), txs.size(), now_ms, verdicts.data()));
        return verdicts;
    }

    void undo(txgate_verdict& verdict) { detail::check(txgate_undo(get(), &verdict)); }

    [[nodiscard]] std::uint32_t operation(const char* name) {
        std::uint32_t id = 0;
        detail::check(txgate_operation(get(), name, &id));
        return id;
    }

    [[nodiscard]] txgate_verdict reserve_execution_gas(std::uint64_t gas,
                                                       std::int64_t now_ms = TXGATE_NOW) {
        auto verdict = make<txgate_verdict>();
        detail::check(txgate_reserve_execution_gas(get(), gas, now_ms, &verdict));
        return verdict;
    }

    void refund_execution_gas(std::uint64_t gas) {
        detail::check(txgate_refund_execution_gas(get(), gas));
    }

    void set_head(const txgate_head& head) { detail::check(txgate_set_head(get(), &head)); }

    void report_overload(bool overloaded, std::int64_t now_ms = TXGATE_NOW) {
        detail::check(txgate_report_overload(get(), overloaded ? 1 : 0, now_ms));
    }

    void report_load(std::int32_t source, const char* peer, std::uint32_t factor,
                     std::int64_t now_ms = TXGATE_NOW) {
        detail::check(txgate_report_load(get(), source, peer, factor, now_ms));
    }

    [[nodiscard]] txgate_load load(std::int64_t now_ms = TXGATE_NOW) const {
        auto result = make<txgate_load>();
        detail::check(txgate_get_load(get(), now_ms, &result));
        return result;
    }

    /// `address` points to 20 bytes.
    [[nodiscard]] txgate_quota quota(const std::uint8_t* address,
                                     std::int64_t now_ms = TXGATE_NOW) const {
        auto result = make<txgate_quota>();
        detail::check(txgate_get_quota(get(), address, now_ms, &result));
        return result;
    }

    [[nodiscard]] std::string metrics(std::int64_t now_ms = TXGATE_NOW) const {
        return detail::read_text(
            [&](auto... buffer) { return txgate_metrics(get(), now_ms, buffer...); });
    }

    [[nodiscard]] txgate_gate* get() const noexcept { return gate_.get(); }

private:
    struct Closer {
        void operator()(txgate_gate* gate) const noexcept { txgate_close(gate); }
    };

    std::unique_ptr<txgate_gate, Closer> gate_;
};

}  // namespace abi1
}  // namespace txgate
