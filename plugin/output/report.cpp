// The HTML reports of a map and of an optimum.

#include <fmt/core.h>

#include "plugin/output/chart.hpp"
#include "rightmost/rightmost.hpp"

namespace rightmost {
namespace {

template <class Value>
std::string row(const std::string& name, const Value& value) {
  return fmt::format("<tr><th>{}</th><td>{}</td></tr>\n", detail::escaped_html(name), value);
}

std::string estimate(double value, double error) {
  return fmt::format("{:.6g}", value) +
         (std::isnan(error) ? "" : fmt::format(" &plusmn; {:.1g}", error));
}

std::string map_section(const Map& map) {
  const Summary& summary = map.summary();
  const Statistics& statistics = summary.statistics;
  std::string html;
  for (const std::string& warning : summary.warnings)
    html += "<p><strong>Warning:</strong> " + detail::escaped_html(warning) + "</p>\n";
  return html + detail::chart_of(detail::Access::data(map)) + "<table>\n" +
         row("method", summary.method) + row("points", summary.points) +
         row("verified", summary.verified) + row("converged", summary.converged) +
         row("failed", summary.failed) + row("repaired", summary.repaired) +
         row("least real part", estimate(statistics.min, detail::kNaN)) +
         row("greatest real part", estimate(statistics.max, detail::kNaN)) +
         row("mean", estimate(statistics.mean, statistics.mean_error)) +
         row("standard deviation", estimate(statistics.deviation, statistics.deviation_error)) +
         row("unstable share",
             estimate(statistics.unstable_fraction, statistics.unstable_fraction_error)) +
         row("seconds", fmt::format("{:.3g}", summary.seconds)) + "</table>\n";
}

std::string page(const std::string& title, const std::string& body) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>{0}</title>
<style>body{{font-family:sans-serif;max-width:46em;margin:2em auto;padding:0 1em}}figure{{margin:1em 0}}
th{{text-align:left;font-weight:normal;padding-right:2em}}figcaption,footer{{color:#555;margin:.5em 0}}</style>
</head><body><h1>{0}</h1>
{1}<footer>rightmost {2}</footer></body></html>
)",
                     title, body, version());
}

}  // namespace

std::string Map::report_html() const { return page("Spectral abscissa map", map_section(*this)); }

std::string Optimum::report_html() const {
  std::string html = "<table>\n";
  for (std::size_t i = 0; i < variables.size(); ++i) html += row(variables[i].name, design[i]);
  html += row("objective", evaluation.objective) + row("status", to_string(evaluation.status)) +
          row("evaluations", evaluations);
  return page("Optimized design",
              html + "</table>\n<h2>The map at this design</h2>\n" + map_section(map));
}

}  // namespace rightmost
