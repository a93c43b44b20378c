// Every limit that goes by a client's address: usage, and the request limiter's groups. Times are
// milliseconds that never step back.
#pragma once

#include "gate/exposition.hpp"
#include "gateway/client.hpp"
#include "gateway/http_message.hpp"

namespace txgate::gateway {

class ClientLimits {
    struct Group;

public:
    /// One request's passage through the limiter. It is in flight until this is destroyed.
    class Pass {
    public:
        Pass(ClientLimits& limits, const Client& client) : limits_(limits), client_(client) {}
        Pass(const Pass&) = delete;
        Pass& operator=(const Pass&) = delete;
        ~Pass();

        /// Counts one call. A whole batch takes only one place of a group's concurrency.
        bool admit(std::string_view group, TimeMs now_ms);

        /// For an accepted transaction.
        void give_token_back(std::string_view group);

        /// The latest decision. REQUIRES: admit() has just refused.
        [[nodiscard]] const LimiterDecision& refusal() const { return *latest_; }

        /// The RateLimit headers, with Retry-After for a request that is refused as a whole.
        void add_headers(Headers& headers, bool with_retry_after) const;

    private:
        ClientLimits& limits_;
        Client client_;
        std::vector<Group*> entered_;
        Group* latest_group_ = nullptr;
        std::optional<LimiterDecision> latest_;
    };

    explicit ClientLimits(const GatewayConfig& config);

    /// Clients keep what they have used. max_clients stays as it was.
    void reconfigure(const GatewayConfig& config, TimeMs now_ms);

    /// Call it about once a second.
    void sweep(TimeMs now_ms);

    void charge(const Client& client, std::uint64_t cost, TimeMs now_ms);
    bool should_warn(const Client& client, TimeMs now_ms);
    bool should_drop(const Client& client, TimeMs now_ms);

    [[nodiscard]] ClientUsage& usage() { return usage_; }

    void add_metrics(Exposition& out) const;

private:
    static constexpr std::array kTimeBoundsSeconds{1e-8, 5e-8, 1e-7, 5e-7, 1e-6, 5e-6,
                                                   1e-5, 5e-5, 1e-4, 5e-4, 1e-3};

    struct Group {
        RequestLimiter limiter;
        std::string policies{};
        std::array<std::uint64_t, kTimeBoundsSeconds.size() + 1> time_counts{};
        double total_seconds = 0;
    };

    [[nodiscard]] bool has_usage_limit(const Client& client) const {
        return usage_enabled_ && !client.is_admin;
    }
    [[nodiscard]] UsageOptions thresholds_for(const Client& client) const;

    std::size_t max_clients_;
    ClientUsage usage_;
    bool usage_enabled_ = true;
    UsageOptions thresholds_;
    /// A group that a reload removes stays here, for the requests that are in it.
    std::map<std::string, Group, std::less<>> groups_;
    std::uint64_t unlimited_requests_ = 0;
    std::uint64_t warnings_ = 0;
    std::uint64_t drops_ = 0;
};

}  // namespace txgate::gateway
