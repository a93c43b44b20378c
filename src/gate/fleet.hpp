// A gate's membership of a fleet. Its own thread keeps the connection to Redis alive, and twice a
// second trades this gate's load and heavy clients for the other members'. It is thread-safe.
#pragma once

#include <thread>

#include "gate/gate.hpp"

namespace txgate {

struct FleetMember {
    std::string name;
    std::uint32_t local_factor = kLoadBase;
    UsageGossip heavy_clients;
};

struct FleetStatus {
    RedisHealth redis;
    /// In order of name.
    std::vector<FleetMember> members;
    std::uint64_t local_decisions = 0;
};

class Fleet {
public:
    enum class Role {
        kMember,
        /// It has a time of its own, so it neither reports load nor takes any.
        kReplay,
        /// It looks once, and has no thread.
        kObserver,
    };

    /// REQUIRES: the gate has a shared ledger, and outlives this.
    Fleet(Gate& gate, Role role);
    ~Fleet();

    /// What the last replay on this prefix knew besides the quotas, for the next to carry on from.
    static StateRecords records_of_last_replay(SharedLedger& ledger);

    /// Offers this member's heavy clients, and returns all the others'.
    UsageGossip trade_gossip(UsageGossip ours);

    [[nodiscard]] FleetStatus status() const;

private:
    void run(const std::stop_token& stop);
    void trade();
    void share_head();
    void leave();
    std::string note();
    void apply(std::vector<FleetMember> members);

    Gate& gate_;
    SharedLedger& ledger_;
    Role role_;
    std::string name_;
    std::chrono::steady_clock::time_point traded_at_;
    /// The gate's latest time, and when that was first seen.
    std::pair<TimeMs, std::chrono::steady_clock::time_point> gate_time_{
        0, std::chrono::steady_clock::now()};

    mutable std::mutex mutex_;
    UsageGossip gossip_;
    std::vector<FleetMember> members_;
    std::jthread thread_;
};

}  // namespace txgate
