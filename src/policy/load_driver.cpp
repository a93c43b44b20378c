#include "policy/load_driver.hpp"

namespace txgate {
namespace {

/// After this many idle seconds every report has expired and the local factor is at one end.
constexpr std::int64_t kSecondsToSettle = 200;

bool exceeds_target(const Traffic& traffic, const LoadOptions& options) {
    const auto exceeds = [](double amount, std::uint64_t target) {
        return target != 0 && amount > static_cast<double>(target);
    };
    return exceeds(traffic.transactions, options.target_transactions_per_second) ||
           exceeds(traffic.bytes, options.target_bytes_per_second) ||
           exceeds(traffic.gas, options.target_gas_per_second);
}

}  // namespace

void LoadDriver::advance(TimeMs now_ms, const LoadOptions& options) {
    const std::int64_t now_second = now_ms / kSecondMs;
    if (second >= 0) {
        const std::int64_t last_second = std::min(now_second, second + kSecondsToSettle);
        while (second < last_second) {
            aggregate_reports(++second * kSecondMs, options);
            end_second(options);
        }
    }
    second = std::max(second, now_second);
    aggregate_reports(now_ms, options);
}

void LoadDriver::end_second(const LoadOptions& options) {
    Traffic at_lower_floor = meter.admitted;
    at_lower_floor.add(meter.nearly_admitted);
    if (host_overloaded || host_overloaded_this_second || exceeds_target(meter.admitted, options)) {
        factors.raise();
        held_seconds = 0;
    } else if (factors.local != kLoadBase && held_seconds < options.max_hold_seconds &&
               exceeds_target(at_lower_floor, options)) {
        ++held_seconds;
    } else {
        factors.lower();
    }
    meter = {};
    host_overloaded_this_second = false;
}

void LoadDriver::report_overload(bool overloaded) {
    host_overloaded = overloaded;
    host_overloaded_this_second = host_overloaded_this_second || overloaded;
}

void LoadDriver::report_factor(LoadSource source, std::string_view peer,
                               const LoadReports::Report& report, const LoadOptions& options) {
    (source == LoadSource::kRemote ? remote_reports : cluster_reports).add(peer, report);
    aggregate_reports(report.time_ms, options);
}

void LoadDriver::aggregate_reports(TimeMs now_ms, const LoadOptions& options) {
    remote_reports.expire(now_ms);
    cluster_reports.expire(now_ms);
    // A report below the base must not talk the price down.
    factors.remote = std::max(kLoadBase, remote_reports.upper_median());
    factors.cluster =
        std::max(std::max(kLoadBase, fleet_factor),
                 options.compat ? cluster_reports.upper_median() : cluster_reports.highest());
}

TimeMs LoadDriver::next_step_ms() const {
    const TimeMs next_second_ms = (second + 1) * kSecondMs;
    return std::min({next_second_ms, remote_reports.next_expiry_ms().value_or(next_second_ms),
                     cluster_reports.next_expiry_ms().value_or(next_second_ms)});
}

}  // namespace txgate
