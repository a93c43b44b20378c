#include "gateway/sends.hpp"

#include "base/text.hpp"
#include "eth/transaction.hpp"

namespace txgate::gateway {
namespace {

enum class Fate { kAccepted, kRefused, kUnknown };

struct Send {
    Call* call = nullptr;
    TxFacts tx;
    /// It has been paid for. The node is left to say so in its own words.
    bool is_duplicate = false;
    Receipt receipt{};
    Fate fate = Fate::kUnknown;
};

/// Some errors come after the node has taken the transaction: a batch ran out of time or room, or a
/// Sync send was not mined in time. The last is not checked later, for its sender could have
/// replaced it by then.
Fate fate_of(const Answer& answer, bool is_sync) {
    if (!answer.is_error) {
        return Fate::kAccepted;
    }
    const std::string text = to_lower(answer.json_text);
    for (const std::string_view sign :
         {R"("code":4,)", "timeout", "timed out", "response too large", "was added to"}) {
        if (text.find(sign) != std::string::npos) {
            return is_sync ? Fate::kAccepted : Fate::kUnknown;
        }
    }
    return Fate::kRefused;
}

/// Asks the node what became of a send. If it cannot say, the sender gets the benefit of the doubt.
Task<> settle_later(Gateway& gateway, std::shared_ptr<Setup> setup, Send send) {
    bool is_known = false;
    try {
        const Answer answer = co_await setup->polls.ask(
            "eth_getTransactionByHash", "[\"" + to_hex(send.tx.hash.value()) + "\"]");
        is_known = answer.is_error || answer.json_text != "null";
    } catch (const UpstreamError& error) {
        gateway.note_upstream_error(error);
    }
    if (is_known) {
        gateway.senders.note_accepted(send.tx, gateway.loop.now_ms());
    } else {
        const std::function<void()> undo = [&] { gateway.gate().undo(send.receipt); };
        co_await gateway.with_quotas(undo);
    }
}

class Batch {
public:
    Batch(Gateway& gateway, std::shared_ptr<Setup> setup)
        : gateway_(gateway), setup_(std::move(setup)) {}
    Batch(const Batch&) = delete;
    Batch& operator=(const Batch&) = delete;
    ~Batch() { land_all(); }

    void decode(Call& call, const Client& client) {
        const std::optional<Bytes> raw =
            call.first_text ? parse_hex(*call.first_text) : std::nullopt;
        try {
            if (!raw) {
                throw InputError("the first parameter must be a signed transaction in hex");
            }
            ++gateway_.counters.signatures_checked;
            sends_.push_back({&call, eth::decode_transaction(*raw).facts});
            sends_.back().tx.privileged = client.is_admin;
        } catch (const InputError& error) {
            ++gateway_.counters.invalid_calls;
            call.answer =
                Answer::error(kInvalidParams, std::string("invalid transaction: ") + error.what());
        }
    }

    Task<> look_up_nonces() {
        std::map<Address, Call> questions;
        for (const Send& send : sends_) {
            if (!questions.contains(send.tx.from) &&
                gateway_.senders.claim_lookup(send.tx, now_ms())) {
                Call& question = questions[send.tx.from];
                question.method = "eth_getTransactionCount";
                question.params = json::Array().add(send.tx.from).add("pending").str();
            }
        }
        if (questions.empty()) {
            co_return;
        }
        std::vector<const Call*> calls;
        calls.reserve(questions.size());
        for (const auto& [sender, question] : questions) {
            calls.push_back(&question);
        }
        const auto answers = co_await setup_->sends.call(calls, Repeat::kHarmless);
        auto answer = answers.begin();
        for (const auto& [sender, question] : questions) {
            if (const auto nonce = answer++->value_or(Answer{}).quantity()) {
                gateway_.senders.set_next_nonce(sender, nonce->words[0], now_ms());
            }
        }
    }

    /// Leaves only the sends that go on to the node.
    Task<> decide() {
        std::vector<TxFacts> offers;
        for (Send& send : sends_) {
            send.is_duplicate = gateway_.senders.is_duplicate(send.tx, now_ms());
            gateway_.counters.duplicates += send.is_duplicate ? 1 : 0;
            if (!send.is_duplicate) {
                gateway_.senders.complete(send.tx, now_ms());
                offers.push_back(send.tx);
            }
        }
        // Already now, so that requests which come while Redis is asked see these nonces.
        for (const TxFacts& offer : offers) {
            flights_.push_back(gateway_.senders.take_off(offer));
        }
        std::vector<Verdict> verdicts(offers.size());
        const std::function<void()> admit = [&] {
            gateway_.gate().admit(offers, verdicts, system_time_ms());
        };
        co_await gateway_.with_quotas(admit);
        land_all();
        auto verdict = verdicts.begin();
        for (Send& send : sends_) {
            if (send.is_duplicate) {
                continue;
            }
            if (verdict->admit) {
                send.receipt = verdict->receipt;
                flights_.push_back(gateway_.senders.take_off(send.tx));
            } else {
                send.call->answer = refusal_of(*verdict);
            }
            ++verdict;
        }
        std::erase_if(sends_, [](const Send& send) { return send.call->answer.has_value(); });
    }

    Task<> forward(bool is_sync) {
        if (sends_.empty()) {
            co_return;
        }
        std::vector<const Call*> calls;
        calls.reserve(sends_.size());
        for (const Send& send : sends_) {
            calls.push_back(send.call);
        }
        // A Sync send is slow by design, and a batch by its size.
        const bool is_timed = !is_sync && calls.size() <= 100;
        const auto ticket =
            is_timed ? std::optional(gateway_.send_meter.start(now_ms())) : std::nullopt;
        const AtExit stop_timing([&] {
            if (ticket) {
                gateway_.send_meter.finish(*ticket, any_accepted_, now_ms(),
                                           static_cast<TimeMs>(setup_->config.slow_upstream_ms));
            }
        });
        Upstream& upstream = is_sync ? setup_->sync_sends : setup_->sends;
        is_forwarded_ = true;
        auto answers = co_await upstream.call(calls, Repeat::kNever);
        // Last to first, as undoing needs.
        for (std::size_t i = sends_.size(); i-- > 0;) {
            sends_[i].fate = answers[i] ? fate_of(*answers[i], is_sync) : Fate::kUnknown;
            settle(sends_[i], sends_[i].fate);
            sends_[i].call->answer =
                answers[i] ? std::move(*answers[i]) : unavailable(kUnknownOutcome);
        }
        for (const Send& send : sends_) {
            if (send.fate == Fate::kAccepted) {
                gateway_.senders.note_accepted(send.tx, now_ms());
            }
        }
    }

    void fail(const UpstreamError& error) {
        gateway_.note_upstream_error(error);
        const bool is_unknown = is_forwarded_ && error.maybe_delivered();
        std::for_each(sends_.rbegin(), sends_.rend(), [&](Send& send) {
            settle(send, is_unknown ? Fate::kUnknown : Fate::kRefused);
            send.call->answer =
                unavailable(std::string(error.what()) + "; " +
                            (is_unknown ? kUnknownOutcome : "the transaction was not sent"));
        });
    }

    Task<> undo_refused() {
        const std::function<void()> undo = [this] {
            for (Receipt& receipt : to_undo_) {
                gateway_.gate().undo(receipt);
            }
        };
        if (!to_undo_.empty()) {
            co_await gateway_.with_quotas(undo);
        }
    }

private:
    static constexpr const char* kUnknownOutcome =
        "it may have taken the transaction, which is safe to send again";

    [[nodiscard]] TimeMs now_ms() const { return gateway_.loop.now_ms(); }

    void land_all() {
        for (const SenderBook::Flight& flight : flights_) {
            gateway_.senders.land(flight);
        }
        flights_.clear();
    }

    void settle(const Send& send, Fate fate) {
        any_accepted_ = any_accepted_ || (fate == Fate::kAccepted && !send.is_duplicate);
        if (fate == Fate::kRefused && send.receipt.undoable) {
            to_undo_.push_back(send.receipt);
        } else if (fate == Fate::kUnknown && send.receipt.undoable) {
            gateway_.loop.spawn(settle_later(gateway_, setup_, send));
        }
    }

    Gateway& gateway_;
    std::shared_ptr<Setup> setup_;
    std::vector<Send> sends_;
    std::vector<SenderBook::Flight> flights_;
    std::vector<Receipt> to_undo_;
    bool is_forwarded_ = false;
    bool any_accepted_ = false;
};

}  // namespace

Task<> send_transactions(Gateway& gateway, std::shared_ptr<Setup> setup, const Client& client,
                         std::span<Call* const> calls, bool is_sync) {
    Batch batch(gateway, std::move(setup));
    for (Call* call : calls) {
        batch.decode(*call, client);
    }
    try {
        co_await batch.look_up_nonces();
        co_await batch.decide();
        co_await batch.forward(is_sync);
    } catch (const UpstreamError& error) {
        batch.fail(error);
    }
    co_await batch.undo_refused();
}

Answer refusal_of(const Verdict& verdict) {
    return Answer::refusal(kLimitExceeded, describe(verdict), rule_name(verdict.rule.value()),
                           verdict.retry_after_ms, verdict.required_price);
}

}  // namespace txgate::gateway
