// The worked examples of Hedera's design documents.
#include "support.hpp"

namespace txgate::test {
namespace {

struct Design {
    static BucketDefinition throughput() {
        return {"Throughput",
                1000,
                false,
                {{10'000'000, {"CryptoTransfer", "CryptoCreate", "ConsensusCreateTopic"}},
                 {13'000, {"ContractCall"}},
                 {3'000'000, {"TokenMint", "TokenCreate"}}}};
    }

    explicit Design(std::vector<BucketDefinition> buckets = {throughput()})
        : throttles({std::move(buckets), 1, std::nullopt, {}}, names) {}

    int send(std::string_view operation, TimeNs now_ns = 0, int at_most = 1'000'000) {
        int count = 0;
        while (count < at_most && !throttles.take({names.resolve(operation), false, {}}, now_ns)) {
            ++count;
        }
        return count;
    }

    OperationNames names;
    Throttles throttles;
};

}  // namespace

BOOST_AUTO_TEST_SUITE(throttle_examples)

BOOST_AUTO_TEST_CASE(an_empty_bucket_at_one_instant) {
    BOOST_CHECK_EQUAL(Design().send("ContractCall"), 13);
    BOOST_CHECK_EQUAL(Design().send("CryptoTransfer"), 10'000);
    BOOST_CHECK_EQUAL(Design().send("TokenMint"), 3000);
}

BOOST_AUTO_TEST_CASE(the_next_call_fits_to_the_nanosecond) {
    Design design;
    design.send("ContractCall");
    BOOST_CHECK(design.throttles.take({kContractCall, false, {}}, 0).value().wait_ns == 76'923'077);
    BOOST_CHECK_EQUAL(design.send("ContractCall", 76'923'076), 0);
    BOOST_CHECK_EQUAL(design.send("ContractCall", 76'923'077), 1);
}

BOOST_AUTO_TEST_CASE(idle_time_drains_it) {
    Design design;
    design.send("ContractCall");
    BOOST_CHECK_EQUAL(design.send("ContractCall", kSecondNs / 2), 6);
    BOOST_CHECK_EQUAL(design.send("ContractCall", 3 * kSecondNs / 2), 13);
}

BOOST_AUTO_TEST_CASE(groups_share_it) {
    Design design;
    design.send("CryptoTransfer", 0, 5000);
    BOOST_CHECK_EQUAL(design.send("ContractCall"), 6);
    BOOST_CHECK_EQUAL(design.send("CryptoTransfer"), 384);
}

BOOST_AUTO_TEST_CASE(a_reservation_leaves_room_for_transfers) {
    Design design(
        {Design::throughput(), {"Reservation", 1000, false, {{10'000, {"ContractCall"}}}}});
    BOOST_CHECK_EQUAL(design.send("ContractCall"), 10);
    BOOST_CHECK_EQUAL(design.send("CryptoTransfer"), 2307);
}

BOOST_AUTO_TEST_CASE(a_creation_bucket_has_a_long_burst) {
    const BucketDefinition creations{
        "Creations",
        10'000,
        false,
        {{2000, {"CryptoCreate"}}, {5000, {"ConsensusCreateTopic"}}, {100'000, {"TokenCreate"}}}};
    BOOST_CHECK_EQUAL(Design({Design::throughput(), creations}).send("CryptoCreate"), 20);
    BOOST_CHECK_EQUAL(Design({Design::throughput(), creations}).send("ConsensusCreateTopic"), 50);
    BOOST_CHECK_EQUAL(Design({Design::throughput(), creations}).send("TokenCreate"), 1000);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test
