#include "support.hpp"

namespace txgate::test {
BOOST_AUTO_TEST_SUITE(config)

BOOST_AUTO_TEST_CASE(the_shown_config_loads_as_itself) {
    const std::string address = "0x" + std::string(40, 'a');
    const std::string shown = to_toml(load_config({"",
                                                   "",
                                                   {{"compat=true"},
                                                    {"fee.min_gas_price=100 ether"},
                                                    {"quota.burst_seconds=0.1"},
                                                    {"exempt_senders=" + address},
                                                    {"quota.overrides." + address + "=2.5"},
                                                    {"throttle.congestion_multipliers=50,2x"},
                                                    {R"(state.dir=a "b")"}},
                                                   ""}));
    BOOST_CHECK_EQUAL(to_toml(config_of(shown)), shown);
    BOOST_CHECK(contains(shown, R"(min_gas_price = "100000000000000000000")"));
    BOOST_CHECK(contains(shown, R"(congestion_multipliers = "50,2x")"));
}

BOOST_AUTO_TEST_CASE(a_mistake_is_named_with_its_line) {
    for (const auto& [toml, message] : std::vector<std::pair<std::string, std::string>>{
             {"\n[quota]\nburst_second = 5",
              ":3: unknown key 'quota.burst_second'. Did you mean 'quota.burst_seconds'?"},
             {"quota.burst_seconds = nan", ":1: quota.burst_seconds must be a number"},
             {"quota.max_accounts = 0", "must be a whole number from 1"},
             {"fee.min_gas_price = -1", "must be a whole number of wei"},
             {"exempt_senders = ['0x12']", "'0x12' is not 40 hex digits"},
             {"throttle.congestion_multipliers = '90,10x,80,20x'", "rising pairs"},
             {"throttle.definitions = '/no/such.json'", "/no/such.json"},
             {"compat = ", ":1: "}}) {
        const std::string expected = message;
        BOOST_CHECK_EXCEPTION(config_of(toml), ConfigError, [&](const ConfigError& error) {
            return contains(error.what(), expected);
        });
    }
}

BOOST_AUTO_TEST_CASE(paths_in_a_file_start_from_its_folder) {
    Scratch scratch;
    scratch.write("buckets.json", kOneBucket);
    const Config loaded = load_config(
        {scratch.write("c.toml", "state.dir = 's'\nthrottle.definitions = 'buckets.json'"),
         "",
         {},
         ""});
    BOOST_CHECK_EQUAL(loaded.state_dir, scratch.path("s"));
    BOOST_CHECK_EQUAL(loaded.throttle.buckets.at(0).name, "All");
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test
