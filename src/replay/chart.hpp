// Small charts as SVG, drawn at a phone's width and scaled up from there.
#pragma once

#include <cmath>
#include <string>
#include <vector>

namespace txgate::replay {

struct Series {
    std::string name;
    std::string_view colour;
    /// One for each step along the x axis. A line skips NaN.
    std::vector<double> values;
};

struct Chart {
    enum class Style { kStackedBars, kLines };

    std::string title;
    std::string caption;
    Style style = Style::kLines;
    /// All of one length.
    std::vector<Series> series;
    /// Spread evenly from the left edge to the right one. At least two.
    std::vector<std::string> x_labels;
    /// The y axis reaches at least this.
    double least_top = 1;
};

/// A <figure> with its title and legend.
std::string to_html(const Chart& chart);

/// Foreign text, so that it stays text.
std::string escaped(std::string_view text);

}  // namespace txgate::replay
