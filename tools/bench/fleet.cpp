// Decisions through a Redis on loopback, which this starts and ends.
#include <fmt/core.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "bench.hpp"
#include "store/redis_connection.hpp"
#include "workload.hpp"

namespace txgate::bench {
namespace {

/// Refills the sender and the receiver, and charges the sender.
constexpr std::string_view kBareBucketScript = R"lua(
local now, cost, admitted = tonumber(ARGV[1]), tonumber(ARGV[2]), 0
for i, key in ipairs(KEYS) do
  local value, balance, stamp = redis.call('GET', key), 54e9, now
  if value then balance, stamp = struct.unpack('<dd', value) end
  balance = math.min(54e9, balance + (now - stamp) * 27000)
  if i == 1 and balance >= cost then balance, admitted = balance - cost, 1 end
  redis.call('SET', key, struct.pack('<dd', balance, now), 'PX', '3600000')
end
return admitted
)lua";

class RedisServer {
public:
    RedisServer() : port_(static_cast<std::uint16_t>(20'000 + (getpid() % 10'000))) {
        const std::string port = std::to_string(port_);
        process_ = fork();
        if (process_ == 0) {
            prctl(PR_SET_PDEATHSIG, SIGKILL);
            execlp("redis-server", "redis-server", "--port", port.c_str(), "--bind", "127.0.0.1",
                   "--save", "", "--logfile", "/dev/null", nullptr);
            _exit(1);
        }
        std::this_thread::sleep_for(std::chrono::seconds(1));
        if (process_ < 0 || waitpid(process_, nullptr, WNOHANG) != 0) {
            throw std::runtime_error("cannot start redis-server on port " + port);
        }
    }
    RedisServer(const RedisServer&) = delete;
    RedisServer& operator=(const RedisServer&) = delete;
    ~RedisServer() {
        kill(process_, SIGKILL);
        waitpid(process_, nullptr, 0);
    }

    [[nodiscard]] std::string url() const { return "redis://127.0.0.1:" + std::to_string(port_); }

    /// What redis-benchmark reaches from one connection, in pipelines of a batch, with a bare
    /// bucket.
    [[nodiscard]] double bare_scripts_per_second(std::uint64_t count) const {
        const std::string sha = run({"SCRIPT", "LOAD", kBareBucketScript});
        const std::string command = fmt::format(
            "redis-benchmark -p {} -c 1 -P {} -n {} -r {} EVALSHA {} 2 bare:__rand_int__ "
            "bare:__rand_int__ {} 21000 >/dev/null",
            port_, kBatchSize, count, kAccounts, sha, kStartMs);
        return static_cast<double>(count) / seconds_of([&] {
                   // NOLINTNEXTLINE(cert-env33-c): the command holds only numbers and a hash.
                   if (std::system(command.c_str()) != 0) {
                       throw std::runtime_error("redis-benchmark failed");
                   }
               });
    }

    /// The number that follows `label` in INFO.
    [[nodiscard]] double info(const std::string& label) const {
        const std::string text = run({"INFO"});
        return std::stod(text.substr(text.find(label) + label.size()));
    }

private:
    [[nodiscard]] std::string run(std::initializer_list<std::string_view> words) const {
        return RedisConnection({"127.0.0.1", port_}, 1000)
            .run(Pipeline().add(words), deadline_in(5000))
            .at(0)
            .text;
    }

    std::uint16_t port_;
    pid_t process_;
};

}  // namespace

Figures fleet() {
    constexpr std::uint64_t kBatchedSteps = 512'000;
    constexpr std::uint64_t kSingleSteps = 50'000;
    const RedisServer redis;
    Gate gate = open_gate("cluster.timeout_ms = 5000\ncluster.redis_url = '" + redis.url() + "'");
    const double empty_bytes = redis.info("used_memory:");
    const double batched_seconds = seconds_of([&] { decide<kBatchSize>(gate, 0, kBatchedSteps); });
    const double bytes_per_key =
        (redis.info("used_memory:") - empty_bytes) / redis.info("db0:keys=");
    const double two_threads_seconds = seconds_of([&] {
        const std::jthread other(
            [&] { decide<kBatchSize>(gate, kBatchedSteps, kBatchedSteps / 2, UINT32_MAX); });
        decide<kBatchSize>(gate, kBatchedSteps, kBatchedSteps / 2);
    });
    const double single_seconds =
        seconds_of([&] { decide<1>(gate, 2 * kBatchedSteps, kSingleSteps); });
    if (gate.metrics().find("txgate_cluster_local_decisions_total 0\n") == std::string::npos) {
        throw std::runtime_error("some decisions did not go through Redis");
    }
    const double batched = kBatchedSteps / batched_seconds;
    const double bare = redis.bare_scripts_per_second(kBatchedSteps);
    return {
        {"redis_batched_per_second", batched, "in batches of 64 from one thread"},
        {"redis_two_threads_per_second", kBatchedSteps / two_threads_seconds, "the same from two"},
        {"redis_single_per_second", kSingleSteps / single_seconds, "one at a time from one thread"},
        {"redis_benchmark_per_second", bare, "of a bare bucket's script, 64 at a time"},
        {"redis_batched_vs_benchmark", batched / bare, "target: at least 0.5, or 50,000 a second"},
        {"redis_bytes_per_account", bytes_per_key, "in Redis"}};
}

}  // namespace txgate::bench
