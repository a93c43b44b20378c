#include <random>

#include "support.hpp"

namespace txgate::test {
BOOST_AUTO_TEST_SUITE(account_table)

BOOST_AUTO_TEST_CASE(it_and_its_stored_changes_agree_with_a_plain_map) {
    AccountTable table(1000, 7);
    const QuotaRules rules{{1, 1}, 1'000'000, false, nullptr};
    std::map<Address, double> model;
    std::map<Address, double> disk;
    std::mt19937_64 random(1);
    for (int step = 1; step <= 60'000; ++step) {
        const Address address = account(random() % 3000);
        {
            AccountTable::Slot slot(table, address);
            BOOST_REQUIRE_EQUAL(slot.entry() != nullptr, model.contains(address));
            if (slot.entry() != nullptr && random() % 3 == 0) {
                BOOST_REQUIRE_EQUAL(slot.entry()->quota.balance, model[address]);
                slot.erase();
                model.erase(address);
            } else {
                slot.open(rules);
                slot.entry()->quota.balance = model[address] = step;
                slot.changed();
            }
        }
        if (step % 2000 == 0) {
            const AccountChanges changes = table.take_changes();
            for (const Address& erased : changes.erased) {
                disk.erase(erased);
            }
            for (const StoredAccount& written : changes.written) {
                disk[written.address] = written.quota.balance;
            }
            BOOST_REQUIRE(disk == model);
            BOOST_REQUIRE_EQUAL(table.size(), model.size());
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace txgate::test
