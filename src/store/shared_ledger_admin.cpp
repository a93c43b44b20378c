// The half of SharedLedger that an operator uses.
#include <cmath>
#include <set>

#include "base/text.hpp"
#include "store/packed.hpp"
#include "store/shared_ledger.hpp"

namespace txgate {
namespace {

constexpr std::size_t kAccountValueBytes = 19;

/// None if the key has just expired.
std::optional<StoredAccount> decode_shared(std::string_view key, std::string_view value,
                                           TimeMs offset_ms) {
    const std::optional<Address> address = parse_address(key.substr(key.rfind(':') + 1));
    if (!address || value.size() != kAccountValueBytes) {
        return std::nullopt;
    }
    const auto [balance, stamp_ms] = unpacked<2>(value);
    return StoredAccount{
        *address, {balance, static_cast<TimeMs>(stamp_ms) + offset_ms}, value[16] != 0};
}

Pipeline for_each_key(std::string_view command, const std::vector<std::string>& keys) {
    Pipeline pipeline;
    for (const std::string& key : keys) {
        pipeline.add({command, key});
    }
    return pipeline;
}

}  // namespace

void SharedLedger::scan(const std::function<void(const std::vector<std::string>&)>& visit) {
    // SCAN may give a key twice.
    std::set<std::string> seen;
    std::string cursor = "0";
    do {
        const RedisReply page =
            redis_
                .run(Pipeline().add({"SCAN", cursor, "MATCH", key("a:0x*"), "COUNT", "500"}),
                     RedisPool::kPatientMs)
                .at(0);
        cursor = page.items.at(0).text;
        std::vector<std::string> keys;
        for (const RedisReply& item : page.items.at(1).items) {
            if (seen.insert(item.text).second) {
                keys.push_back(item.text);
            }
        }
        if (!keys.empty()) {
            visit(keys);
        }
    } while (cursor != "0");
}

std::optional<Quota> SharedLedger::find(const Address& address, TimeMs offset_ms) {
    const std::string name = account_key(address);
    const auto account = decode_shared(
        name, redis_.run(Pipeline().add({"GET", name}), RedisPool::kPatientMs).at(0).text,
        offset_ms);
    return account && !account->received_only ? std::optional(account->quota) : std::nullopt;
}

void SharedLedger::for_each(TimeMs offset_ms,
                            const std::function<void(const StoredAccount&)>& visit) {
    scan([&](const std::vector<std::string>& keys) {
        const std::vector<RedisReply> values =
            redis_.run(for_each_key("GET", keys), RedisPool::kPatientMs);
        for (std::size_t i = 0; i < keys.size(); ++i) {
            if (const auto account = decode_shared(keys[i], values[i].text, offset_ms)) {
                visit(*account);
            }
        }
    });
}

void SharedLedger::set(std::span<const StoredAccount> accounts, const QuotaRules& rules,
                       const QuotaTime& time) {
    constexpr std::size_t kAtOnce = 500;
    for (std::size_t done = 0; done < accounts.size(); done += kAtOnce) {
        Pipeline pipeline;
        for (const StoredAccount& account :
             accounts.subspan(done, std::min(kAtOnce, accounts.size() - done))) {
            // It outlasts a whole refill, or a member's mirror would bring the old balance back.
            const QuotaLimits limits = rules.limits_for(account.address);
            const double seconds = (limits.cap - std::min(0.0, account.quota.balance)) /
                                   std::max(limits.refill_per_second, 1e-9);
            const auto lifetime_ms =
                static_cast<std::int64_t>(std::min(1e13, (seconds * 1000) + grace_ms(time)));
            const std::string value =
                packed(account.quota.balance, account.quota.stamp_ms - time.offset_ms) +
                static_cast<char>(account.received_only) + "\xff\xff";
            pipeline.add(
                {"SET", account_key(account.address), value, "PX", std::to_string(lifetime_ms)});
            forget_drained(account.address);
        }
        redis_.run(pipeline, RedisPool::kPatientMs);
    }
}

void SharedLedger::clean(const QuotaRules& rules, const QuotaTime& time) {
    const std::string sha = redis_.sha_of(Script::kClean);
    scan([&](const std::vector<std::string>& keys) {
        Pipeline pipeline;
        for (const std::string& name : keys) {
            const Address address =
                parse_address(name.substr(name.rfind(':') + 1)).value_or(Address{});
            const QuotaLimits limits = rules.limits_for(address);
            pipeline.add({"EVALSHA", sha, "1", name,
                          packed(time.now_ms - time.offset_ms, grace_ms(time),
                                 limits.refill_per_second, limits.cap)});
            forget_drained(address);
        }
        redis_.run(pipeline, RedisPool::kPatientMs);
    });
}

std::uint64_t SharedLedger::clear(TimeMs unix_ms) {
    // What the members' mirrors hold from before this no longer counts.
    redis_.run(Pipeline().add({"SET", key("reset"), std::to_string(unix_ms), "EX", "604800"}),
               RedisPool::kPatientMs);
    std::uint64_t count = 0;
    scan([&](const std::vector<std::string>& keys) {
        count += redis_.run(for_each_key("DEL", keys), RedisPool::kPatientMs).size();
    });
    const std::lock_guard lock(drained_mutex_);
    drained_.sweep([](const Address& /*address*/, const Drained& /*entry*/) { return true; });
    return count;
}

}  // namespace txgate
