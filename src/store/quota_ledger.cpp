#include "store/quota_ledger.hpp"

namespace txgate {
namespace {

void add_use(AccountEntry& entry) {
    if (entry.uses != AccountEntry::kPermanent) {
        ++entry.uses;
    }
}

/// Returns whether that was the last use.
bool drop_use(AccountEntry& entry) {
    return entry.uses != AccountEntry::kPermanent && --entry.uses == 0;
}

/// An operator's edit can carry a stamp from a clock far ahead of the gate's. Waiting for that
/// moment would freeze the account.
Quota with_plausible_stamp(Quota quota, TimeMs now_ms) {
    if (quota.stamp_ms - now_ms > kHourMs) {
        quota.stamp_ms = now_ms;
    }
    return quota;
}

}  // namespace

QuotaOutcome quota_refusal(const Quota& stored, double balance, const QuotaLimits& limits,
                           const ChargeTerms& terms) {
    const auto wait_ms = wait_for_charge(stored, limits, terms);
    return {false, balance, wait_ms ? std::optional(stored.stamp_ms + *wait_ms) : std::nullopt,
            balance};
}

QuotaOutcome QuotaLedger::charge(const TxFacts& tx, double cost, const QuotaRules& rules,
                                 TimeMs now_ms, QuotaReceipt& receipt) {
    const QuotaOutcome outcome = charge_sender(tx, cost, rules, now_ms, receipt);
    if (rules.compat || (outcome.admitted && tx.to && !tx.to_is_contract)) {
        note_receiver(tx, rules, now_ms, receipt);
    }
    return outcome;
}

QuotaOutcome QuotaLedger::charge_sender(const TxFacts& tx, double cost, const QuotaRules& rules,
                                        TimeMs now_ms, QuotaReceipt& receipt) {
    const QuotaLimits limits = rules.limits_for(tx.from);
    ChargeTerms terms{cost, !rules.compat, std::nullopt};

    AccountTable::Slot slot(table_, tx.from);
    // Read before opening, which may evict: that eviction says nothing about this account.
    const double forgotten_empty_at_ms = table_.forgotten_empty_at_ms();
    const bool opened = slot.entry() == nullptr && slot.open(rules);
    AccountEntry& entry = *slot.entry();
    Quota quota = refilled(with_plausible_stamp(entry.quota, now_ms), limits, now_ms);
    if (opened || entry.received_only) {
        const double allowance = forgotten_balance(forgotten_empty_at_ms, limits, now_ms);
        const double opening = opening_balance(tx.pending_nonce != 0, limits, allowance);
        quota = {opened ? opening : std::max(opening, quota.balance), now_ms};
        if (tx.pending_nonce == 0 && tx.nonce == 0) {
            terms.first_allowance = allowance;
        }
    }
    receipt.sender = tx.from;
    receipt.before = opened ? quota : entry.quota;
    receipt.was_received_only = entry.received_only;

    const std::optional<double> balance = balance_after_charge(quota.balance, limits, terms);
    // A plain refusal changes nothing, so spam causes no writes. RSKj stores the refill.
    if (balance || opened || entry.received_only || rules.compat ||
        entry.quota.stamp_ms > quota.stamp_ms) {
        entry.quota = {balance.value_or(quota.balance), quota.stamp_ms};
        entry.received_only = false;
        slot.changed();
    }
    if (!balance) {
        if (opened) {
            entry.uses = AccountEntry::kPermanent;
        }
        return quota_refusal(entry.quota, quota.balance, limits, terms);
    }
    add_use(entry);
    entry.charged_here = true;
    receipt.charged = true;
    receipt.after = entry.quota;
    receipt.paid = std::min(cost, quota.balance - *balance);
    return {true, *balance, std::nullopt, quota.balance};
}

void QuotaLedger::note_receiver(const TxFacts& tx, const QuotaRules& rules, TimeMs now_ms,
                                QuotaReceipt& receipt) {
    receipt.receiver = tx.to.value_or(kCreationReceiver);
    AccountTable::Slot slot(table_, receipt.receiver);
    const QuotaLimits limits = rules.limits_for(receipt.receiver);
    if (slot.entry() == nullptr) {
        if (tx.to && tx.to_is_contract) {
            return;
        }
        const Quota opening{opening_balance(false, limits, untracked_balance(limits, now_ms)),
                            now_ms};
        // Dust must not push senders out of the table.
        if (!(rules.compat ? slot.open(rules) : slot.open_if_room(rules))) {
            return;
        }
        slot.entry()->quota = opening;
        slot.entry()->received_only = !rules.compat;
        slot.changed();
    } else if (rules.compat) {
        slot.entry()->quota = refilled(slot.entry()->quota, limits, now_ms);
        slot.changed();
    } else if (!slot.entry()->received_only) {
        return;
    }
    add_use(*slot.entry());
    receipt.receiver_used = true;
}

void QuotaLedger::mirror(const QuotaReceipt& receipt, const QuotaRules& rules) {
    AccountTable::Slot slot(table_, receipt.sender);
    slot.open(rules);
    slot.entry()->quota = receipt.after;
    slot.entry()->received_only = false;
    slot.entry()->charged_here = false;
    add_use(*slot.entry());
    slot.changed();
}

void QuotaLedger::undo(const QuotaReceipt& receipt, const QuotaRules& rules) {
    if (receipt.receiver_used) {
        AccountTable::Slot slot(table_, receipt.receiver);
        AccountEntry* entry = slot.entry();
        // A receiver that has sent meanwhile owes for that, so its entry stays.
        if (entry != nullptr && (entry->received_only || rules.compat) && drop_use(*entry)) {
            slot.erase();
        }
    }
    if (!receipt.charged) {
        return;
    }
    AccountTable::Slot slot(table_, receipt.sender);
    AccountEntry* entry = slot.entry();
    if (entry == nullptr) {
        return;
    }
    if (drop_use(*entry)) {
        slot.erase();
        return;
    }
    if (entry->quota == receipt.after) {
        entry->quota = receipt.before;
        entry->received_only = receipt.was_received_only;
    } else {
        entry->quota.balance =
            std::min(rules.limits_for(receipt.sender).cap, entry->quota.balance + receipt.paid);
    }
    slot.changed();
}

std::optional<AccountEntry> QuotaLedger::find(const Address& address) {
    const AccountTable::Slot slot(table_, address);
    if (slot.entry() == nullptr || slot.entry()->received_only) {
        return std::nullopt;
    }
    return *slot.entry();
}

void QuotaLedger::set(const StoredAccount& account, const QuotaRules& rules) {
    AccountTable::Slot slot(table_, account.address);
    slot.open(rules);
    AccountEntry& entry = *slot.entry();
    entry.quota = account.quota;
    entry.received_only = account.received_only;
    entry.uses = AccountEntry::kPermanent;
    slot.changed();
}

}  // namespace txgate
