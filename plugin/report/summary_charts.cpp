// The charts of distributions, of the course of a run, and of roots.

#include <algorithm>
#include <array>

#include "plugin/report/charts.hpp"

namespace rightmost::detail {
namespace {

/// Bins of one width with an edge at zero, so that none holds both signs. If there is a label for
/// each value, `parts` splits the count of each bin by them.
Chart binned(const std::vector<double>& values, double width,
             const std::vector<Label>& labels = {}) {
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  const double first = std::floor(*least / width);
  std::vector<Index> counts(static_cast<std::size_t>(std::floor(*most / width) - first) + 1);
  std::vector<std::array<Index, kLabels>> parts(labels.empty() ? 0 : counts.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto bin = static_cast<std::size_t>(std::floor(values[i] / width) - first);
    ++counts[bin];
    if (!labels.empty()) ++parts[bin][static_cast<std::size_t>(labels[i])];
  }
  std::vector<double> edges;
  for (Index i = 0; i <= std::ssize(counts); ++i)
    edges.push_back((first + static_cast<double>(i)) * width);
  return {{"kind", "histogram"}, {"edges", edges}, {"counts", counts}, {"parts", parts}};
}

Chart root_set(const char* name, const std::vector<CharacteristicRoot>& roots) {
  Chart listed = Chart::array();
  for (const CharacteristicRoot& root : roots)
    listed.push_back({root.real, root.imag, root.multiplicity});
  return {{"name", name}, {"roots", listed}};
}

}  // namespace

Chart histogram_chart(const MapData& map) {
  const auto& axes = map.parameters.axes();
  if (std::all_of(axes.begin(), axes.end(), [](const auto& axis) { return axis.is_swept(); }))
    return nullptr;
  std::vector<double> values;
  std::vector<Label> labels;
  for (Index point = 0; point < std::ssize(map.state.points); ++point) {
    const PointResult& result = map.state.points[point];
    if (result.status == Status::failed || !std::isfinite(result.real)) continue;
    values.push_back(result.real);
    if (map.shows_stability) labels.push_back(map.label(point));
  }
  if (values.empty()) return nullptr;
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  const double bins = std::clamp(std::sqrt(static_cast<double>(values.size())), 5.0, 60.0);
  const double width = std::max(*most / bins - *least / bins, 1e-6 * std::abs(*most));
  Chart chart = binned(values, width > 0 ? width : 1, labels);
  chart.update({{"title", "Distribution"},
                {"quantity", quantity_of(map)},
                {"stability", map.shows_stability},
                {"caption", "Over the points that did not fail."}});
  return chart;
}

Chart residual_chart(const MapData& map) {
  std::vector<double> powers;
  for (const PointResult& point : map.state.points) {
    if (point.status != Status::failed && std::isfinite(point.residual))
      powers.push_back(std::log10(std::max(point.residual, 1e-18)));
  }
  if (powers.size() < 2) return nullptr;
  Chart chart = binned(powers, 0.25);
  for (Chart& edge : chart["edges"]) edge = std::pow(10.0, edge.get<double>());
  chart.update({{"title", "Final residuals"},
                {"quantity", "relative residual"},
                {"log", true},
                {"include", {1e-18, 1e-8}},
                {"caption", "Smaller ones count as 1e-18."}});
  return chart;
}

Chart convergence_chart(const Summary& summary) {
  if (summary.history.empty()) return nullptr;
  std::vector<double> residuals;
  for (const Iteration& iteration : summary.history) residuals.push_back(iteration.residual);
  return {
      {"kind", "steps"},
      {"title", "Convergence"},
      {"step", "iteration"},
      {"quantity", "relative residual"},
      {"log", true},
      {"series", Chart::array({{{"name", "residual"}, {"values", residuals}}})},
      {"caption", "The largest at the active points. It jumps when other points become active."}};
}

Chart progress_chart(const Optimum& optimum) {
  std::vector<double> best = optimum.history;
  for (std::size_t i = 1; i < best.size(); ++i) best[i] = std::min(best[i], best[i - 1]);
  if (best.empty()) return nullptr;
  return {{"kind", "steps"},
          {"title", "Progress"},
          {"step", "evaluation"},
          {"quantity", "objective"},
          {"series",
           {{{"name", "best so far"}, {"values", best}},
            {{"name", "trial"}, {"values", optimum.history}}}},
          {"caption", "Trials worse than the start are drawn at the top."}};
}

Chart spectrum_chart(const Optimum& optimum) {
  if (optimum.roots_before.empty() && optimum.roots_after.empty()) return nullptr;
  return {
      {"kind", "spectrum"},
      {"title", "Spectrum before and after"},
      {"include", {0}},
      {"sets", {root_set("before", optimum.roots_before), root_set("after", optimum.roots_after)}},
      {"caption", "The leading roots, at the point where the final design is worst."}};
}

Chart spectrum_chart(const std::vector<CharacteristicRoot>& roots, double right_of) {
  return {{"kind", "spectrum"},
          {"title", "Spectrum"},
          {"include", {0, right_of}},
          {"sets", Chart::array({root_set("root", roots)})},
          {"caption", ""}};
}

}  // namespace rightmost::detail
