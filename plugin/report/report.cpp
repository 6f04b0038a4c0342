// The HTML pages. Tables are written here, and the scripts in page/ draw the charts.

#include <fmt/core.h>

#include <boost/algorithm/string/replace.hpp>

#include "plugin/report/charts.hpp"
#include "rightmost/rightmost.hpp"

namespace rightmost {
namespace {

using detail::Chart;

const std::vector<std::pair<std::string_view, std::string_view>> kPageParts{
#include "page_parts.inc"
};

std::string escaped(std::string text) {
  boost::replace_all(text, "&", "&amp;");
  boost::replace_all(text, "<", "&lt;");
  boost::replace_all(text, ">", "&gt;");
  return text;
}

template <class Value>
std::string row(const std::string& name, const Value& value) {
  return fmt::format("<tr><th>{}</th><td>{}</td></tr>\n", escaped(name), value);
}

std::string estimate(double value, double error) {
  if (std::isnan(value)) return "unknown";
  return fmt::format("{:.6g}", value) +
         (std::isnan(error) ? "" : fmt::format(" &plusmn; {:.1g}", error));
}

std::string headline(const Map& map) {
  std::string html = "<pre>" + escaped(map.summary_text()) + "</pre>\n";
  for (const std::string& warning : map.summary().warnings)
    html += "<p class=\"warning\">" + escaped(warning) + "</p>\n";
  return html;
}

std::string worst_case_row(const Map& map) {
  const auto [bounds, verdict] = map.worst_case();
  if (!detail::Access::data(map).shows_stability) return "";
  const bool unproven = verdict == Verdict::undecided && !std::isfinite(bounds.upper);
  return row("worst abscissa", unproven ? "not proven"
                                        : fmt::format("between {} and {}: {}", bounds.lower + 0.0,
                                                      bounds.upper + 0.0, to_string(verdict)));
}

std::string certificate_row(const std::optional<BoxCertificate>& box) {
  if (!box) return "";
  return row("over the whole box", fmt::format("between {} and {}: {}", box->bounds.lower + 0.0,
                                               box->bounds.upper + 0.0, to_string(box->verdict)));
}

std::string model_section(const Map& map) {
  std::string lines;
  for (const auto& line : detail::Access::data(map).formulas.lines)
    lines += escaped(line.text) + "\n";
  return lines.empty() ? ""
                       : "<h2>The model as it was understood</h2>\n<pre class=\"model\">" + lines +
                             "</pre>\n";
}

std::string statistics_table(const Summary& summary) {
  const Statistics& statistics = summary.statistics;
  if (summary.points < 2) return "";
  std::string html =
      "<h2>Statistics of the real part</h2>\n<table>\n" +
      row("mean", estimate(statistics.mean, statistics.mean_error)) +
      row("standard deviation", estimate(statistics.deviation, statistics.deviation_error)) +
      row("share above zero",
          estimate(statistics.unstable_fraction, statistics.unstable_fraction_error));
  for (const auto& [probability, value, error] : statistics.quantiles)
    html += row(fmt::format("{:g}% quantile", 100 * probability), estimate(value, error));
  return html + "</table>\n";
}

std::vector<Chart> with_map_charts(std::vector<Chart> charts, const Map& map) {
  const detail::MapData& data = detail::Access::data(map);
  for (const auto make :
       {detail::grid_chart, detail::proof_chart, detail::histogram_chart, detail::scatter_chart})
    charts.push_back(make(data));
  charts.push_back(detail::convergence_chart(map.summary()));
  charts.push_back(detail::residual_chart(data));
  return charts;
}

std::string page(const char* title, const std::string& above, std::vector<Chart> charts,
                 const std::string& below) {
  std::erase_if(charts, [](const Chart& chart) { return chart.is_null(); });
  std::string data = Chart(std::move(charts)).dump(-1, ' ', false, Chart::error_handler_t::replace);
  // No text of the user may end the script element.
  boost::replace_all(data, "<", "\\u003c");
  std::string style;
  std::string script;
  for (const auto& [name, text] : kPageParts) (name == "style" ? style : script) += text;
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>{0}</title>
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<style>
{1}</style></head><body><h1>{0}</h1>
{2}<div id="figures"><noscript>The charts need JavaScript.</noscript></div>
{3}<footer>rightmost {4}</footer><div id="tooltip" hidden></div>
<script id="charts" type="application/json">{5}</script>
<script>
"use strict";
{6}</script></body></html>
)",
                     title, style, above, below, version(), data, script);
}

}  // namespace

std::string Map::report_html() const {
  return page(data_->shows_stability ? "Spectral abscissa map" : "Eigenvalues", headline(*this),
              with_map_charts({}, *this), model_section(*this) + statistics_table(summary()));
}

std::string Optimum::report_html() const {
  std::string table = "<table>\n";
  for (std::size_t i = 0; i < variables.size(); ++i)
    table += row(variables[i].name, fmt::format("{} (from {})", design[i], variables[i].start));
  table +=
      row("objective", fmt::format("{}, {}", evaluation.objective, to_string(evaluation.status))) +
      worst_case_row(map) + certificate_row(certificate) + row("evaluations", evaluations) +
      "</table>\n<h2>The map at this design</h2>\n";
  return page("Optimized design", table + headline(map),
              with_map_charts({detail::progress_chart(*this), detail::spectrum_chart(*this)}, map),
              model_section(map) + statistics_table(map.summary()));
}

std::string report_html(const std::vector<CharacteristicRoot>& roots, double right_of) {
  return report_html(roots, right_of, detail::kInfinity);
}

std::string report_html(const std::vector<CharacteristicRoot>& roots, double right_of,
                        double below_imag) {
  std::string table = "<table>\n<tr><th>real</th><th>imag</th><th>multiplicity</th></tr>\n";
  for (const CharacteristicRoot& root : roots) {
    table += fmt::format("<tr><td>{:.10g}</td><td>{:.10g}</td><td>{}</td></tr>\n", root.real + 0.0,
                         root.imag, root.multiplicity);
  }
  return page(
      "Characteristic roots",
      fmt::format(
          "<p>All roots with real part at least {}{}: {} in the upper half plane.</p>\n", right_of,
          std::isinf(below_imag) ? "" : fmt::format(" and imaginary part up to {}", below_imag),
          roots.size()),
      std::vector<Chart>(1, detail::spectrum_chart(roots, right_of)), table + "</table>\n");
}

}  // namespace rightmost
