#include "policy/load_factors.hpp"
#include "vector_files.hpp"

namespace txgate::test {
namespace {

/// In these lines rippled's raise wraps at 32 bits, where txgate stops at the maximum.
bool shows_the_32_bit_wrap(const fs::path& file, int line) {
    return file.filename() == "quirk-wrap.jsonl" && (line == 12 || line == 21 || line == 30);
}

void check_scale(const LoadFactors& factors, const json::Value& line) {
    const Amount fee = scale(line["fee"].amount(),
                             factors.charged(line["privileged"].boolean(), false), kLoadBase);
    if (line["expect"].find("overflow") != nullptr) {
        // rippled's amounts end at 63 bits. Ours go on.
        BOOST_REQUIRE(fee > INT64_MAX);
    } else {
        BOOST_REQUIRE_EQUAL(to_decimal(fee), line["expect"]["fee"].text);
    }
}

void check_state(const LoadFactors& factors, const json::Value& expect) {
    BOOST_REQUIRE_EQUAL(factors.local, expect["local"].uint32());
    BOOST_REQUIRE_EQUAL(factors.highest(), expect["load_factor"].uint32());
    BOOST_REQUIRE_EQUAL(factors.loaded_local(), expect["loaded_local"].boolean());
    BOOST_REQUIRE_EQUAL(factors.loaded_cluster(), expect["loaded_cluster"].boolean());
}

}  // namespace

BOOST_AUTO_TEST_SUITE(vectors)

BOOST_AUTO_TEST_CASE(load_fee) {
    for (const fs::path& file : vector_files("load-fee")) {
        LoadFactors factors;
        for_each_line(file, [&](const json::Value& line, int number) {
            const std::string_view op = line["op"].string();
            const json::Value& expect = line["expect"];
            if (op == "scale") {
                check_scale(factors, line);
                return;
            }
            if (shows_the_32_bit_wrap(file, number)) {
                BOOST_TEST_MESSAGE("left out quirk-wrap.jsonl:" << number
                                                                << ": rippled wraps at 32 bits");
                factors.raise();
                BOOST_REQUIRE_EQUAL(factors.local, kMaxLocalFactor);
                // So that the lines after it can still be checked.
                factors.local = expect["local"].uint32();
            } else if (op == "raise" || op == "lower") {
                BOOST_REQUIRE_EQUAL(op == "raise" ? factors.raise() : factors.lower(),
                                    expect["changed"].boolean());
            } else {
                BOOST_REQUIRE(op == "set_remote" || op == "set_cluster");
                (op == "set_remote" ? factors.remote : factors.cluster) = line["value"].uint32();
            }
            check_state(factors, expect);
        });
    }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test
