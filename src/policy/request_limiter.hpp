// One group of the hybrid request limiter, after Arweave: concurrency, then a sliding window, then
// a leaky bucket, each per client. Time is in milliseconds from the start, and never goes back.
#pragma once

#include "base/bounded_table.hpp"
#include "base/network.hpp"
#include "base/time.hpp"

namespace txgate {

/// The defaults are Arweave's for its general group.
struct LimiterOptions {
    std::uint64_t sliding_window_limit = 0;
    std::uint64_t sliding_window_duration_ms = 1000;
    std::uint64_t cleanup_interval_ms = 120'000;
    std::uint64_t cleanup_expiry_ms = 120'000;
    std::uint64_t leaky_limit = 450;
    std::uint64_t leaky_tick_interval_ms = 30'000;
    std::uint64_t leaky_tick_reduction = 450;
    std::uint64_t concurrency_limit = 150;
    bool is_manual_reduction_disabled = false;

    /// For a client that stands for many.
    [[nodiscard]] LimiterOptions times(double multiplier) const;

    bool operator==(const LimiterOptions&) const = default;
};

enum class LimiterReason : std::uint8_t { kSliding, kLeaky, kConcurrency, kRateLimit };

std::string_view reason_name(LimiterReason reason);

struct LimiterDecision {
    LimiterReason reason = LimiterReason::kSliding;
    std::uint64_t limit = 0;
    std::uint64_t remaining = 0;
    /// Until there is more room. None if no wait will bring any.
    std::optional<TimeMs> reset_ms;

    [[nodiscard]] bool admitted() const { return reason <= LimiterReason::kLeaky; }
};

/// The value of RateLimit-Limit after its first number: the three policies, with windows in
/// seconds.
std::string rate_limit_policies(const LimiterOptions& options);

struct LimiterCounters {
    std::uint64_t requests = 0;
    std::uint64_t rejected_for_concurrency = 0;
    std::uint64_t rejected_for_rate = 0;
    std::uint64_t reductions = 0;
    std::uint64_t leaky_ticks = 0;
    std::uint64_t leaky_tick_clients = 0;
    std::uint64_t leaky_tick_tokens = 0;
    std::uint64_t leaky_tick_deletions = 0;
    std::uint64_t cleanup_deletions = 0;
};

/// Each array is for requests in flight, timestamps and tokens, in that order.
struct LimiterGauges {
    std::array<std::uint64_t, 3> clients{};
    std::array<std::uint64_t, 3> items{};
};

class RequestLimiter {
public:
    RequestLimiter(const LimiterOptions& options, std::size_t max_clients, TimeMs now_ms);

    /// Clients keep what they have used.
    void reconfigure(const LimiterOptions& options, TimeMs now_ms);

    /// Runs the ticks that are due: the bucket's, and then the cleanup's too.
    void advance_bucket(TimeMs now_ms);
    void advance(TimeMs now_ms);

    /// An admitted request is in flight until finish(). With `joins_request` it is one more entry
    /// of a batch that already is, and needs no finish().
    LimiterDecision request(const IpAddress& client, TimeMs now_ms, double multiplier = 1,
                            bool joins_request = false);

    /// Returns how many of the client's requests are still in flight.
    std::uint64_t finish(const IpAddress& client);

    /// Gives a token back, unless that is disabled. Returns how many the client has used.
    std::uint64_t reduce(const IpAddress& client);

    [[nodiscard]] const LimiterOptions& options() const { return options_; }
    [[nodiscard]] const LimiterCounters& counters() const { return counters_; }
    [[nodiscard]] LimiterGauges gauges() const;

private:
    struct Entry {
        /// Oldest first. Those before `first_stamp` are gone.
        std::vector<TimeMs> stamps_ms;
        std::uint32_t first_stamp = 0;
        std::uint32_t in_flight = 0;
        /// It stays at 0 until the next tick.
        std::optional<std::uint32_t> tokens;
        float multiplier = 1;

        [[nodiscard]] std::size_t stamp_count() const { return stamps_ms.size() - first_stamp; }
        [[nodiscard]] bool is_unused() const {
            return in_flight == 0 && !tokens && stamp_count() == 0;
        }
        /// The index of the first stamp later than this.
        [[nodiscard]] std::size_t first_after(TimeMs time_ms) const;
        void drop_stamps_before(std::size_t index);
    };

    LimiterDecision take(Entry& entry, TimeMs now_ms, const LimiterOptions& limits) const;
    void leaky_tick();
    void cleanup_tick();

    LimiterOptions options_;
    BoundedTable<IpAddress, Entry> entries_;
    LimiterCounters counters_;
    TimeMs next_leak_ms_;
    TimeMs next_cleanup_ms_;
};

}  // namespace txgate
