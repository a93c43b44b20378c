#include "replay/chart.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"

namespace txgate::replay {
namespace {

constexpr double kLeft = 46;
constexpr double kRight = 356;
constexpr double kTop = 10;
constexpr double kBottom = 150;

/// 1, 2, 4, 6 or 8 times a power of ten, so that its half is round too.
double axis_top(const Chart& chart) {
    double highest = chart.least_top;
    std::vector<double> stacked(chart.series.empty() ? 0 : chart.series.front().values.size());
    for (const Series& series : chart.series) {
        for (std::size_t i = 0; i < stacked.size(); ++i) {
            stacked[i] =
                series.values[i] + (chart.style == Chart::Style::kStackedBars ? stacked[i] : 0);
            highest = std::fmax(highest, stacked[i]);
        }
    }
    const double decade = std::pow(10, std::floor(std::log10(highest)));
    return highest <= decade ? decade : std::ceil(highest / decade / 2) * 2 * decade;
}

std::string axes(const Chart& chart, double top) {
    std::string svg;
    for (const double share : {0.0, 0.5, 1.0}) {
        const double y = kBottom - (share * (kBottom - kTop));
        svg += fmt::format(
            R"(<path class="grid" d="M{} {}H{}"/><text x="{}" y="{}" text-anchor="end">{}</text>)",
            kLeft, y, kRight, kLeft - 4, y + 4, compact(top * share));
    }
    const std::size_t last = chart.x_labels.size() - 1;
    for (std::size_t i = 0; i <= last; ++i) {
        svg += fmt::format(
            R"(<text x="{:.0f}" y="{}" text-anchor="{}">{}</text>)",
            kLeft + ((kRight - kLeft) * static_cast<double>(i) / static_cast<double>(last)),
            kBottom + 16,
            i == 0      ? "start"
            : i == last ? "end"
                        : "middle",
            escaped(chart.x_labels[i]));
    }
    return svg;
}

std::string marks(const Chart& chart, double top) {
    std::string svg;
    std::vector<double> base(chart.series.empty() ? 0 : chart.series.front().values.size());
    const double step =
        (kRight - kLeft) / static_cast<double>(std::max<std::size_t>(base.size(), 1));
    const bool is_bars = chart.style == Chart::Style::kStackedBars;
    for (const Series& series : chart.series) {
        std::string path;
        for (std::size_t i = 0; i < base.size(); ++i) {
            const double height = series.values[i] / top * (kBottom - kTop);
            const double x = kLeft + (step * static_cast<double>(i));
            if (is_bars && height > 0) {
                path += fmt::format("M{:.2f} {:.1f}v-{:.1f}h{:.2f}v{:.1f}z", x, kBottom - base[i],
                                    height, step, height);
                base[i] += height;
            } else if (!is_bars && !std::isnan(height)) {
                path += fmt::format("{}{:.1f} {:.1f}h0", path.empty() ? 'M' : 'L', x + (step / 2),
                                    kBottom - height);
            }
        }
        svg += fmt::format(R"(<path {}="{}" d="{}"/>)", is_bars ? "fill" : R"(class="line" stroke)",
                           series.colour, path);
    }
    return svg;
}

}  // namespace

std::string to_html(const Chart& chart) {
    const double top = axis_top(chart);
    std::string legend;
    for (const Series& series : chart.series) {
        legend += fmt::format(R"(<li><i style="background:{}"></i>{}</li>)", series.colour,
                              escaped(series.name));
    }
    return fmt::format(
        R"(<figure><h2>{0}</h2><p>{1}</p><svg viewBox="0 0 360 172" role="img" aria-label="{0}">{2}{3}</svg><ul class="legend">{4}</ul></figure>)"
        "\n",
        escaped(chart.title), escaped(chart.caption), axes(chart, top), marks(chart, top), legend);
}

std::string escaped(std::string_view text) {
    std::string html;
    for (const char c : printable(text)) {
        html += std::string_view("&<>\"'").find(c) == std::string_view::npos
                    ? std::string(1, c)
                    : fmt::format("&#{};", static_cast<int>(c));
    }
    return html;
}

}  // namespace txgate::replay
