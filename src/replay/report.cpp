#include "replay/report.hpp"

#include <fmt/core.h>

#include "base/hex.hpp"
#include "base/text.hpp"
#include "replay/chart.hpp"

namespace txgate::replay {
namespace {

constexpr const char* kPageStart = R"(<!doctype html>
<html lang="en"><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
:root { color-scheme: light dark; --card: #fff; --page: #f3f4f6; --ink: #1c2330; --soft: #596273; --rule: #d9dde4 }
@media (prefers-color-scheme: dark) { :root { --card: #1d222b; --page: #12151b; --ink: #e6e9ef; --soft: #a1a9b8; --rule: #39404d } }
body { margin: 0 auto; padding: 12px; max-width: 1200px; background: var(--page); color: var(--ink); font: 15px/1.4 system-ui, sans-serif; overflow-wrap: anywhere }
h1 { font-size: 22px; margin: 8px 0 } h2 { font-size: 16px; margin: 0 } p { margin: 2px 0 8px; color: var(--soft) }
main, .totals { display: grid; gap: 12px; margin: 12px 0; grid-template-columns: repeat(auto-fit, minmax(min(340px, 100%), 1fr)) }
.totals { grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)) } .totals b { display: block; font-size: 24px }
figure, section, .totals div { margin: 0; padding: 12px; border-radius: 8px; background: var(--card) }
svg { width: 100% } text { font-size: 12px; fill: var(--soft) } .grid { stroke: var(--rule) }
.line { fill: none; stroke-width: 1.6; stroke-linejoin: round; stroke-linecap: round }
.legend { display: flex; flex-wrap: wrap; gap: 2px 14px; margin: 4px 0 0; padding: 0; list-style: none; font-size: 13px }
.legend i { display: inline-block; width: 10px; height: 10px; margin-right: 5px; border-radius: 2px }
table { width: 100%; margin-top: 6px; border-collapse: collapse; font-size: 13px }
th, td { padding: 4px 6px 4px 0; border-top: 1px solid var(--rule); text-align: right; overflow-wrap: normal }
th:first-child, td:first-child { text-align: left; overflow-wrap: anywhere } td:first-child { font: 12px monospace }
</style>
)";

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
constexpr std::array<std::string_view, 6> kColours{"#009e73", "#e69f00", "#d55e00",
                                                   "#0072b2", "#cc79a7", "#56b4e9"};

template <typename Value>
Series series_of(const Timeline& timeline, std::string name, std::size_t colour, Value value) {
    Series series{std::move(name), kColours.at(colour), {}};
    for (const Timeline::Bin& bin : timeline.bins) {
        series.values.push_back(
            bin.admitted + bin.refused.total() == 0 ? NAN : static_cast<double>(value(bin)));
    }
    return series;
}

Chart over_time(const Timeline& timeline, std::string title, std::string caption) {
    const auto span_ms = timeline.bin_ms * static_cast<TimeMs>(timeline.bins.size());
    return {std::move(title),
            std::move(caption),
            Chart::Style::kLines,
            {},
            {"0", format_duration(span_ms / 2), format_duration(span_ms)}};
}

Chart decisions_chart(const Timeline& timeline, const Summary& summary) {
    Chart chart = over_time(timeline, "Admitted and refused",
                            "Transactions in each " + format_duration(timeline.bin_ms));
    chart.style = Chart::Style::kStackedBars;
    chart.series.push_back(
        series_of(timeline, "admitted", 0, [](const auto& bin) { return bin.admitted; }));
    for (const Rule rule : kRules) {
        if (summary.refused_by[rule] + summary.would_refuse_by[rule] > 0) {
            chart.series.push_back(series_of(timeline,
                                             fmt::format("refused by {}", rule_name(rule)),
                                             1 + static_cast<std::size_t>(rule),
                                             [=](const auto& bin) { return bin.refused[rule]; }));
        }
    }
    return chart;
}

Chart load_chart(const Timeline& timeline) {
    Chart chart = over_time(timeline, "Load factors", "As multipliers of the price");
    chart.least_top = 2;
    for (const auto& [name, member] : {std::pair("cluster", &LoadFactors::cluster),
                                       {"remote", &LoadFactors::remote},
                                       {"local", &LoadFactors::local}}) {
        chart.series.push_back(
            series_of(timeline, name, 5 - chart.series.size(), [factor = member](const auto& bin) {
                return static_cast<double>(bin.factors.*factor) / kLoadBase;
            }));
    }
    return chart;
}

Chart price_chart(const Timeline& timeline) {
    Chart chart = over_time(timeline, "Required price",
                            "In gwei. With no load, only fee.min_gas_price is required");
    chart.series.push_back(series_of(timeline, "required price", 1,
                                     [](const auto& bin) { return bin.required_price_wei / 1e9; }));
    chart.least_top =
        std::ranges::any_of(chart.series[0].values, [](double gwei) { return gwei > 0; }) ? 1e-9
                                                                                          : 1;
    return chart;
}

Chart quota_chart(const Timeline& timeline, const Summary& summary) {
    Chart chart = over_time(timeline, "The heaviest accounts' quotas",
                            "Percent of the cap left after each transaction");
    chart.least_top = 100;
    for (const SenderTally& sender : summary.heaviest_senders) {
        const auto account = timeline.followed.find(sender.address);
        if (account != timeline.followed.end() && chart.series.size() < 5) {
            const std::string hex = to_hex(sender.address);
            Series series{hex.substr(0, 8) + "…" + hex.substr(38),
                          kColours[5 - chart.series.size()],
                          std::vector<double>(timeline.bins.size(), NAN)};
            for (const auto& [bin, share] : account->second.lowest_share) {
                series.values[bin] = 100 * std::min(1.0, share);
            }
            chart.series.push_back(std::move(series));
        }
    }
    return chart;
}

Chart cost_chart(const Timeline& timeline) {
    constexpr int kPerDecade = Timeline::kCostBinsPerDecade;
    Chart chart{"What transactions cost",
                "Transactions by their virtual gas",
                Chart::Style::kStackedBars,
                {{"admitted", kColours[0], {}}, {"refused", kColours[2], {}}},
                {}};
    const int first_decade =
        timeline.costs.empty() ? 4 : timeline.costs.begin()->first / kPerDecade;
    const int last_decade =
        timeline.costs.empty() ? 5 : (timeline.costs.rbegin()->first / kPerDecade) + 1;
    for (int decade = first_decade; decade <= last_decade; ++decade) {
        const std::string label = compact(std::pow(10, decade));
        chart.x_labels.push_back(label.find('.') == std::string::npos
                                     ? label
                                     : label.substr(0, label.find('.')) + label.back());
    }
    for (int bin = first_decade * kPerDecade; bin < last_decade * kPerDecade; ++bin) {
        const auto counts = timeline.costs.find(bin);
        for (std::size_t side = 0; side < 2; ++side) {
            chart.series[side].values.push_back(
                counts == timeline.costs.end() ? 0 : static_cast<double>(counts->second[side]));
        }
    }
    return chart;
}

std::string refused_table(const Summary& summary) {
    std::string rows;
    for (const SenderTally& sender : summary.most_refused_senders) {
        std::string reasons;
        for (const Rule rule : kRules) {
            reasons += sender.refused_by[rule] == 0
                           ? ""
                           : fmt::format("{}{}&nbsp;{}", reasons.empty() ? "" : "<br>",
                                         with_commas(sender.refused_by[rule]), rule_name(rule));
        }
        rows += fmt::format("<tr><td>{}</td><td>{}</td><td>{}</td></tr>\n", to_hex(sender.address),
                            with_commas(sender.sent), reasons);
    }
    return "<section><h2>The senders refused most</h2>" +
           (rows.empty() ? "<p>Nobody was refused.</p>"
                         : "<table><tr><th>Sender</th><th>Sent</th><th>Refused by</th></tr>\n" +
                               rows + "</table>") +
           "</section>\n";
}

std::string totals(const Summary& summary) {
    const auto card = [](std::uint64_t count, const std::string& label) {
        return fmt::format("<div><b>{}</b>{}</div>", with_commas(count), label);
    };
    const std::uint64_t would_refuse = summary.would_refuse_by.total();
    return R"(<div class="totals">)" +
           card(summary.admitted, "admitted, " + format_bytes(summary.bytes_admitted)) +
           (would_refuse > 0
                ? card(would_refuse, "would be refused, but for the dry run")
                : card(summary.refused(), "refused, " + format_bytes(summary.bytes_refused))) +
           card(summary.senders,
                "senders, " + with_commas(summary.senders_refused) + " with a refusal") +
           card(summary.duplicates + summary.system + summary.invalid,
                "duplicate, system or invalid") +
           "</div>\n";
}

}  // namespace

std::string to_report(const std::string& title, const std::vector<std::string>& remarks,
                      const Summary& summary, const Timeline& timeline) {
    std::string page =
        kPageStart +
        fmt::format("<title>txgate: {0}</title>\n<h1>txgate: {0}</h1>\n", escaped(title));
    for (const std::string& remark : remarks) {
        page += "<p>" + escaped(remark) + "</p>\n";
    }
    if (!summary.stopped_because.empty()) {
        page += "<p><b>It stopped early: " + escaped(summary.stopped_because) + "</b></p>\n";
    }
    page += totals(summary) + "<main>\n";
    for (const Chart& chart :
         {decisions_chart(timeline, summary), load_chart(timeline), price_chart(timeline),
          quota_chart(timeline, summary), cost_chart(timeline)}) {
        page += to_html(chart);
    }
    page += refused_table(summary) + "</main>\n";
    if (!summary.assumptions.empty()) {
        page += "<section><h2>Assumed, because the input does not say</h2><ul>\n";
        for (const std::string& sentence : summary.assumptions) {
            page += "<li>" + escaped(sentence) + "</li>\n";
        }
        page += "</ul></section>\n";
    }
    return page + "</html>\n";
}

}  // namespace txgate::replay
