// One connection to Redis. hiredis connects, formats and parses. The reading and writing are done
// here, so that one deadline covers a whole pipeline and a broken pipe raises no signal in the
// host.
#pragma once

#include <chrono>
#include <initializer_list>
#include <memory>
#include <span>
#include <stdexcept>
#include <vector>

#include "base/url.hpp"

struct redisContext;

namespace txgate {

/// Its message never has a password.
class RedisError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

struct RedisReply {
    bool is_error = false;
    /// Empty for nil. An integer is in decimal.
    std::string text;
    std::vector<RedisReply> items;
};

/// Commands that go out in one write.
class Pipeline {
public:
    Pipeline& add(std::span<const std::string_view> words);
    Pipeline& add(std::initializer_list<std::string_view> words) {
        return add({words.begin(), words.size()});
    }

    [[nodiscard]] const std::string& bytes() const { return bytes_; }
    [[nodiscard]] std::size_t size() const { return size_; }

private:
    std::string bytes_;
    std::size_t size_ = 0;
};

using RedisDeadline = std::chrono::steady_clock::time_point;

inline RedisDeadline deadline_in(std::uint64_t duration_ms) {
    return std::chrono::steady_clock::now() + std::chrono::milliseconds(duration_ms);
}

/// Not thread-safe. Both methods throw RedisError, after which the connection is useless.
class RedisConnection {
public:
    RedisConnection(const HostPort& server, std::uint64_t timeout_ms);

    /// An error that Redis answers with is a reply.
    std::vector<RedisReply> run(const Pipeline& pipeline, RedisDeadline deadline);

private:
    std::unique_ptr<redisContext, void (*)(redisContext*)> context_;
};

}  // namespace txgate
