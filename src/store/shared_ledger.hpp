// The quotas of a fleet, in Redis. It is thread-safe.
//
// The gate's own table mirrors what this member has charged. It decides while Redis is down, and
// tells Redis afterwards what it has missed. Times here are on the gate's quota clock, and times in
// Redis are Unix times.
#pragma once

#include "base/bounded_table.hpp"
#include "store/quota_ledger.hpp"
#include "store/redis_pool.hpp"

namespace txgate {

struct ClusterOptions {
    /// Empty for a gate on its own.
    std::string redis_url;
    std::string prefix = "txgate";
    std::uint64_t timeout_ms = 50;
    /// Empty for the host's name and the process id.
    std::string member_name;
    std::uint64_t member_expiry_seconds = 10;
    bool split_throttles = false;

    bool operator==(const ClusterOptions&) const = default;
};

/// A moment on the quota clock, and how far that clock is ahead of Unix time.
struct QuotaTime {
    TimeMs now_ms = 0;
    TimeMs offset_ms = 0;
};

/// What an undo needs besides the QuotaReceipt.
struct SharedReceipt {
    /// False if the charge was made in the local table alone.
    bool is_in_redis = false;
    bool holds_hash = false;
    /// Enough of the hash that no sender can make two of its transactions collide.
    std::array<std::uint8_t, 20> hash{};
    QuotaTime time;
};

class SharedLedger {
public:
    struct Charge {
        const TxFacts* tx;
        double cost;
        QuotaReceipt* receipt;
        SharedReceipt* shared_receipt;
        QuotaOutcome outcome{};
    };
    using Undo = std::pair<QuotaReceipt, SharedReceipt>;

    /// A replay's time is not the clock's, so its keys last longer. Throws ConfigError.
    SharedLedger(const ClusterOptions& options, bool is_replay, const LogSink& log);

    // Neither throws, nor waits longer than the timeout for each 256 entries.
    void charge(std::span<Charge> charges, QuotaLedger& local, const QuotaRules& rules,
                const QuotaTime& time);
    void undo(std::span<const Undo> undos, QuotaLedger& local, const QuotaRules& rules);

    // The rest throw RedisError.
    std::optional<Quota> find(const Address& address, TimeMs offset_ms);
    void for_each(TimeMs offset_ms, const std::function<void(const StoredAccount&)>& visit);
    void set(std::span<const StoredAccount> accounts, const QuotaRules& rules,
             const QuotaTime& time);
    void clean(const QuotaRules& rules, const QuotaTime& time);
    /// Returns how many accounts there were.
    std::uint64_t clear(TimeMs unix_ms);

    [[nodiscard]] RedisPool& redis() { return redis_; }
    [[nodiscard]] const ClusterOptions& options() const { return options_; }
    [[nodiscard]] std::string key(std::string_view name) const {
        return options_.prefix + ":" + std::string(name);
    }

    /// Decisions that the local table made because Redis did not.
    [[nodiscard]] std::uint64_t local_decisions() const { return local_decisions_; }

private:
    struct Drained {
        Quota quota;
        TimeMs seen_ms = 0;
    };

    void charge_part(std::span<Charge> charges, QuotaLedger& local, const QuotaRules& rules,
                     const QuotaTime& time);
    void add_charge(Pipeline& pipeline, std::string_view sha, const Charge& charge,
                    const std::optional<AccountEntry>& known, const QuotaRules& rules,
                    const QuotaTime& time) const;
    void read_charge(const RedisReply& reply, Charge& charge, QuotaLedger& local,
                     const QuotaRules& rules, const QuotaTime& time);
    std::optional<QuotaOutcome> known_refusal(const Charge& charge, const QuotaRules& rules,
                                              TimeMs now_ms);
    void forget_drained(const Address& address);

    /// Visits the accounts' keys, some at a time.
    void scan(const std::function<void(const std::vector<std::string>&)>& visit);

    [[nodiscard]] std::string account_key(const Address& address) const;
    [[nodiscard]] std::string hash_key(const Address& sender, const SharedReceipt& receipt) const;
    [[nodiscard]] double grace_ms(const QuotaTime& time) const;

    ClusterOptions options_;
    bool is_replay_;
    RedisPool redis_;
    std::uint64_t member_id_ = random_seed();
    std::atomic<std::uint64_t> local_decisions_ = 0;
    std::mutex drained_mutex_;
    BoundedTable<Address, Drained> drained_{65'536};
};

}  // namespace txgate
