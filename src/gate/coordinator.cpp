#include "gate/coordinator.hpp"

#include "base/text.hpp"

namespace txgate {
namespace {

Moment::Reading advance_clock(SteadyTime& time, TimeMs caller_ms, TimeMs patience_ms) {
    time.advance(caller_ms, patience_ms);
    return {time.now_ms(), time.current.caller_ms - caller_ms};
}

}  // namespace

Coordinator::Coordinator(Config config, Conditions conditions, Lanes& lanes,
                         SharedThrottles& throttles)
    : lanes_(lanes),
      throttles_(throttles),
      settings_(std::make_shared<Settings>(std::move(config))),
      conditions_(std::move(conditions)),
      tracker_(settings_->config.price_average) {
    conditions_.congestion = throttles_.advance(conditions_.load_time.now_ms());
    collect_meters(conditions_.load.second);
    publish();
}

Moment Coordinator::advance(TimeMs caller_ms) {
    const std::lock_guard lock(mutex_);
    return advance_locked(caller_ms);
}

Moment Coordinator::advance_locked(TimeMs caller_ms) {
    latest_caller_ms_.store(caller_ms, std::memory_order_relaxed);
    const TimeMs valid_ms = std::clamp<TimeMs>(caller_ms, 0, kMaxTimeMs);
    const Moment moment{
        caller_ms, advance_clock(conditions_.quota_time, valid_ms, Conditions::kQuotaPatienceMs),
        advance_clock(conditions_.load_time, valid_ms, Conditions::kLoadPatienceMs)};
    bool prices_moved = false;
    if (settings_->config.throttle.limits_admission()) {
        const Congestion congestion = throttles_.advance(moment.load.now_ms);
        prices_moved = std::exchange(conditions_.congestion, congestion) != congestion;
    }
    if (moment.load.now_ms >= next_load_step_ms_) {
        LoadDriver& load = conditions_.load;
        const bool was_at_rest = load.factors.highest() == kLoadBase;
        collect_meters(moment.load.now_ms / kSecondMs);
        load.advance(moment.load.now_ms, settings_->config.fee.load);
        next_load_step_ms_ = load.next_step_ms();
        prices_moved = prices_moved || !was_at_rest || load.factors.highest() != kLoadBase;
    }
    if (prices_moved) {
        publish();
    }
    return moment;
}

void Coordinator::collect_meters(std::int64_t second) {
    lanes_.for_each([&](Lane& lane) {
        conditions_.load.meter.add(std::exchange(lane.meter, {}));
        lane.second = second;
    });
}

void Coordinator::publish() {
    rules_ = std::make_shared<Rules>(settings_, conditions_);
    lanes_.for_each([&](Lane& lane) { lane.rules = rules_; });
}

bool Coordinator::claim_cleaning() {
    const std::lock_guard lock(mutex_);
    const auto period_ms =
        static_cast<TimeMs>(settings_->config.quota.cleaner_period_minutes) * kMinuteMs;
    const TimeMs now_ms = conditions_.quota_time.now_ms();
    if (conditions_.last_clean_ms == 0) {
        conditions_.last_clean_ms = now_ms;
    }
    if (period_ms == 0 || now_ms - conditions_.last_clean_ms < period_ms) {
        return false;
    }
    conditions_.last_clean_ms = now_ms;
    return true;
}

void Coordinator::set_head(const ChainHead& head) {
    const std::lock_guard lock(mutex_);
    conditions_.head = head;
    publish();
}

void Coordinator::add_block(const MinedBlock& block) {
    const std::lock_guard lock(mutex_);
    tracker_.add(block);
    ChainHead head = rules_->head;
    if (block.best) {
        head.number = block.number;
        head.gas_limit = block.gas_limit;
        head.min_gas_price = block.min_gas_price;
    }
    head.fee_market = tracker_.fee_market();
    head.avg_gas_price = head.fee_market ? tracker_.average_price() : head.min_gas_price;
    conditions_.head = head;
    publish();
}

void Coordinator::report_overload(bool overloaded, TimeMs caller_ms) {
    const std::lock_guard lock(mutex_);
    advance_locked(caller_ms);
    conditions_.load.report_overload(overloaded);
}

void Coordinator::forget_host_overload() {
    const std::lock_guard lock(mutex_);
    conditions_.load.report_overload(false);
}

void Coordinator::report_factor(LoadSource source, std::string_view peer, std::uint32_t factor,
                                TimeMs caller_ms) {
    constexpr std::size_t kMaxPeerBytes = 256;
    const std::lock_guard lock(mutex_);
    const Moment moment = advance_locked(caller_ms);
    conditions_.load.report_factor(source, printable(peer.substr(0, kMaxPeerBytes)),
                                   {factor, moment.load.now_ms}, settings_->config.fee.load);
    publish();
}

void Coordinator::set_fleet(std::uint32_t factor, std::uint64_t members) {
    const std::lock_guard lock(mutex_);
    throttles_.set_members(members, settings_->config);
    if (std::exchange(conditions_.load.fleet_factor, factor) != factor) {
        conditions_.load.aggregate_reports(conditions_.load_time.now_ms(),
                                           settings_->config.fee.load);
        publish();
    }
}

void Coordinator::reconfigure(Config config) {
    auto settings = std::make_shared<Settings>(std::move(config));
    const std::lock_guard lock(mutex_);
    if (settings->config.price_average != settings_->config.price_average) {
        tracker_ = PriceTracker(settings->config.price_average);
    }
    throttles_.reconfigure(settings->config);
    conditions_.congestion = throttles_.advance(conditions_.load_time.now_ms());
    settings_ = std::move(settings);
    publish();
}

std::shared_ptr<const Rules> Coordinator::rules() const {
    const std::lock_guard lock(mutex_);
    return rules_;
}

Conditions Coordinator::conditions() {
    const std::lock_guard lock(mutex_);
    collect_meters(conditions_.load.second);
    return conditions_;
}

Outlook Coordinator::outlook(TimeMs caller_ms) {
    Outlook outlook{conditions(), rules()};
    Conditions& ahead = outlook.conditions;
    const TimeMs valid_ms = std::clamp<TimeMs>(caller_ms, 0, kMaxTimeMs);
    if (valid_ms > ahead.quota_time.current.caller_ms) {
        ahead.quota_time.advance(valid_ms, Conditions::kQuotaPatienceMs);
    }
    outlook.quota_ms = valid_ms + ahead.quota_time.current.offset_ms;
    ahead.load_time.advance(valid_ms, Conditions::kLoadPatienceMs);
    ahead.load.advance(ahead.load_time.now_ms(), outlook.rules->config().fee.load);
    std::tie(ahead.congestion, outlook.throttles) =
        throttles_.outlook(ahead.load_time.now_ms(), valid_ms);
    outlook.rules = std::make_shared<Rules>(outlook.rules->settings, ahead);
    return outlook;
}

}  // namespace txgate
