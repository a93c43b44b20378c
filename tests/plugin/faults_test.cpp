#include "host.hpp"

namespace txgate::test::host {
namespace {

txgate_status try_open(const txgate_options& options) {
    txgate_gate* gate = nullptr;
    const txgate_status status = txgate_open(&options, &gate);
    BOOST_CHECK_EQUAL(gate != nullptr, status == TXGATE_OK);
    BOOST_CHECK_EQUAL(txgate_close(gate), TXGATE_OK);
    return status;
}

/// As a host built against a later header would have it.
template <typename Struct>
struct Grown {
    Struct known;
    std::uint64_t added = 42;
};

}  // namespace

BOOST_AUTO_TEST_SUITE(plugin_faults)

BOOST_AUTO_TEST_CASE(each_reason_not_to_open_has_its_code) {
    txgate_options options = options_of(nullptr);
    options.abi_version = TXGATE_ABI_VERSION + 1;
    BOOST_CHECK_EQUAL(try_open(options), TXGATE_ERROR_ABI_VERSION);
    options.struct_size = 8;
    BOOST_CHECK_EQUAL(try_open(options), TXGATE_ERROR_SHORT_STRUCT);
    BOOST_CHECK_EQUAL(try_open(options_of("dryrun = true")), TXGATE_ERROR_CONFIG);
    BOOST_CHECK(contains(txgate_last_error(), "dry_run"));

    Scratch scratch;
    const std::string state = scratch.path("state");
    const txgate_options stored = options_of(nullptr, state.c_str());
    {
        const Gate holder(stored);
        BOOST_CHECK_EQUAL(try_open(stored), TXGATE_ERROR_STATE_LOCKED);
    }
    scratch.write("state/CURRENT", "scribble");
    BOOST_CHECK_EQUAL(try_open(stored), TXGATE_ERROR_STATE_DAMAGED);
    scratch.write("state/TXGATE", "txgate state format 99\n");
    BOOST_CHECK_EQUAL(try_open(stored), TXGATE_ERROR_STATE_NEWER);
    fs::remove(scratch.path("state/TXGATE"));
    BOOST_CHECK_EQUAL(try_open(stored), TXGATE_ERROR_STATE_FOREIGN);
    BOOST_CHECK(contains(txgate_last_error(), state));
}

BOOST_AUTO_TEST_CASE(a_null_pointer_is_a_fault) {
    const Gate owner;
    txgate_gate* gate = owner.get();
    const txgate_tx tx = tx_from(1);
    auto verdict = make<txgate_verdict>();
    auto quota = make<txgate_quota>();
    txgate_head head = head_with_base_fee(1);
    head.price_count = 1;
    txgate_gate* opened = nullptr;
    std::uint32_t id = 0;
    for (const txgate_status status :
         {txgate_open(nullptr, &opened),
          txgate_open(nullptr, nullptr),
          txgate_reload(nullptr, ""),
          txgate_admit(nullptr, &tx, 0, &verdict),
          txgate_admit(gate, nullptr, 0, &verdict),
          txgate_admit(gate, &tx, 0, nullptr),
          txgate_admit_batch(gate, nullptr, 1, 0, &verdict),
          txgate_admit_batch(gate, &tx, 1, 0, nullptr),
          txgate_undo(gate, nullptr),
          txgate_describe(&verdict, nullptr, 9, nullptr),
          txgate_operation(gate, nullptr, &id),
          txgate_operation(gate, "a", nullptr),
          txgate_reserve_execution_gas(gate, 1, 0, nullptr),
          txgate_refund_execution_gas(nullptr, 1),
          txgate_set_head(gate, nullptr),
          txgate_set_head(gate, &head),
          txgate_report_overload(nullptr, 1, 0),
          txgate_report_load(gate, TXGATE_LOAD_REMOTE, nullptr, 256, 0),
          txgate_get_load(gate, 0, nullptr),
          txgate_get_quota(gate, nullptr, 0, &quota),
          txgate_metrics(nullptr, 0, nullptr, 0, nullptr)}) {
        BOOST_CHECK_EQUAL(status, TXGATE_ERROR_NULL_POINTER);
    }
    BOOST_CHECK_EQUAL(txgate_admit_batch(gate, nullptr, 0, 0, nullptr), TXGATE_OK);
    BOOST_CHECK_EQUAL(owner.quota(tx.from).tracked, 0);
}

BOOST_AUTO_TEST_CASE(a_bad_argument_charges_nothing) {
    const Gate gate;
    std::vector txs{tx_from(1), tx_from(2)};
    std::vector verdicts(2, make<txgate_verdict>());
    const auto admit = [&](std::int64_t now_ms) {
        return txgate_admit_batch(gate.get(), txs.data(), 2, now_ms, verdicts.data());
    };
    BOOST_CHECK_EQUAL(admit(kStartMs * 1'000'000), TXGATE_ERROR_ARGUMENT);
    txs[1].flags = 1U << 31U;
    BOOST_CHECK_EQUAL(admit(kStartMs), TXGATE_ERROR_ARGUMENT);
    verdicts[0].struct_size = 4;
    BOOST_CHECK_EQUAL(admit(kStartMs), TXGATE_ERROR_SHORT_STRUCT);
    BOOST_CHECK_EQUAL(gate.quota(txs[0].from).tracked, 0);
    const auto head = make<txgate_head>();
    BOOST_CHECK_EQUAL(txgate_set_head(gate.get(), &head), TXGATE_ERROR_ARGUMENT);
}

BOOST_AUTO_TEST_CASE(a_receipt_is_good_only_at_its_own_gate) {
    txgate_verdict verdict = Gate().admit(tx_from(1));
    BOOST_CHECK_EQUAL(txgate_undo(Gate().get(), &verdict), TXGATE_ERROR_ARGUMENT);
}

BOOST_AUTO_TEST_CASE(longer_structs_work_and_their_tails_are_left_alone) {
    const Gate gate;
    std::vector<Grown<txgate_tx>> txs{{tx_from(1, 21'000)}, {tx_from(2, 900'000)}};
    std::vector<Grown<txgate_verdict>> verdicts(2);
    txs[0].known.struct_size = sizeof(txs[0]);
    verdicts[0].known.struct_size = sizeof(verdicts[0]);
    BOOST_REQUIRE_EQUAL(
        txgate_admit_batch(gate.get(), &txs[0].known, 2, kStartMs, &verdicts[0].known), TXGATE_OK);
    BOOST_CHECK_GT(verdicts[1].known.virtual_gas, 900'000);
    BOOST_CHECK(verdicts[0].added == 42 && verdicts[1].added == 42);
}

BOOST_AUTO_TEST_CASE(a_short_buffer_gets_what_fits_and_the_length) {
    const txgate_verdict verdict = Gate().admit(tx_from(1));
    std::string buffer = "........";
    std::size_t length = 0;
    BOOST_CHECK_EQUAL(txgate_describe(&verdict, buffer.data(), 4, &length),
                      TXGATE_ERROR_BUFFER_TOO_SMALL);
    BOOST_CHECK_EQUAL(buffer, std::string("adm\0....", 8));
    BOOST_CHECK_EQUAL(length, describe(verdict).size());
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test::host
