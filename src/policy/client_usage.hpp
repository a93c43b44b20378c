// What each client has cost lately, with exponential decay, after rippled's resource manager.
// Spending c a second settles at a balance near c. Time is in whole seconds and never goes back.
#pragma once

#include <map>
#include <string>

#include "base/bounded_table.hpp"
#include "base/network.hpp"

namespace txgate {

struct UsageOptions {
    std::uint64_t warn_threshold = 5000;
    std::uint64_t drop_threshold = 25'000;
    std::uint64_t warn_cost = 4000;
    std::uint64_t drop_cost = 6000;
};

/// Clients and their balances, as one node tells the others.
using UsageGossip = std::vector<std::pair<IpAddress, std::uint64_t>>;

class ClientUsage {
public:
    explicit ClientUsage(std::size_t max_clients) : entries_(max_clients) {}

    /// Returns the new balance.
    std::uint64_t charge(const IpAddress& client, std::uint64_t cost, std::int64_t now_s);

    /// Whether to warn the client now: at most once a second, and at a cost.
    bool warn(const IpAddress& client, std::int64_t now_s, const UsageOptions& options);

    /// Whether to turn the client away, which costs it each time.
    bool drop(const IpAddress& client, std::int64_t now_s, const UsageOptions& options);

    /// This node's own heavy clients. rippled lists only those that are connected, and so misses
    /// every HTTP client between two requests.
    UsageGossip heavy_clients(std::int64_t now_s);

    /// Adds another node's list to the balances for 30 s, in place of its last one.
    void import(const std::string& origin, UsageGossip gossip, std::int64_t now_s);

    /// Drops expired lists and idle clients. It changes no other balance.
    void sweep(std::int64_t now_s);

    [[nodiscard]] std::size_t size() const { return entries_.rows().size(); }

private:
    struct Entry {
        std::uint64_t accumulator = 0;
        std::int64_t touched_s = 0;
        std::int64_t warned_s = -1;
    };
    struct Import {
        UsageGossip gossip;
        std::int64_t expires_s = 0;
    };

    Entry& touch(const IpAddress& client, std::int64_t now_s);
    [[nodiscard]] std::uint64_t balance(const IpAddress& client, const Entry& entry) const;
    void sum_imports();

    BoundedTable<IpAddress, Entry> entries_;
    std::map<std::string, Import> imports_;
    boost::unordered_flat_map<IpAddress, std::uint64_t, AddressHash> imported_;
};

}  // namespace txgate
