#include "base/hex.hpp"
#include "base/text.hpp"
#include "base/wei.hpp"
#include "support.hpp"

namespace txgate::test {
BOOST_AUTO_TEST_SUITE(values)

BOOST_AUTO_TEST_CASE(amounts_hold_256_bits_and_no_more) {
    const std::string largest = "0x" + std::string(64, 'f');
    BOOST_CHECK(parse_amount(largest) == Amount::max());
    BOOST_CHECK(parse_amount(to_decimal(Amount::max())) == Amount::max());
    for (const std::string& bad :
         std::vector<std::string>{largest + "f", "", "-1", "1.5", "1e3", "12 3"}) {
        BOOST_CHECK_MESSAGE(!parse_amount(bad), bad);
    }
}

BOOST_AUTO_TEST_CASE(arithmetic_is_exact_and_saturates) {
    BOOST_CHECK(scale(Amount::max(), 256, 256) == Amount::max());
    BOOST_CHECK(scale(Amount::max(), 257, 256) == Amount::max());
    BOOST_CHECK_EQUAL(to_decimal(scale(UINT64_MAX, 512, 256)), "36893488147419103230");
    BOOST_CHECK(saturating_add(Amount::max(), 1) == Amount::max());
}

BOOST_AUTO_TEST_CASE(prices_read_as_people_write_them) {
    BOOST_CHECK(parse_wei("1.5 gwei") == Amount(1'500'000'000));
    BOOST_CHECK(parse_wei("0.00000003 ether") == Amount(30 * kGwei));
    BOOST_CHECK(!parse_wei("0.5 wei"));
    BOOST_CHECK(parse_wei(format_wei(1'234'567'891)) == Amount(1'234'567'891));
}

BOOST_AUTO_TEST_CASE(addresses_read_in_any_case_with_or_without_a_prefix) {
    const std::string plain = "0x" + std::string(39, '0') + "a";
    BOOST_CHECK_EQUAL(to_hex(parse_address(std::string(39, '0') + "A").value()), plain);
    BOOST_CHECK(!parse_address(plain + "0"));
    BOOST_CHECK(!parse_address(plain.substr(0, 41)));
}

BOOST_AUTO_TEST_CASE(foreign_text_cannot_steer_a_terminal) {
    BOOST_CHECK_EQUAL(printable("a\x1b[2J\n\xff"), "a\\x1b[2J\\x0a\\xff");
    BOOST_CHECK_EQUAL(printable("größe"), "größe");
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test
