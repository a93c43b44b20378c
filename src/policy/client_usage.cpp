#include "policy/client_usage.hpp"

namespace txgate {
namespace {

constexpr std::uint64_t kWindowSeconds = 32;
/// A longer gap between two touches clears the accumulator.
constexpr std::int64_t kResetSeconds = 128;
constexpr std::uint64_t kLeastGossipBalance = 1000;
constexpr std::int64_t kGossipSeconds = 30;

std::uint64_t decayed(std::uint64_t accumulator, std::int64_t seconds) {
    if (seconds > kResetSeconds) {
        return 0;
    }
    for (; seconds > 0; --seconds) {
        accumulator -= (accumulator + kWindowSeconds - 1) / kWindowSeconds;
    }
    return accumulator;
}

}  // namespace

ClientUsage::Entry& ClientUsage::touch(const IpAddress& client, std::int64_t now_s) {
    Entry& entry = entries_.open(client, [&](const Entry& other) {
        return decayed(other.accumulator, now_s - other.touched_s);
    });
    entry.accumulator = decayed(entry.accumulator, now_s - entry.touched_s);
    entry.touched_s = now_s;
    return entry;
}

std::uint64_t ClientUsage::balance(const IpAddress& client, const Entry& entry) const {
    const auto imported = imported_.empty() ? imported_.end() : imported_.find(client);
    return (entry.accumulator / kWindowSeconds) +
           (imported != imported_.end() ? imported->second : 0);
}

std::uint64_t ClientUsage::charge(const IpAddress& client, std::uint64_t cost, std::int64_t now_s) {
    Entry& entry = touch(client, now_s);
    entry.accumulator += cost;
    return balance(client, entry);
}

bool ClientUsage::warn(const IpAddress& client, std::int64_t now_s, const UsageOptions& options) {
    Entry& entry = touch(client, now_s);
    if (balance(client, entry) < options.warn_threshold || entry.warned_s == now_s) {
        return false;
    }
    entry.accumulator += options.warn_cost;
    entry.warned_s = now_s;
    return true;
}

bool ClientUsage::drop(const IpAddress& client, std::int64_t now_s, const UsageOptions& options) {
    Entry& entry = touch(client, now_s);
    if (balance(client, entry) < options.drop_threshold) {
        return false;
    }
    entry.accumulator += options.drop_cost;
    return true;
}

UsageGossip ClientUsage::heavy_clients(std::int64_t now_s) {
    UsageGossip gossip;
    for (const auto& [client, entry] : entries_.rows()) {
        if (entry.accumulator >= kLeastGossipBalance * kWindowSeconds) {
            const std::uint64_t own =
                decayed(entry.accumulator, now_s - entry.touched_s) / kWindowSeconds;
            if (own >= kLeastGossipBalance) {
                gossip.emplace_back(client, own);
            }
        }
    }
    return gossip;
}

void ClientUsage::import(const std::string& origin, UsageGossip gossip, std::int64_t now_s) {
    imports_[origin] = {std::move(gossip), now_s + kGossipSeconds};
    sum_imports();
}

void ClientUsage::sum_imports() {
    imported_.clear();
    for (const auto& [origin, list] : imports_) {
        for (const auto& [client, amount] : list.gossip) {
            imported_[client] += amount;
        }
    }
}

void ClientUsage::sweep(std::int64_t now_s) {
    if (std::erase_if(imports_, [&](const auto& item) { return item.second.expires_s <= now_s; }) >
        0) {
        sum_imports();
    }
    entries_.sweep([&](const IpAddress& /*client*/, const Entry& entry) {
        return now_s - entry.touched_s > kResetSeconds;
    });
}

}  // namespace txgate
