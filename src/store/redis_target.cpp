#include "store/redis_target.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "base/amount.hpp"
#include "base/errors.hpp"
#include "base/text.hpp"

namespace txgate {
namespace {

std::string from_environment(const char* name, const std::string& otherwise) {
    const char* value = std::getenv(name);
    return value != nullptr && *value != '\0' ? value : otherwise;
}

void add_login(Pipeline& pipeline, const std::string& user, const std::string& password) {
    if (!user.empty()) {
        pipeline.add({"AUTH", user, password});
    } else if (!password.empty()) {
        pipeline.add({"AUTH", password});
    }
}

/// Throws for the first error among them. Only its first word is shown, lest it quote a password.
void check_login(const std::vector<RedisReply>& replies, const std::string& server,
                 const char* advice) {
    for (const RedisReply& reply : replies) {
        const std::string code = printable(reply.text.substr(0, reply.text.find(' ')));
        if (reply.is_error &&
            (code == "LOADING" || code == "BUSY" || reply.text.starts_with("ERR max number"))) {
            throw RedisError("it is not ready (" + code + ")");
        }
        if (reply.is_error) {
            throw ConfigError(
                fmt::format("{} refuses the password, the user or the database ({}). Check {}",
                            server, code, advice));
        }
    }
}

}  // namespace

HostPort RedisTarget::find_server(std::uint64_t timeout_ms) const {
    if (master_name.empty()) {
        return url.hosts.front();
    }
    Pipeline question;
    add_login(question, "", from_environment("TXGATE_SENTINEL_PASSWORD", ""));
    question.add({"SENTINEL", "get-master-addr-by-name", master_name});
    std::string failure;
    bool is_unknown_everywhere = true;
    for (const HostPort& sentinel : url.hosts) {
        try {
            const auto replies =
                RedisConnection({sentinel.host, sentinel.port.value_or(26379)}, timeout_ms)
                    .run(question, deadline_in(timeout_ms));
            check_login(replies, "The Sentinel at " + sentinel.text(),
                        "TXGATE_SENTINEL_PASSWORD, and that it is a Sentinel");
            if (const std::vector<RedisReply>& address = replies.back().items;
                address.size() == 2) {
                return {address[0].text, static_cast<std::uint16_t>(
                                             parse_amount(address[1].text).value_or(0).words[0])};
            }
        } catch (const RedisError& error) {
            failure = error.what();
            is_unknown_everywhere = false;
        }
    }
    if (is_unknown_everywhere) {
        throw ConfigError("cluster.redis_url: no Sentinel knows a master named " +
                          quote(master_name));
    }
    throw RedisError("no Sentinel names the master: " + failure);
}

std::unique_ptr<RedisConnection> RedisTarget::connect(const HostPort& server,
                                                      std::uint64_t timeout_ms) const {
    auto connection = std::make_unique<RedisConnection>(server, timeout_ms);
    Pipeline greeting;
    add_login(greeting, from_environment("TXGATE_REDIS_USER", url.user),
              from_environment("TXGATE_REDIS_PASSWORD", url.password));
    if (!database.empty()) {
        greeting.add({"SELECT", database});
    }
    check_login(connection->run(greeting.add({"PING"}), deadline_in(timeout_ms)),
                "Redis at " + server.text(), "cluster.redis_url and TXGATE_REDIS_PASSWORD");
    return connection;
}

std::optional<RedisTarget> parse_redis_url(std::string_view text) {
    const std::optional<Url> url = parse_url(text);
    if (!url) {
        return std::nullopt;
    }
    RedisTarget target{*url, "", ""};
    std::vector<std::string_view> path = split(url->target, '/');
    std::erase(path, "");
    if (url->scheme == "redis+sentinel" && !path.empty()) {
        target.master_name = percent_decoded(path.front());
        path.erase(path.begin());
    } else if (url->scheme != "redis" || url->hosts.size() != 1) {
        return std::nullopt;
    }
    target.database = path.empty() ? "" : path.front();
    if (path.size() > 1 || target.database.find_first_not_of("0123456789") != std::string::npos) {
        return std::nullopt;
    }
    return target;
}

}  // namespace txgate
