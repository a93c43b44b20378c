#include "support.hpp"

namespace txgate::test {
BOOST_AUTO_TEST_SUITE(rules)

BOOST_AUTO_TEST_CASE(the_price_is_what_would_be_paid) {
    BOOST_CHECK((Bid{100, 2}.price(10) == 12));
    BOOST_CHECK((Bid{11, 2}.price(10) == 11));
    BOOST_CHECK((Bid{100, std::nullopt}.price(10) == 100));
    BOOST_CHECK((Bid{Amount::max(), Amount::max()}.price(10) == Amount::max()));
}

BOOST_AUTO_TEST_CASE(the_cheap_price_factor_stays_within_1_to_4) {
    const ChainHead full{1, 1'000'000, 100, 200, true};
    BOOST_CHECK_EQUAL(virtual_gas_cost(call(1, 21'000, 0), full).factors.cheap_price, 4);
    BOOST_CHECK_EQUAL(virtual_gas_cost(call(1, 21'000, 150), full).factors.cheap_price, 2.5);
    BOOST_CHECK_EQUAL(virtual_gas_cost(call(1, 21'000, 900), full).factors.cheap_price, 1);
}

BOOST_AUTO_TEST_CASE(the_weighted_average_follows_the_gas) {
    MinedBlock block{1, 100, 100, 100, 1, true, {}};
    for (int i = 0; i < 256; ++i) {
        block.prices.push_back({10, 1});
        block.prices.push_back({50, 1000});
    }
    PriceTracker plain(PriceAverage::kPlain);
    PriceTracker weighted(PriceAverage::kWeighted);
    plain.add(block);
    weighted.add(block);
    BOOST_CHECK_EQUAL(to_decimal(plain.average_price()), "10");
    BOOST_CHECK_EQUAL(to_decimal(weighted.average_price()), "50");
}

BOOST_AUTO_TEST_CASE(fullness_is_measured_against_the_gas_target) {
    PriceTracker tracker(PriceAverage::kPlain);
    for (std::uint64_t number = 0; number < 50; ++number) {
        BOOST_CHECK(!tracker.fee_market());
        tracker.add({number, 30'000'000, 15'000'000, 15'000'000, 7, true, {}});
    }
    BOOST_CHECK(tracker.fee_market());
}

BOOST_AUTO_TEST_CASE(steady_time_waits_out_a_short_step_back_and_runs_on_after_a_long_one) {
    SteadyTime time;
    time.advance(kStartMs, kSecondMs);
    time.advance(kStartMs - 500, kSecondMs);
    BOOST_CHECK_EQUAL(time.now_ms(), kStartMs);
    time.advance(kStartMs - kHourMs, kSecondMs);
    time.advance(kStartMs - kHourMs + 200, kSecondMs);
    BOOST_CHECK_EQUAL(time.now_ms(), kStartMs + 200);
    time.advance(kStartMs + 100, kSecondMs);
    BOOST_CHECK_EQUAL(time.now_ms(), kStartMs + 200);
}

BOOST_AUTO_TEST_CASE(a_huge_gas_bucket_leaks_exactly) {
    GasBucket gas{INT64_MAX};
    BOOST_CHECK(gas.reserve(INT64_MAX));
    gas.leak(kSecondNs / 2);
    BOOST_CHECK_EQUAL(gas.level, INT64_MAX - (INT64_MAX / 2));
    BOOST_CHECK(!gas.reserve(UINT64_MAX));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test
