#include "dump/trace.hpp"
#include "support.hpp"
#include "vector_files.hpp"

namespace txgate::test {
BOOST_AUTO_TEST_SUITE(vectors)

BOOST_AUTO_TEST_CASE(virtual_gas) {
    for (const fs::path& file : vector_files("virtual-gas")) {
        Gate gate(config_of("compat = true"));
        gate.set_periodic_cleaning(false);
        for_each_line(file, [&](const json::Value& line, int /*number*/) {
            const dump::Event event = dump::read_trace_line(line);
            const TimeMs now_ms = line["time_ms"].int64();
            if (const auto* head = std::get_if<ChainHead>(&event.body)) {
                gate.set_head(*head);
            } else if (const auto* tx = std::get_if<dump::Tx>(&event.body)) {
                const Verdict verdict = gate.admit(tx->facts, now_ms);
                const json::Value& expect = line["expect"];
                BOOST_REQUIRE_EQUAL(verdict.admit, expect["admit"].boolean());
                BOOST_REQUIRE_EQUAL(verdict.cost.value().virtual_gas,
                                    expect["virtual_gas"].number());
                BOOST_REQUIRE_EQUAL(verdict.balance.value(), expect["quota_after"].number());
            } else {
                gate.clean(now_ms);
                BOOST_REQUIRE_EQUAL(gate.accounts().size(), line["expect"]["accounts"].uint64());
            }
        });
    }
}

BOOST_AUTO_TEST_CASE(gas_price) {
    for (const fs::path& file : vector_files("gas-price")) {
        PriceTracker tracker(PriceAverage::kPlain);
        for_each_line(file, [&](const json::Value& line, int /*number*/) {
            const std::uint64_t gas_limit = line["gas_limit"].uint64();
            MinedBlock block{line["number"].uint64(),
                             gas_limit,
                             line["gas_used"].uint64(),
                             gas_limit,
                             line["min_gas_price"].amount(),
                             line["best"].boolean(),
                             {}};
            for (const json::Value& price : line["tx_gas_prices"]) {
                block.prices.push_back({price.amount(), 0});
            }
            tracker.add(block);
            BOOST_REQUIRE_EQUAL(to_decimal(tracker.average_price()),
                                line["expect"]["avg_gas_price"].text);
            BOOST_REQUIRE_EQUAL(tracker.fee_market(), line["expect"]["fee_market"].boolean());
        });
    }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test
