#include "dump/ordering.hpp"

#include <fmt/core.h>

#include <deque>
#include <queue>

#include "base/text.hpp"

namespace txgate::dump {
namespace {

/// Holds back a source's failure until the stage has handed on all that it read before.
class Upstream {
public:
    explicit Upstream(std::unique_ptr<EventSource> source) : source_(std::move(source)) {}

    std::optional<Event> next() {
        std::optional<Event> event;
        try {
            event = ended_ ? std::nullopt : source_->next();
        } catch (const std::runtime_error&) {
            failure_ = std::current_exception();
        }
        ended_ = !event;
        return event;
    }

    [[nodiscard]] std::nullopt_t finish() const {
        if (failure_) {
            std::rethrow_exception(failure_);
        }
        return std::nullopt;
    }

private:
    std::unique_ptr<EventSource> source_;
    std::exception_ptr failure_;
    bool ended_ = false;
};

class Sorter : public EventSource {
public:
    Sorter(std::unique_ptr<EventSource> source, Context& context)
        : upstream_(std::move(source)), context_(context) {}

    std::optional<Event> next() override {
        while (in_order_.size() + out_of_order_.size() <= context_.options().sort_window_records) {
            std::optional<Event> event = upstream_.next();
            if (!event) {
                break;
            }
            if (is_empty() && (event->from_trace || !event->time_ms)) {
                return event;
            }
            hold(std::move(*event));
        }
        if (is_empty()) {
            return upstream_.finish();
        }
        if (out_of_order_.empty() ||
            (!in_order_.empty() && in_order_.front() < out_of_order_.top())) {
            free_slots_.push_back(in_order_.front().slot);
            in_order_.pop_front();
        } else {
            free_slots_.push_back(out_of_order_.top().slot);
            out_of_order_.pop();
        }
        return std::move(slots_[free_slots_.back()]);
    }

private:
    struct Key {
        TimeMs time_ms = 0;
        BlockPosition position;
        std::uint64_t sequence = 0;
        std::size_t slot = 0;

        auto operator<=>(const Key&) const = default;
    };

    [[nodiscard]] bool is_empty() const { return in_order_.empty() && out_of_order_.empty(); }

    /// An event with no time, such as a bad record, stays behind the one that it followed.
    void hold(Event&& event) {
        if (event.time_ms) {
            if (*event.time_ms < latest_.time_ms && !std::exchange(has_noted_disorder_, true)) {
                context_.assume(
                    fmt::format("Records out of time order are sorted within a window of "
                                "{} (--sort-window).",
                                with_commas(context_.options().sort_window_records)));
            }
            latest_.time_ms = *event.time_ms;
            latest_.position = event.in_block.value_or(BlockPosition{});
        }
        ++latest_.sequence;
        if (free_slots_.empty()) {
            free_slots_.push_back(slots_.size());
            slots_.emplace_back();
        }
        latest_.slot = free_slots_.back();
        free_slots_.pop_back();
        slots_[latest_.slot] = std::move(event);
        in_order_.empty() || in_order_.back() < latest_ ? in_order_.push_back(latest_)
                                                        : out_of_order_.push(latest_);
    }

    Upstream upstream_;
    Context& context_;
    /// Most dumps are in order, and then only this is used.
    std::deque<Key> in_order_;
    std::priority_queue<Key, std::vector<Key>, std::greater<>> out_of_order_;
    std::deque<Event> slots_;
    std::vector<std::size_t> free_slots_;
    Key latest_;
    bool has_noted_disorder_ = false;
};

class Spreader : public EventSource {
public:
    Spreader(std::unique_ptr<EventSource> source, Context& context)
        : upstream_(std::move(source)), context_(context) {}

    std::optional<Event> next() override {
        if (group_.empty()) {
            std::optional<Event> first =
                lookahead_ ? std::exchange(lookahead_, {}) : upstream_.next();
            if (!first) {
                return upstream_.finish();
            }
            if (!first->in_block) {
                return first;
            }
            const TimeMs timestamp_ms = first->time_ms.value_or(0);
            gather(std::move(*first), timestamp_ms);
            spread(timestamp_ms);
        }
        Event event = std::move(group_.front());
        group_.pop_front();
        return event;
    }

private:
    /// Takes all that share one timestamp. On a fast chain that is several blocks.
    void gather(Event first, TimeMs timestamp_ms) {
        constexpr std::size_t kMaxGroupEvents = 50'000;
        group_.push_back(std::move(first));
        while (group_.size() < kMaxGroupEvents && (lookahead_ = upstream_.next())) {
            const bool belongs = lookahead_->in_block
                                     ? lookahead_->time_ms == timestamp_ms
                                     : std::holds_alternative<BadRecord>(lookahead_->body);
            if (!belongs) {
                return;
            }
            group_.push_back(std::move(*lookahead_));
            lookahead_.reset();
        }
    }

    void spread(TimeMs timestamp_ms) {
        TimeMs tx_count = 0;
        for (const Event& event : group_) {
            tx_count += std::holds_alternative<Tx>(event.body) ? 1 : 0;
            chain_id_ = event.chain_id != 0 ? event.chain_id : chain_id_;
        }
        const ChainDefaults chain = context_.chain(chain_id_);
        // Timestamps are whole seconds, so blocks that come faster share one second.
        const TimeMs longest_ms = std::max(chain.block_time_ms, kSecondMs);
        const TimeMs interval_ms = std::clamp<TimeMs>(timestamp_ms - previous_ms_, 0, longest_ms);
        previous_ms_ = std::max(previous_ms_, timestamp_ms);
        if (tx_count > 0) {
            context_.assume(
                fmt::format("Blocks give no arrival times, so each one's transactions are "
                            "spread over up to {} before it (--block-time).",
                            format_duration(longest_ms)));
        }
        TimeMs txs_before = 0;
        for (Event& event : group_) {
            event.time_ms = timestamp_ms - interval_ms +
                            interval_ms * txs_before / std::max<TimeMs>(tx_count, 1);
            txs_before += std::holds_alternative<Tx>(event.body) ? 1 : 0;
        }
    }

    Upstream upstream_;
    Context& context_;
    std::deque<Event> group_;
    std::optional<Event> lookahead_;
    TimeMs previous_ms_ = 0;
    std::uint64_t chain_id_ = 0;
};

}  // namespace

std::unique_ptr<EventSource> sorted_by_time(std::unique_ptr<EventSource> source, Context& context) {
    return std::make_unique<Sorter>(std::move(source), context);
}

std::unique_ptr<EventSource> spread_over_blocks(std::unique_ptr<EventSource> source,
                                                Context& context) {
    return std::make_unique<Spreader>(std::move(source), context);
}

}  // namespace txgate::dump
