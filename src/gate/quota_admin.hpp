// An operator's view of the quotas, and edits to them. Looking changes nothing. In a fleet
// they are the shared ones, and all but view_quota() throw RedisError while Redis is down.
#pragma once

#include "gate/gate.hpp"

namespace txgate {

struct QuotaView {
    Address address{};
    bool tracked = false;
    bool exempt = false;
    /// Refilled to the time asked for. If untracked: what an established account would open with.
    double balance = 0;
    QuotaLimits limits;
    std::optional<TimeMs> full_in_ms;
    /// As of the last decision, stamped in the caller's time. Zeros if untracked.
    Quota stored;
};

QuotaView view_quota(Gate& gate, const Address& address, TimeMs at_ms);

/// The `top` most drained accounts, by share of the cap, in that order.
std::vector<QuotaView> list_quotas(Gate& gate, std::size_t top, TimeMs at_ms);

/// A balance above the cap fills the quota.
void set_quota(Gate& gate, const Address& address, double balance, TimeMs at_ms);

/// Fills every quota, and lets unknown accounts open full again. Returns how many were tracked.
std::uint64_t reset_quotas(Gate& gate);

/// What another gate needs to carry on. Stamps are in the caller's time.
struct QuotaExport {
    std::optional<ChainHead> head;
    std::optional<double> forgotten_empty_at_ms;
    /// In order of address.
    std::vector<StoredAccount> accounts;
};

QuotaExport export_quotas(Gate& gate);

/// Overwrites the accounts named and keeps the others. The head is used only if the gate has none.
void import_quotas(Gate& gate, const QuotaExport& quotas);

}  // namespace txgate
