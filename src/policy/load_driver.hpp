// Moves the load factors once a second. The seconds come from the caller's timestamps, so a replay
// and a live gate take the same steps.
#pragma once

#include "base/facts.hpp"
#include "policy/load_factors.hpp"
#include "policy/load_reports.hpp"

namespace txgate {

/// Doubles, so that no sum wraps. They are exact up to 2^53.
struct Traffic {
    double transactions = 0;
    double bytes = 0;
    double gas = 0;

    static Traffic of(const TxFacts& tx) {
        return {1, static_cast<double>(tx.size_bytes), static_cast<double>(tx.gas)};
    }

    void add(const Traffic& other, double sign = 1) {
        transactions += sign * other.transactions;
        bytes += sign * other.bytes;
        gas += sign * other.gas;
    }
};

/// What came in during one second.
struct LoadMeter {
    /// Less what was undone.
    Traffic admitted;
    /// Refused by the fee floor, but priced high enough for the next lower one.
    Traffic nearly_admitted;

    void add(const LoadMeter& other) {
        admitted.add(other.admitted);
        nearly_admitted.add(other.nearly_admitted);
    }
};

struct LoadOptions {
    /// Admitting more than one of these is overload. 0 sets no target.
    std::uint64_t target_transactions_per_second = 0;
    std::uint64_t target_bytes_per_second = 0;
    std::uint64_t target_gas_per_second = 0;
    std::uint64_t max_hold_seconds = 30;
    /// Take the median of the cluster's reports and do not charge it, as rippled does.
    bool compat = false;
};

/// A plain value: it is copied to look ahead, and stored to survive a restart.
struct LoadDriver {
    LoadFactors factors;
    LoadReports remote_reports;
    LoadReports cluster_reports;
    /// What the other members of a fleet report through Redis, which also expires it. It is not
    /// stored.
    std::uint32_t fleet_factor = kLoadBase;
    /// The second that is being metered, counted from the epoch. Negative before the first.
    std::int64_t second = -1;
    LoadMeter meter;
    /// What the host last said.
    bool host_overloaded = false;
    /// Whether the host reported overload during this second, however briefly.
    bool host_overloaded_this_second = false;
    /// Only real overload clears this. Refused offers are free to send, so they must not be able
    /// to renew a hold.
    std::uint64_t held_seconds = 0;

    /// Ends every second before `now_ms`, and drops expired reports. Call it before the others.
    void advance(TimeMs now_ms, const LoadOptions& options);

    void report_overload(bool overloaded);
    void report_factor(LoadSource source, std::string_view peer, const LoadReports::Report& report,
                       const LoadOptions& options);

    /// Works out the remote and cluster factors anew.
    void aggregate_reports(TimeMs now_ms, const LoadOptions& options);

    /// The first moment at which advance() has something to do.
    [[nodiscard]] TimeMs next_step_ms() const;

private:
    void end_second(const LoadOptions& options);
};

}  // namespace txgate
