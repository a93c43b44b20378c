#include "gate/fleet.hpp"

#include <unistd.h>

#include "base/text.hpp"
#include "base/thread.hpp"
#include "store/packed.hpp"

namespace txgate {
namespace {

using SteadyClock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kTradeInterval{500};
constexpr std::size_t kMaxGossipClients = 256;
constexpr std::size_t kGossipItemBytes = sizeof(double) + sizeof(IpAddress);
constexpr std::array<std::string_view, 2> kReplayRecords{"conditions", "throttles"};

std::string default_member_name() {
    std::array<char, 256> host{};
    gethostname(host.data(), host.size() - 1);
    return std::string(host.data()) + ":" + std::to_string(getpid());
}

std::uint32_t bounded_count(std::string_view bytes) {
    const double number = unpacked<1>(bytes)[0];
    return number > 0 ? static_cast<std::uint32_t>(std::min<double>(number, UINT32_MAX)) : 0;
}

FleetMember read_member(const RedisReply& entry) {
    std::string_view note = entry.items.at(1).text;
    FleetMember member{printable(entry.items.at(0).text), bounded_count(note), {}};
    for (note.remove_prefix(sizeof(double)); note.size() >= kGossipItemBytes;
         note.remove_prefix(kGossipItemBytes)) {
        auto& [client, balance] =
            member.heavy_clients.emplace_back(IpAddress{}, bounded_count(note));
        std::memcpy(client.data(), &note[sizeof(double)], client.size());
    }
    return member;
}

}  // namespace

Fleet::Fleet(Gate& gate, Role role)
    : gate_(gate),
      ledger_(*gate.shared_ledger()),
      role_(role),
      name_(ledger_.options().member_name.empty() ? default_member_name()
                                                  : printable(ledger_.options().member_name)) {
    trade();
    if (role != Role::kObserver) {
        thread_ = start_background_thread([this](const std::stop_token& stop) { run(stop); });
    }
}

Fleet::~Fleet() {
    if (thread_.joinable()) {
        thread_.request_stop();
        thread_.join();
        leave();
    }
}

void Fleet::run(const std::stop_token& stop) {
    std::mutex mutex;
    std::condition_variable_any never;
    std::unique_lock lock(mutex);
    while (!never.wait_for(lock, stop, kTradeInterval, [&] { return stop.stop_requested(); })) {
        ledger_.redis().maintain(ledger_.key("probe"), ledger_.options().timeout_ms);
        trade();
    }
}

void Fleet::trade() try {
    if (role_ == Role::kReplay) {
        return;
    }
    const bool is_member = role_ == Role::kMember;
    Pipeline pipeline;
    pipeline.add({"EVALSHA", ledger_.redis().sha_of(Script::kPost), "1", ledger_.key("members"),
                  is_member ? name_ : "", is_member ? note() : "",
                  std::to_string(ledger_.options().member_expiry_seconds * 1000)});
    std::vector<FleetMember> members;
    std::ranges::transform(ledger_.redis().run(pipeline, kTradeInterval.count()).at(0).items,
                           std::back_inserter(members), read_member);
    apply(std::move(members));
    traded_at_ = SteadyClock::now();
    share_head();
} catch (const std::exception&) {
    // The others' load ends with their reports. Their share of the throttles stays theirs.
    if (SteadyClock::now() - traded_at_ >
        std::chrono::seconds(ledger_.options().member_expiry_seconds)) {
        std::vector<FleetMember> members = status().members;
        for (FleetMember& member : members) {
            member = {member.name, kLoadBase, {}};
        }
        apply(std::move(members));
    }
}

std::string Fleet::note() {
    // An idle gate's load falls too. But the time is its host's, which need not be the clock's.
    if (const TimeMs latest_ms = gate_.latest_time_ms(); latest_ms != gate_time_.first) {
        gate_time_ = {latest_ms, SteadyClock::now()};
    }
    const auto idle = std::chrono::duration_cast<std::chrono::milliseconds>(SteadyClock::now() -
                                                                            gate_time_.second);
    std::string text =
        packed(gate_.outlook(gate_time_.first + idle.count()).conditions.load.factors.local);
    const std::lock_guard lock(mutex_);
    for (const auto& [client, balance] : gossip_) {
        text.append(packed(balance)).append(as_chars(client));
    }
    return text;
}

void Fleet::apply(std::vector<FleetMember> members) {
    std::ranges::sort(members, {}, &FleetMember::name);
    const bool compat = gate_.rules()->config().compat;
    LoadReports reports;
    for (const FleetMember& member : members) {
        if (member.name != name_ || compat) {
            reports.add(member.name, {member.local_factor, 0});
        }
    }
    gate_.set_fleet(compat ? reports.upper_median() : reports.highest(),
                    std::max<std::size_t>(1, members.size()));
    const std::lock_guard lock(mutex_);
    members_ = std::move(members);
}

/// Without a head, `txgate quota` could not work out a cap.
void Fleet::share_head() {
    const std::optional<ChainHead> head = gate_.outlook(gate_.latest_time_ms()).conditions.head;
    RedisPool& redis = ledger_.redis();
    if (head && role_ != Role::kObserver) {
        redis.run(Pipeline().add({"SET", ledger_.key("head"), to_json(*head).str(), "EX", "86400"}),
                  kTradeInterval.count());
    } else if (role_ == Role::kObserver) {
        const std::string text =
            redis.run(Pipeline().add({"GET", ledger_.key("head")}), RedisPool::kPatientMs)
                .at(0)
                .text;
        if (!text.empty()) {
            gate_.set_head(head_from_json(json::Parser().parse(text)));
        }
    }
}

void Fleet::leave() try {
    Pipeline pipeline;
    if (role_ == Role::kMember) {
        pipeline.add({"HDEL", ledger_.key("members"), name_});
    } else {
        const StateRecords records = gate_.condition_records();
        for (const std::string_view name : kReplayRecords) {
            pipeline.add({"SET", ledger_.key("replay:").append(name), records.find(name)->second,
                          "EX", "3600"});
        }
    }
    ledger_.redis().run(pipeline, kTradeInterval.count());
    share_head();
} catch (const std::exception&) {
    // The pool has reported it, and a member's entry expires by itself.
}

StateRecords Fleet::records_of_last_replay(SharedLedger& ledger) try {
    StateRecords records;
    for (const std::string_view name : kReplayRecords) {
        records.emplace(name, ledger.redis()
                                  .run(Pipeline().add({"GET", ledger.key("replay:").append(name)}),
                                       RedisPool::kPatientMs)
                                  .at(0)
                                  .text);
    }
    return records;
} catch (const RedisError&) {
    return {};
}

UsageGossip Fleet::trade_gossip(UsageGossip ours) {
    std::ranges::sort(ours, std::greater(), &UsageGossip::value_type::second);
    ours.resize(std::min(ours.size(), kMaxGossipClients));
    const std::lock_guard lock(mutex_);
    gossip_ = std::move(ours);
    UsageGossip theirs;
    for (const FleetMember& member : members_) {
        if (member.name != name_) {
            theirs.insert(theirs.end(), member.heavy_clients.begin(), member.heavy_clients.end());
        }
    }
    return theirs;
}

FleetStatus Fleet::status() const {
    const RedisHealth health = ledger_.redis().health();
    const std::lock_guard lock(mutex_);
    return {health, members_, ledger_.local_decisions()};
}

}  // namespace txgate
