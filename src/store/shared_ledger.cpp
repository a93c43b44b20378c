// The half of SharedLedger that decisions use.
#include "store/shared_ledger.hpp"

#include "store/packed.hpp"

namespace txgate {
namespace {

/// Redis runs this many in a few milliseconds, far within the timeout.
constexpr std::size_t kMaxPipeline = 256;

/// How long a refusal by Redis is believed. Another member's undo or an operator may lift it.
constexpr TimeMs kDrainedTrustMs = kSecondMs;

enum ChargeStatus { kRefused, kCharged, kPassed };

}  // namespace

SharedLedger::SharedLedger(const ClusterOptions& options, bool is_replay, const LogSink& log)
    : options_(options),
      is_replay_(is_replay),
      redis_(parse_redis_url(options.redis_url).value(), log) {}

std::string SharedLedger::account_key(const Address& address) const {
    return key("a:") + to_hex(address);
}

std::string SharedLedger::hash_key(const Address& sender, const SharedReceipt& receipt) const {
    return key("t:").append(as_chars(sender)).append(as_chars(receipt.hash));
}

double SharedLedger::grace_ms(const QuotaTime& time) const {
    const bool is_real_time =
        !is_replay_ && std::abs(time.now_ms - time.offset_ms - system_time_ms()) < kMinuteMs;
    return static_cast<double>(is_real_time ? 2 * kSecondMs : kHourMs);
}

void SharedLedger::charge(std::span<Charge> charges, QuotaLedger& local, const QuotaRules& rules,
                          const QuotaTime& time) {
    for (std::size_t done = 0; done < charges.size(); done += kMaxPipeline) {
        charge_part(charges.subspan(done, std::min(kMaxPipeline, charges.size() - done)), local,
                    rules, time);
    }
}

void SharedLedger::charge_part(std::span<Charge> charges, QuotaLedger& local,
                               const QuotaRules& rules, const QuotaTime& time) {
    const std::string sha = redis_.sha_of(Script::kCharge);
    Pipeline pipeline;
    std::vector<Charge*> asked;
    for (Charge& charge : charges) {
        if (const std::optional<QuotaOutcome> refusal = known_refusal(charge, rules, time.now_ms)) {
            charge.outcome = *refusal;
        } else {
            add_charge(pipeline, sha, charge, local.find(charge.tx->from), rules, time);
            asked.push_back(&charge);
        }
    }
    std::size_t answered = 0;
    try {
        if (!asked.empty()) {
            for (const RedisReply& reply : redis_.run(pipeline, options_.timeout_ms)) {
                read_charge(reply, *asked[answered], local, rules, time);
                ++answered;
            }
        }
    } catch (const RedisError&) {
        for (Charge* charge : std::span(asked).subspan(answered)) {
            charge->outcome =
                local.charge(*charge->tx, charge->cost, rules, time.now_ms, *charge->receipt);
            ++local_decisions_;
        }
    }
}

void SharedLedger::add_charge(Pipeline& pipeline, std::string_view sha, const Charge& charge,
                              const std::optional<AccountEntry>& known, const QuotaRules& rules,
                              const QuotaTime& time) const {
    const TxFacts& tx = *charge.tx;
    const Address receiver = tx.to.value_or(kCreationReceiver);
    const QuotaLimits limits = rules.limits_for(tx.from);
    const QuotaLimits to_limits = rules.limits_for(receiver);
    if (tx.hash) {
        std::copy_n(tx.hash->begin(), charge.shared_receipt->hash.size(),
                    charge.shared_receipt->hash.begin());
    }
    const bool opens_no_receiver = tx.to ? tx.to_is_contract : !rules.compat;
    pipeline.add(
        {"EVALSHA",
         sha,
         "4",
         account_key(tx.from),
         account_key(receiver),
         hash_key(tx.from, *charge.shared_receipt),
         key("reset"),
         packed(time.now_ms - time.offset_ms, grace_ms(time), charge.cost, limits.refill_per_second,
                limits.cap, to_limits.refill_per_second, to_limits.cap, rules.compat,
                tx.pending_nonce != 0, tx.pending_nonce == 0 && tx.nonce == 0, opens_no_receiver,
                tx.hash.has_value(), known && known->charged_here, known ? known->quota.balance : 0,
                known ? std::min(known->quota.stamp_ms, time.now_ms) - time.offset_ms : -1),
         {reinterpret_cast<const char*>(&member_id_), sizeof(member_id_)}});
}

void SharedLedger::read_charge(const RedisReply& reply, Charge& charge, QuotaLedger& local,
                               const QuotaRules& rules, const QuotaTime& time) {
    const auto [status, balance, stored_balance, stored_stamp, before_balance, before_stamp,
                was_received_only, receiver_used, holds_hash] = unpacked<9>(reply.text);
    const TxFacts& tx = *charge.tx;
    const Quota stored{stored_balance, static_cast<TimeMs>(stored_stamp) + time.offset_ms};
    if (status == static_cast<double>(kRefused)) {
        charge.outcome = quota_refusal(stored, balance, rules.limits_for(tx.from),
                                       {charge.cost, !rules.compat, std::nullopt});
        const std::lock_guard lock(drained_mutex_);
        drained_.open(tx.from, [](const Drained& other) { return other.seen_ms; }) = {stored,
                                                                                      time.now_ms};
        return;
    }
    forget_drained(tx.from);
    charge.outcome = {true, stored_balance, std::nullopt, balance};
    *charge.shared_receipt = {true, holds_hash != 0, charge.shared_receipt->hash, time};
    *charge.receipt = {tx.from,
                       tx.to.value_or(kCreationReceiver),
                       status == static_cast<double>(kCharged),
                       receiver_used != 0,
                       was_received_only != 0,
                       {before_balance, static_cast<TimeMs>(before_stamp) + time.offset_ms},
                       stored,
                       std::min(charge.cost, balance - stored_balance)};
    if (charge.receipt->charged) {
        local.mirror(*charge.receipt, rules);
    }
}

std::optional<QuotaOutcome> SharedLedger::known_refusal(const Charge& charge,
                                                        const QuotaRules& rules, TimeMs now_ms) {
    const std::lock_guard lock(drained_mutex_);
    const Drained* drained = drained_.find(charge.tx->from);
    // With compat a refusal writes too.
    if (drained == nullptr || rules.compat || now_ms - drained->seen_ms >= kDrainedTrustMs) {
        return std::nullopt;
    }
    const QuotaLimits limits = rules.limits_for(charge.tx->from);
    const ChargeTerms terms{charge.cost, true, std::nullopt};
    const double balance = refilled(drained->quota, limits, now_ms).balance;
    if (balance_after_charge(balance, limits, terms)) {
        return std::nullopt;
    }
    return quota_refusal(drained->quota, balance, limits, terms);
}

void SharedLedger::forget_drained(const Address& address) {
    const std::lock_guard lock(drained_mutex_);
    if (Drained* drained = drained_.find(address)) {
        drained->seen_ms = -kDrainedTrustMs;
    }
}

void SharedLedger::undo(std::span<const Undo> undos, QuotaLedger& local, const QuotaRules& rules) {
    const std::string sha = redis_.sha_of(Script::kUndo);
    Pipeline pipeline;
    for (std::size_t i = 0; i < undos.size(); ++i) {
        const auto& [receipt, shared] = undos[i];
        QuotaReceipt mirrored = receipt;
        mirrored.receiver_used = receipt.receiver_used && !shared.is_in_redis;
        local.undo(mirrored, rules);
        forget_drained(receipt.sender);
        if (shared.is_in_redis) {
            const QuotaLimits limits = rules.limits_for(receipt.sender);
            const TimeMs offset_ms = shared.time.offset_ms;
            pipeline.add({"EVALSHA",
                          sha,
                          "3",
                          account_key(receipt.sender),
                          account_key(receipt.receiver),
                          hash_key(receipt.sender, shared),
                          packed(shared.time.now_ms - offset_ms, grace_ms(shared.time),
                                 limits.refill_per_second, limits.cap, rules.compat,
                                 receipt.charged, shared.holds_hash, receipt.receiver_used,
                                 receipt.paid, receipt.before.balance,
                                 receipt.before.stamp_ms - offset_ms, receipt.was_received_only,
                                 receipt.after.balance, receipt.after.stamp_ms - offset_ms),
                          {reinterpret_cast<const char*>(&member_id_), sizeof(member_id_)}});
        }
        if (pipeline.size() == kMaxPipeline || (pipeline.size() > 0 && i + 1 == undos.size())) {
            try {
                redis_.run(std::exchange(pipeline, {}), options_.timeout_ms);
            } catch (const RedisError&) {
                // The pool has reported it, and the account refills in time.
            }
        }
    }
}

}  // namespace txgate
