// Decisions through a Redis on loopback, which this starts and ends.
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

    /// The number that follows `label` in INFO.
    [[nodiscard]] double info(const std::string& label) const {
        const std::string text = RedisConnection({"127.0.0.1", port_}, 1000)
                                     .run(Pipeline().add({"INFO"}), deadline_in(5000))
                                     .at(0)
                                     .text;
        return std::stod(text.substr(text.find(label) + label.size()));
    }

private:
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
    const double single_seconds = seconds_of([&] { decide<1>(gate, kBatchedSteps, kSingleSteps); });
    if (gate.metrics().find("txgate_cluster_local_decisions_total 0\n") == std::string::npos) {
        throw std::runtime_error("some decisions did not go through Redis");
    }
    return {
        {"redis_batched_per_second", kBatchedSteps / batched_seconds,
         "in batches of 64 from one thread; target: at least 50,000"},
        {"redis_single_per_second", kSingleSteps / single_seconds, "one at a time from one thread"},
        {"redis_bytes_per_account",
         (redis.info("used_memory:") - empty_bytes) / redis.info("db0:keys="), "in Redis"}};
}

}  // namespace txgate::bench
