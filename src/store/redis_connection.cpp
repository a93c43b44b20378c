#include "store/redis_connection.hpp"

#include <fcntl.h>
#include <hiredis/hiredis.h>
#include <poll.h>
#include <sys/socket.h>

#include <array>

#include "base/text.hpp"

namespace txgate {
namespace {

RedisReply copy_of(const redisReply& source) {
    RedisReply reply;
    reply.is_error = source.type == REDIS_REPLY_ERROR;
    if (source.type == REDIS_REPLY_INTEGER) {
        reply.text = std::to_string(source.integer);
    } else if (source.str != nullptr) {
        reply.text.assign(source.str, source.len);
    }
    for (std::size_t i = 0; i < source.elements; ++i) {
        reply.items.push_back(copy_of(*source.element[i]));
    }
    return reply;
}

/// The bytes that a call moved: 0 if it would have had to wait.
std::size_t moved_bytes(ssize_t result) {
    if (result < 0 && errno != EAGAIN && errno != EINTR) {
        throw RedisError(error_text(errno));
    }
    return static_cast<std::size_t>(std::max<ssize_t>(result, 0));
}

void wait_for_socket(int socket, bool wants_to_write, RedisDeadline deadline) {
    const auto left =
        std::chrono::ceil<std::chrono::milliseconds>(deadline - std::chrono::steady_clock::now());
    pollfd watched{socket, static_cast<short>(POLLIN | (wants_to_write ? POLLOUT : 0)), 0};
    // Once more with no wait, for it may be this process that was slow.
    if (poll(&watched, 1, static_cast<int>(std::max<std::int64_t>(left.count(), 0))) == 0) {
        throw RedisError("it did not answer in time");
    }
}

}  // namespace

Pipeline& Pipeline::add(std::span<const std::string_view> words) {
    std::array<const char*, 16> starts{};
    std::array<std::size_t, 16> sizes{};
    for (std::size_t i = 0; i < words.size(); ++i) {
        starts.at(i) = words[i].data();
        sizes.at(i) = words[i].size();
    }
    char* command = nullptr;
    const auto length = redisFormatCommandArgv(&command, static_cast<int>(words.size()),
                                               starts.data(), sizes.data());
    const std::unique_ptr<char, void (*)(char*)> owner(command, redisFreeCommand);
    if (length < 0) {
        throw std::bad_alloc();
    }
    bytes_.append(command, static_cast<std::size_t>(length));
    ++size_;
    return *this;
}

RedisConnection::RedisConnection(const HostPort& server, std::uint64_t timeout_ms)
    : context_(redisConnectWithTimeout(server.host.c_str(), server.port.value_or(6379),
                                       {static_cast<time_t>(timeout_ms / 1000),
                                        static_cast<suseconds_t>(timeout_ms % 1000 * 1000)}),
               redisFree) {
    if (!context_ || context_->err != 0) {
        throw RedisError(context_ ? context_->errstr : "out of memory");
    }
    fcntl(context_->fd, F_SETFD, FD_CLOEXEC);
}

std::vector<RedisReply> RedisConnection::run(const Pipeline& pipeline, RedisDeadline deadline) {
    std::string_view unsent = pipeline.bytes();
    std::vector<RedisReply> replies;
    replies.reserve(pipeline.size());
    std::array<char, 16'384> buffer;
    while (replies.size() < pipeline.size()) {
        void* parsed = nullptr;
        if (redisReaderGetReply(context_->reader, &parsed) != REDIS_OK) {
            throw RedisError("it does not speak Redis's protocol");
        }
        if (const std::unique_ptr<void, void (*)(void*)> owner{parsed, freeReplyObject}) {
            replies.push_back(copy_of(*static_cast<redisReply*>(parsed)));
            continue;
        }
        if (!unsent.empty()) {
            unsent.remove_prefix(moved_bytes(
                send(context_->fd, unsent.data(), unsent.size(), MSG_DONTWAIT | MSG_NOSIGNAL)));
        }
        wait_for_socket(context_->fd, !unsent.empty(), deadline);
        const ssize_t received = recv(context_->fd, buffer.data(), buffer.size(), MSG_DONTWAIT);
        if (received == 0) {
            throw RedisError("it closed the connection");
        }
        redisReaderFeed(context_->reader, buffer.data(), moved_bytes(received));
    }
    return replies;
}

}  // namespace txgate
