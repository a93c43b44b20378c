#include "gate/exposition.hpp"

#include <prometheus/metric_family.h>
#include <prometheus/text_serializer.h>

#include <algorithm>
#include <cmath>

namespace txgate {

Exposition::Exposition() = default;
Exposition::~Exposition() = default;

prometheus::ClientMetric& Exposition::add_sample(const std::string& name, const char* help,
                                                 bool is_histogram, const Labels& labels) {
    using Type = prometheus::MetricType;
    auto family = std::ranges::find(families_, "txgate_" + name, &prometheus::MetricFamily::name);
    if (family == families_.end()) {
        const Type plain = name.ends_with("_total") ? Type::Counter : Type::Gauge;
        family = families_.insert(
            family, {"txgate_" + name, help, is_histogram ? Type::Histogram : plain, {}});
    }
    prometheus::ClientMetric& sample = family->metric.emplace_back();
    for (const auto& [label, value] : labels) {
        sample.label.push_back({label, value});
    }
    return sample;
}

void Exposition::add_number(const std::string& name, const char* help, double value,
                            const Labels& labels) {
    prometheus::ClientMetric& sample = add_sample(name, help, false, labels);
    sample.counter.value = sample.gauge.value = value;
}

void Exposition::add_histogram(const std::string& name, const char* help,
                               std::span<const double> bounds,
                               std::span<const std::uint64_t> counts, double sum,
                               const Labels& labels) {
    auto& histogram = add_sample(name, help, true, labels).histogram;
    histogram.sample_sum = sum;
    for (std::size_t i = 0; i < counts.size(); ++i) {
        histogram.sample_count += counts[i];
        histogram.bucket.push_back(
            {histogram.sample_count, i < bounds.size() ? bounds[i] : HUGE_VAL});
    }
}

std::string Exposition::text() const {
    return prometheus::TextSerializer().Serialize(families_);
}

}  // namespace txgate
