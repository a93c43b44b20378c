// TXGATE_LONG=1 runs these at full size.
#include "support.hpp"

namespace txgate::test {
BOOST_AUTO_TEST_SUITE(survival)

BOOST_AUTO_TEST_CASE(a_clock_that_jumps_a_year_ahead_and_returns_freezes_nothing) {
    TestGate gate("quota.burst_seconds = 10\nthrottle.gas_per_second = 100_000_000");
    const int full_quota = gate.admit_all(call(1), kStartMs);
    BOOST_CHECK_EQUAL(gate.admit_all(call(1), kStartMs + (365 * 24 * kHourMs)), full_quota);
    BOOST_CHECK_EQUAL(gate.admit_all(call(1), kStartMs + kSecondMs), 0);
    for (TimeMs seconds = 11; seconds < 600; seconds += 10) {
        BOOST_REQUIRE_EQUAL(gate.admit_all(call(1), kStartMs + (seconds * kSecondMs)), full_quota);
    }

    const StateChanges stored = gate.take_changes();
    Gate restarted(gate.rules()->config(), {}, {stored.accounts.written, stored.records});
    BOOST_CHECK(!restarted.admit(call(1), kStartMs + (591 * kSecondMs)).admit);
    BOOST_CHECK(restarted.admit(call(1), kStartMs + (592 * kSecondMs)).admit);
}

BOOST_AUTO_TEST_CASE(a_clock_that_is_set_back_a_day_gives_no_credit_and_refills_go_on) {
    TestGate gate("quota.burst_seconds = 10");
    const int full_quota = gate.admit_all(call(1), kStartMs);
    BOOST_CHECK_EQUAL(gate.admit_all(call(1), kStartMs - (24 * kHourMs)), 0);
    BOOST_CHECK_EQUAL(gate.admit_all(call(1), kStartMs - (24 * kHourMs) + (10 * kSecondMs)),
                      full_quota);
}

BOOST_AUTO_TEST_CASE(endless_new_senders_neither_grow_the_table_nor_free_a_drained_account) {
    const std::uint64_t senders = std::getenv("TXGATE_LONG") != nullptr ? 10'000'000 : 100'000;
    TestGate gate("quota.max_accounts = " + std::to_string(senders / 25));
    gate.admit_all(call(0, 1'000'000), kStartMs);
    std::uint64_t admitted = 0;
    for (std::uint64_t sender = 1; sender <= senders; ++sender) {
        admitted += gate.admit(transfer(sender, senders + sender), kStartMs).admit ? 1U : 0U;
    }
    BOOST_CHECK_EQUAL(admitted, senders);
    BOOST_CHECK_EQUAL(gate.accounts().size(), senders / 25);
    BOOST_CHECK(!gate.admit(call(0, 1'000'000), kStartMs).admit);
}

BOOST_AUTO_TEST_CASE(hashes_of_what_strangers_choose_are_seeded) {
    BOOST_CHECK_NE(AddressHash()(account(1)), AddressHash()(account(1)));
    BOOST_CHECK_NE(GateOptions().hash_seed, GateOptions().hash_seed);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test
