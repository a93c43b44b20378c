// Applies the quota rule to the account table: charging, undoing, and opening accounts.
//
// A transfer to an untracked account opens a "received only" entry, so that a newly funded account
// has saved up by the time it first sends. That entry can only help its owner: the first send gets
// the better of it and of having no entry. With `compat` it is an ordinary entry, as in RSKj.
#pragma once

#include "base/facts.hpp"
#include "store/account_table.hpp"

namespace txgate {

/// RSKj tracks contract creations as transfers to one empty address, and so does `compat`. This
/// key stands for it. Nobody holds the private key of an address that spells a phrase.
inline constexpr Address kCreationReceiver = {'t', 'x', 'g', 'a', 't', 'e', ':', 'n', 'e', 'w',
                                              '-', 'c', 'o', 'n', 't', 'r', 'a', 'c', 't', 's'};

/// What it takes to undo one charge.
struct QuotaReceipt {
    Address sender{};
    Address receiver{};
    bool charged = false;
    bool receiver_used = false;
    bool was_received_only = false;
    Quota before;
    Quota after;
    double paid = 0;
};

struct QuotaOutcome {
    bool admitted = false;
    double balance = 0;
    /// For a refusal that waiting cures: the moment from which it would pass.
    std::optional<TimeMs> passes_at_ms;
    double balance_before = 0;
};

/// `stored` is the quota as it is kept, and `balance` what it has refilled to.
QuotaOutcome quota_refusal(const Quota& stored, double balance, const QuotaLimits& limits,
                           const ChargeTerms& terms);

/// Thread-safe.
class QuotaLedger {
public:
    explicit QuotaLedger(AccountTable& table) : table_(table) {}

    /// A refusal takes nothing, but does start the sender's refill.
    QuotaOutcome charge(const TxFacts& tx, double cost, const QuotaRules& rules, TimeMs now_ms,
                        QuotaReceipt& receipt);

    /// Records the sender's side of a charge that was made elsewhere.
    void mirror(const QuotaReceipt& receipt, const QuotaRules& rules);

    /// Exact if nothing has touched the sender since. Otherwise it refunds, up to the cap.
    void undo(const QuotaReceipt& receipt, const QuotaRules& rules);

    /// The entry of an account that has a quota as a sender.
    std::optional<AccountEntry> find(const Address& address);

    /// What an established account that is not tracked would open with.
    [[nodiscard]] double untracked_balance(const QuotaLimits& limits, TimeMs now_ms) const {
        return forgotten_balance(table_.forgotten_empty_at_ms(), limits, now_ms);
    }

    void set(const StoredAccount& account, const QuotaRules& rules);

private:
    QuotaOutcome charge_sender(const TxFacts& tx, double cost, const QuotaRules& rules,
                               TimeMs now_ms, QuotaReceipt& receipt);
    void note_receiver(const TxFacts& tx, const QuotaRules& rules, TimeMs now_ms,
                       QuotaReceipt& receipt);

    AccountTable& table_;
};

}  // namespace txgate
