// Where a fleet's Redis is, and how to log in.
#pragma once

#include "store/redis_connection.hpp"

namespace txgate {

struct RedisTarget {
    /// One Redis, or the Sentinels that know it.
    Url url;
    /// Empty without Sentinel.
    std::string master_name;
    std::string database;

    /// Throws RedisError.
    [[nodiscard]] HostPort find_server(std::uint64_t timeout_ms) const;

    /// Throws RedisError, or ConfigError if Redis refuses the login or the database.
    [[nodiscard]] std::unique_ptr<RedisConnection> connect(const HostPort& server,
                                                           std::uint64_t timeout_ms) const;
};

/// redis://[USER:PASSWORD@]HOST[:PORT][/DB], or
/// redis+sentinel://[USER:PASSWORD@]HOST[:PORT],.../MASTER[/DB].
std::optional<RedisTarget> parse_redis_url(std::string_view text);

}  // namespace txgate
