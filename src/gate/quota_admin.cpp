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

}  // namespace

QuotaView view_quota(Gate& gate, const Address& address, TimeMs at_ms) {
    QuotaLedger ledger(gate.accounts());
    return make_view(address, ledger.find(address), ledger, gate.outlook(at_ms));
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
    gate.accounts().for_each([&](const StoredAccount& account) {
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
    QuotaLedger(gate.accounts())
        .set({address, {std::min(cap, balance), outlook.quota_ms}}, outlook.rules->quota);
}

std::uint64_t reset_quotas(Gate& gate) {
    return gate.accounts().clear();
}

QuotaExport export_quotas(Gate& gate) {
    const Outlook outlook = gate.outlook(gate.latest_time_ms());
    QuotaExport quotas;
    quotas.head = outlook.conditions.head;
    gate.accounts().for_each([&](StoredAccount account) {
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
    const auto rules = gate.rules();
    QuotaLedger ledger(gate.accounts());
    for (StoredAccount account : quotas.accounts) {
        account.quota.stamp_ms += clock_offset_ms(outlook);
        ledger.set(account, rules->quota);
    }
}

}  // namespace txgate
