#include <atomic>

#include "host.hpp"
#include "in_threads.hpp"

namespace txgate::test::host {
BOOST_AUTO_TEST_SUITE(plugin_threads)

BOOST_AUTO_TEST_CASE(every_function_may_run_beside_every_other) {
    const Scratch scratch;
    Gate gate(options_of("throttle.gas_per_second = 1e15\nthrottle.execution_gas_per_second = 1e6",
                         scratch.path("state").c_str()));
    in_threads(6, [&](std::uint64_t thread) {
        const txgate_tx tx = tx_from(static_cast<std::uint8_t>(thread % 2), 21'000);
        for (std::int64_t now_ms = kStartMs; now_ms < kStartMs + 5000; now_ms += 50) {
            gate.undo(gate.admit({tx, tx, tx_from(7, 21'000)}, now_ms).at(1));
            gate.set_head(head_with_base_fee(1));
            gate.report_overload(thread == 0, now_ms);
            gate.report_load(TXGATE_LOAD_REMOTE, "peer", 300, now_ms);
            gate.refund_execution_gas(
                static_cast<std::uint64_t>(gate.reserve_execution_gas(1, now_ms).admit));
            gate.reload();
            std::ignore = std::tuple(gate.operation("Mint"), gate.load(now_ms),
                                     gate.quota(tx.from, now_ms), gate.metrics(now_ms));
        }
    });
    BOOST_CHECK(contains(gate.metrics(kStartMs), "txgate_admitted_total 1800\n"));
    BOOST_CHECK(contains(gate.metrics(kStartMs), "txgate_undone_total 600\n"));
}

BOOST_AUTO_TEST_CASE(each_thread_has_its_own_last_error) {
    BOOST_CHECK_EQUAL(txgate_undo(nullptr, nullptr), TXGATE_ERROR_NULL_POINTER);
    in_threads(2, [](std::uint64_t /*thread*/) { txgate_describe(nullptr, nullptr, 0, nullptr); });
    BOOST_CHECK_EQUAL(txgate_last_error(), "gate is null");
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test::host
