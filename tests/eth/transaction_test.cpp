#include "eth/transaction.hpp"

#include "conformance/vector_files.hpp"
#include "support.hpp"

namespace txgate::test {
namespace {

Bytes signed_by_key_1(const Bid& bid) {
    eth::SecretKey key{};
    key.back() = 1;
    return eth::sign_transaction({1, 9, bid, 21'000, account(2), 5, {1, 2, 3}}, key);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(transactions)

BOOST_AUTO_TEST_CASE(the_sender_is_recovered) {
    for (const Bid& bid : {Bid{scale(UINT64_MAX, UINT64_MAX, 1), std::nullopt}, Bid{kGwei, 3}}) {
        const Bytes raw = signed_by_key_1(bid);
        const TxFacts facts = eth::decode_transaction(raw).facts;
        BOOST_CHECK_EQUAL(to_hex(facts.from), "0x7e5f4552091a69125d5dfcb7b8c2659029395bdf");
        BOOST_CHECK(facts.bid.fee_cap == bid.fee_cap && facts.bid.tip_cap == bid.tip_cap);
        BOOST_CHECK(facts.nonce == 9 && facts.to == account(2) && facts.size_bytes == raw.size());
    }
}

BOOST_AUTO_TEST_CASE(a_cut_or_padded_envelope_is_an_error) {
    Bytes raw = signed_by_key_1({kGwei, 3});
    for (std::size_t size = 0; size < raw.size(); ++size) {
        BOOST_CHECK_THROW(eth::decode_transaction({raw.data(), size}), InputError);
    }
    raw.push_back(0);
    BOOST_CHECK_THROW(eth::decode_transaction(raw), InputError);
}

BOOST_AUTO_TEST_CASE(senders_and_hashes_agree_with_the_ethereum_tests,
                     *boost::unit_test::precondition(has_shared_data)) {
    int valid = 0;
    for_each_line(shared_data() / "dumps" / "tx-vectors.jsonl",
                  [&](const json::Value& line, int /*number*/) {
                      if (line["valid"].boolean()) {
                          ++valid;
                          const eth::Transaction tx =
                              eth::decode_transaction(parse_hex(line["raw"].string()).value());
                          BOOST_CHECK(tx.facts.from == line["sender"].address());
                          BOOST_CHECK_EQUAL(to_hex(tx.facts.hash.value()), line["hash"].string());
                      }
                  });
    BOOST_CHECK_EQUAL(valid, 51);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test
