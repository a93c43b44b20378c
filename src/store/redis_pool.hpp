// A few connections to a fleet's Redis, and whether it is up. It is thread-safe. No caller of run()
// ever connects: after one failure they all fail at once, until maintain() has reconnected.
#pragma once

#include <condition_variable>
#include <mutex>

#include "base/log.hpp"
#include "store/redis_target.hpp"

namespace txgate {

enum class Script : std::uint8_t { kCharge, kUndo, kClean, kPost };

struct RedisHealth {
    /// Without credentials.
    std::string url;
    /// Empty while it is up.
    std::string error;
    std::uint64_t outages = 0;
};

class RedisPool {
public:
    /// For whatever no decision waits for.
    static constexpr std::uint64_t kPatientMs = 2000;

    /// A Redis that cannot be reached is only logged. Throws ConfigError.
    RedisPool(RedisTarget target, LogSink log);

    /// Throws RedisError, also if any reply is an error.
    std::vector<RedisReply> run(const Pipeline& pipeline, std::uint64_t timeout_ms);

    /// Reconnects, and follows a Sentinel failover. Redis counts as up again only if it takes a
    /// write to `probe_key` within the timeout. REQUIRES: one caller at a time.
    void maintain(std::string_view probe_key, std::uint64_t timeout_ms);

    /// For EVALSHA.
    [[nodiscard]] std::string sha_of(Script script) const;

    [[nodiscard]] RedisHealth health() const;

private:
    using Connections = std::vector<std::unique_ptr<RedisConnection>>;

    Connections connect(const HostPort& server);
    void come_up(const HostPort& server, Connections connections);
    void go_down(const std::string& error, std::uint64_t generation);

    RedisTarget target_;
    LogSink log_;
    mutable std::mutex mutex_;
    std::condition_variable connection_freed_;
    Connections idle_;
    HostPort server_;
    /// Rises whenever the connections are replaced.
    std::uint64_t generation_ = 0;
    std::vector<std::string> shas_;
    RedisHealth health_;
};

}  // namespace txgate
