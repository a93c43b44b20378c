#include "gate/quota_admin.hpp"

#include <cmath>

namespace txgate {
namespace {

TimeMs clock_offset_ms(const Outlook& outlook) {
    return outlook.conditions.quota_time.current.offset_ms;
}

QuotaView make_view(const Address& address, const std::optional<Quota>& stored,
                    const QuotaLedger& ledger, const Outlook& outlook) {
    QuotaView view;
    view.address = address;
    view.tracked = stored.has_value();
    view.exempt = outlook.rules->settings->exempt_senders.contains(address);
    view.limits = outlook.rules->quota.limits_for(address);
    const Quota now =
        stored ? refilled(*stored, view.limits, outlook.quota_ms)
               : Quota{ledger.untracked_balance(view.limits, outlook.quota_ms), outlook.quota_ms};
    view.balance = now.balance;
    view.full_in_ms = wait_for_balance(now, view.limits, view.limits.cap);
    if (stored) {
        view.stored = {stored->balance, stored->stamp_ms - clock_offset_ms(outlook)};
    }
    return view;
}

void for_each_account(Gate& gate, const Outlook& outlook,
                      const std::function<void(const StoredAccount&)>& visit) {
    if (SharedLedger* shared = gate.shared_ledger()) {
        shared->for_each(clock_offset_ms(outlook), visit);
    } else {
        gate.accounts().for_each(visit);
    }
}

void set_accounts(Gate& gate, const Outlook& outlook, const std::vector<StoredAccount>& accounts) {
    if (SharedLedger* shared = gate.shared_ledger()) {
        shared->set(accounts, outlook.rules->quota, {outlook.quota_ms, clock_offset_ms(outlook)});
    }
    QuotaLedger ledger(gate.accounts());
    for (const StoredAccount& account : accounts) {
        ledger.set(account, outlook.rules->quota);
    }
}

}  // namespace

QuotaView view_quota(Gate& gate, const Address& address, TimeMs at_ms) {
    QuotaLedger ledger(gate.accounts());
    const Outlook outlook = gate.outlook(at_ms);
    if (SharedLedger* shared = gate.shared_ledger()) {
        try {
            return make_view(address, shared->find(address, clock_offset_ms(outlook)), ledger,
                             outlook);
        } catch (const RedisError&) {
            // Then the local table is what decides.
        }
    }
    const std::optional<AccountEntry> entry = ledger.find(address);
    return make_view(address, entry ? std::optional(entry->quota) : std::nullopt, ledger, outlook);
}

std::vector<QuotaView> list_quotas(Gate& gate, std::size_t top, TimeMs at_ms) {
    const Outlook outlook = gate.outlook(at_ms);
    const QuotaLedger ledger(gate.accounts());
    const auto more_drained = [](const QuotaView& a, const QuotaView& b) {
        const auto rank = [](const QuotaView& view) {
            const double cap = std::max(view.limits.cap, 1e-9);
            return std::tuple(view.balance / cap, view.stored.balance / cap, view.address);
        };
        return rank(a) < rank(b);
    };
    std::vector<QuotaView> heap;
    for_each_account(gate, outlook, [&](const StoredAccount& account) {
        if (account.received_only || account.address == kCreationReceiver) {
            return;
        }
        heap.push_back(make_view(account.address, account.quota, ledger, outlook));
        std::push_heap(heap.begin(), heap.end(), more_drained);
        if (heap.size() > top) {
            std::pop_heap(heap.begin(), heap.end(), more_drained);
            heap.pop_back();
        }
    });
    std::sort_heap(heap.begin(), heap.end(), more_drained);
    return heap;
}

void set_quota(Gate& gate, const Address& address, double balance, TimeMs at_ms) {
    const Outlook outlook = gate.outlook(at_ms);
    const double cap = outlook.rules->quota.limits_for(address).cap;
    set_accounts(gate, outlook, {{address, {std::min(cap, balance), outlook.quota_ms}}});
}

std::uint64_t reset_quotas(Gate& gate) {
    if (SharedLedger* shared = gate.shared_ledger()) {
        const std::uint64_t count = shared->clear(system_time_ms());
        gate.accounts().clear();
        return count;
    }
    return gate.accounts().clear();
}

QuotaExport export_quotas(Gate& gate) {
    const Outlook outlook = gate.outlook(gate.latest_time_ms());
    QuotaExport quotas;
    quotas.head = outlook.conditions.head;
    for_each_account(gate, outlook, [&](StoredAccount account) {
        account.quota.stamp_ms =
            std::max<TimeMs>(0, account.quota.stamp_ms - clock_offset_ms(outlook));
        quotas.accounts.push_back(account);
    });
    if (const double empty_ms = gate.accounts().forgotten_empty_at_ms(); std::isfinite(empty_ms)) {
        quotas.forgotten_empty_at_ms = empty_ms - static_cast<double>(clock_offset_ms(outlook));
    }
    std::sort(quotas.accounts.begin(), quotas.accounts.end(),
              [](const StoredAccount& a, const StoredAccount& b) { return a.address < b.address; });
    return quotas;
}

void import_quotas(Gate& gate, const QuotaExport& quotas) {
    const Outlook outlook = gate.outlook(gate.latest_time_ms());
    if (quotas.head && !outlook.conditions.head) {
        gate.set_head(*quotas.head);
    }
    if (quotas.forgotten_empty_at_ms) {
        gate.accounts().note_forgotten(*quotas.forgotten_empty_at_ms +
                                       static_cast<double>(clock_offset_ms(outlook)));
    }
    std::vector<StoredAccount> accounts = quotas.accounts;
    for (StoredAccount& account : accounts) {
        account.quota.stamp_ms += clock_offset_ms(outlook);
    }
    set_accounts(gate, gate.outlook(gate.latest_time_ms()), accounts);
}

}  // namespace txgate
