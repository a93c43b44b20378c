#include "store/redis_pool.hpp"

#include <algorithm>
#include <utility>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "store/redis_scripts.hpp"

namespace txgate {
namespace {

/// Redis runs one command at a time, so more would only queue there.
constexpr int kConnections = 6;
constexpr std::uint64_t kConnectTimeoutMs = 500;

Pipeline script_loader() {
    Pipeline pipeline;
    for (const std::string_view body : kScriptBodies) {
        pipeline.add({"SCRIPT", "LOAD", std::string(kScriptPrelude).append(body)});
    }
    return pipeline;
}

const std::vector<RedisReply>& checked(const std::vector<RedisReply>& replies) {
    for (const RedisReply& reply : replies) {
        if (reply.is_error) {
            throw RedisError("it answered " + quote(reply.text));
        }
    }
    return replies;
}

}  // namespace

RedisPool::RedisPool(RedisTarget target, LogSink log)
    : target_(std::move(target)), log_(std::move(log)) {
    health_.url = target_.url.origin();
    try {
        const HostPort server = target_.find_server(kConnectTimeoutMs);
        come_up(server, connect(server));
    } catch (const RedisError& error) {
        go_down(error.what(), generation_);
    }
}

RedisPool::Connections RedisPool::connect(const HostPort& server) {
    Connections connections;
    for (int i = 0; i < kConnections; ++i) {
        connections.push_back(target_.connect(server, kConnectTimeoutMs));
    }
    const std::vector<RedisReply> loaded =
        connections.front()->run(script_loader(), deadline_in(kConnectTimeoutMs));
    if (loaded.front().text.starts_with("NOPERM")) {
        throw ConfigError("Redis at " + server.text() + " does not let this user run scripts");
    }
    const std::lock_guard lock(mutex_);
    shas_.clear();
    for (const RedisReply& sha : checked(loaded)) {
        shas_.push_back(sha.text);
    }
    return connections;
}

void RedisPool::come_up(const HostPort& server, Connections connections) {
    std::unique_lock lock(mutex_);
    const bool is_first = generation_++ == 0;
    idle_ = std::move(connections);
    server_ = server;
    health_.error.clear();
    connection_freed_.notify_all();
    lock.unlock();
    if (!is_first) {
        log_(LogLevel::kWarning,
             "Redis at " + server.text() + " is in use again, so quotas are shared");
    }
}

void RedisPool::go_down(const std::string& error, std::uint64_t generation) {
    std::unique_lock lock(mutex_);
    if (generation != generation_) {
        return;
    }
    const bool was_up = std::exchange(health_.error, error).empty();
    health_.outages += was_up ? 1 : 0;
    ++generation_;
    idle_.clear();
    connection_freed_.notify_all();
    lock.unlock();
    if (was_up) {
        log_(LogLevel::kWarning,
             "Redis at " + health_.url +
                 " is unavailable, so this gate uses its local quotas: " + error);
    }
}

std::vector<RedisReply> RedisPool::run(const Pipeline& pipeline, std::uint64_t timeout_ms) {
    const RedisDeadline deadline = deadline_in(timeout_ms);
    std::unique_lock lock(mutex_);
    connection_freed_.wait_until(lock, deadline,
                                 [&] { return !idle_.empty() || !health_.error.empty(); });
    if (idle_.empty()) {
        throw RedisError("Redis at " + health_.url + " is unavailable: " +
                         (health_.error.empty() ? "every connection is busy" : health_.error));
    }
    std::unique_ptr<RedisConnection> connection = std::move(idle_.back());
    idle_.pop_back();
    const std::uint64_t generation = generation_;
    lock.unlock();

    std::vector<RedisReply> replies;
    try {
        replies = connection->run(pipeline, deadline);
        if (std::ranges::all_of(replies, [](const RedisReply& reply) {
                return reply.is_error && reply.text.starts_with("NOSCRIPT");
            })) {
            connection->run(script_loader(), deadline);
            replies = connection->run(pipeline, deadline);
        }
        checked(replies);
    } catch (const std::exception& error) {
        go_down(error.what(), generation);
        throw RedisError("Redis at " + health_.url + " is unavailable: " + error.what());
    }
    lock.lock();
    if (generation == generation_) {
        idle_.push_back(std::move(connection));
        connection_freed_.notify_one();
    }
    return replies;
}

void RedisPool::maintain(std::string_view probe_key, std::uint64_t timeout_ms) {
    std::unique_lock lock(mutex_);
    const bool is_up = health_.error.empty();
    const HostPort current = server_;
    const std::uint64_t generation = generation_;
    lock.unlock();
    bool has_moved = false;
    try {
        const HostPort server = target_.find_server(kConnectTimeoutMs);
        has_moved = server != current;
        if (!is_up || has_moved) {
            Connections connections = connect(server);
            checked(connections.front()->run(Pipeline().add({"SET", probe_key, "", "PX", "1000"}),
                                             deadline_in(timeout_ms)));
            come_up(server, std::move(connections));
        }
    } catch (const std::runtime_error& error) {
        // A master that works stays in use while no Sentinel answers.
        if (!is_up || has_moved) {
            go_down(error.what(), generation);
        }
    }
}

std::string RedisPool::sha_of(Script script) const {
    const std::lock_guard lock(mutex_);
    const auto index = static_cast<std::size_t>(script);
    return index < shas_.size() ? shas_[index] : "";
}

RedisHealth RedisPool::health() const {
    const std::lock_guard lock(mutex_);
    return health_;
}

}  // namespace txgate
