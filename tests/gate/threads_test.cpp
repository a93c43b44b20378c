#include "gate/control_commands.hpp"
#include "in_threads.hpp"
#include "support.hpp"

namespace txgate::test {
BOOST_AUTO_TEST_SUITE(gate_threads)

BOOST_AUTO_TEST_CASE(threads_share_one_quota_exactly) {
    TestGate gate;
    std::atomic<int> admitted = 0;
    in_threads(20,
               [&](std::uint64_t /*thread*/) { admitted += gate.admit_all(call(1), kStartMs); });
    BOOST_CHECK_EQUAL(admitted, TestGate().admit_all(call(1), kStartMs));
}

BOOST_AUTO_TEST_CASE(no_bucket_admits_more_than_its_capacity_plus_its_leak) {
    TestGate gate("throttle.gas_per_second = 500000", kOneBucket);
    std::atomic<int> calls = 0;
    std::atomic<int> transfers = 0;
    in_threads(8, [&](std::uint64_t thread) {
        for (TimeMs offset_ms = 0; offset_ms <= 3000; ++offset_ms) {
            const bool is_call = thread % 2 == 0;
            Verdict verdict =
                gate.admit(is_call ? call(thread) : transfer(thread, 99), kStartMs + offset_ms);
            if (offset_ms % 7 == 3) {
                gate.undo(verdict.receipt);
            } else if (verdict.admit) {
                ++(is_call ? calls : transfers);
            }
        }
    });
    BOOST_CHECK_LE((calls * 10) + transfers, 400);
    BOOST_CHECK_GE((calls * 10) + transfers, 100);
    BOOST_CHECK_LE(calls * 100'000, 4 * 500'000);
}

BOOST_AUTO_TEST_CASE(a_full_table_is_stored_whole_while_commands_run) {
    const Scratch scratch;
    const ConfigSource source{"", "quota.max_accounts = 600", {}, scratch.path("state")};
    const auto exported = [&] { return send_command(source, {"quota.export", {}, ""}).text; };
    std::string live;
    {
        GateService service(source, GateService::Role::kLive);
        in_threads(5, [&](std::uint64_t thread) {
            for (std::uint64_t i = 0; i < (thread == 0 ? 20 : 3000); ++i) {
                if (thread == 0) {
                    exported();
                    service.reload({});
                    continue;
                }
                Verdict verdict = service.gate().admit(transfer(i * thread % 2000, i),
                                                       kStartMs + static_cast<TimeMs>(i));
                if (i % 5 == 0) {
                    service.gate().undo(verdict.receipt);
                }
            }
        });
        BOOST_CHECK_LE(service.gate().accounts().size(), 600);
        BOOST_CHECK_GT(service.gate().accounts().evictions(), 0);
        live = exported();
    }
    BOOST_CHECK(exported() == live);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test
