// Collects samples, and has prometheus-cpp write them.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace prometheus {
struct MetricFamily;
struct ClientMetric;
}  // namespace prometheus

namespace txgate {

/// Every name gets the prefix "txgate_".
class Exposition {
public:
    using Labels = std::vector<std::pair<std::string, std::string>>;

    Exposition();
    ~Exposition();

    /// A name that ends in "_total" is a counter, and any other a gauge.
    template <typename Number>
    void add(const std::string& name, const char* help, Number value, const Labels& labels = {}) {
        add_number(name, help, static_cast<double>(value), labels);
    }

    /// `counts` has one more entry than `bounds`, for what is above them all.
    void add_histogram(const std::string& name, const char* help, std::span<const double> bounds,
                       std::span<const std::uint64_t> counts, double sum, const Labels& labels);

    [[nodiscard]] std::string text() const;

private:
    void add_number(const std::string& name, const char* help, double value, const Labels& labels);
    prometheus::ClientMetric& add_sample(const std::string& name, const char* help,
                                         bool is_histogram, const Labels& labels);

    std::vector<prometheus::MetricFamily> families_;
};

}  // namespace txgate
