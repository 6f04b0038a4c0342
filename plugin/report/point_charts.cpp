// The charts that show single points.

#include <fmt/core.h>

#include <algorithm>
#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <cfloat>
#include <set>
#include <tuple>

#include "plugin/report/charts.hpp"

namespace rightmost::detail {
namespace {

/// Beyond these, a page gets slow to open.
constexpr double kMostCells = 1.2e6;
constexpr Index kMostMarks = 8000;

template <class Value>
std::string base64_of(const std::vector<Value>& values) {
  namespace iterators = boost::archive::iterators;
  using Encoder = iterators::base64_from_binary<iterators::transform_width<const char*, 6, 8>>;
  const auto* bytes = reinterpret_cast<const char*>(values.data());
  return {Encoder(bytes), Encoder(bytes + values.size() * sizeof(Value))};
}

/// Keeps the sign of a value that single precision cannot hold.
float to_single(double value) {
  if (value == 0 || !std::isfinite(value)) return static_cast<float>(value);
  return static_cast<float>(
      std::copysign(std::clamp<double>(std::abs(value), FLT_MIN, FLT_MAX), value));
}

/// Of points that share a place on a chart, the one with the greatest of these is shown.
std::tuple<bool, Label, double> badness(const MapData& map, Index point) {
  const PointResult& result = map.state.points[point];
  if (result.status == Status::failed) return {true, Label::unproven, 0};
  return {false, map.label(point), result.real};
}

Chart with_results(Chart chart, const MapData& map, const std::vector<Index>& points) {
  std::vector<float> real;
  std::vector<float> imag;
  std::vector<Status> status;
  std::vector<Label> labels;
  for (const Index point : points) {
    const PointResult& result = map.state.points[point];
    real.push_back(to_single(result.status == Status::failed ? kNaN : result.real));
    imag.push_back(to_single(result.imag));
    status.push_back(result.status);
    labels.push_back(map.label(point));
  }
  chart.update({{"real", base64_of(real)},
                {"imag", base64_of(imag)},
                {"status", base64_of(status)},
                {"labels", base64_of(labels)},
                {"quantity", quantity_of(map)},
                {"stability", map.shows_stability}});
  return chart;
}

/// An axis as it is drawn: its distinct values in order, pooled in runs.
struct DrawnAxis {
  explicit DrawnAxis(const ParameterSet::Axis& of) : axis(&of) {
    if (!of.is_swept()) return;
    values = of.columns[0];
    std::sort(values.begin(), values.end());
    values.erase(std::unique(values.begin(), values.end()), values.end());
  }

  [[nodiscard]] Index cells() const {
    return std::max<Index>((std::ssize(values) + run - 1) / run, 1);
  }

  [[nodiscard]] Index cell_of(Index position) const {
    return (std::lower_bound(values.begin(), values.end(), axis->columns[0][position]) -
            values.begin()) /
           run;
  }

  [[nodiscard]] std::vector<double> centres() const {
    std::vector<double> result;
    for (Index first = 0; first < std::ssize(values); first += run)
      result.push_back(values[(first + std::min(first + run, std::ssize(values)) - 1) / 2]);
    return result;
  }

  /// Whether the middle value is nearer the middle of a logarithmic axis than of a linear one.
  [[nodiscard]] bool looks_logarithmic() const {
    const double low = values.front();
    const double high = values.back();
    if (values.size() < 3 || low <= 0 || high < 10 * low) return false;
    const double middle = values[values.size() / 2];
    const std::size_t position = values.size() / 2;
    const double share = static_cast<double>(position) / static_cast<double>(values.size() - 1);
    return std::abs(std::log(middle / low) / std::log(high / low) - share) <
           std::abs((middle - low) / (high - low) - share);
  }

  const ParameterSet::Axis* axis;
  std::vector<double> values;
  Index run = 1;
};

/// Returns the number of cells.
Index pool(std::vector<DrawnAxis>& axes) {
  // A curve needs far fewer cells than a picture.
  constexpr Index kLongestAxis = 20'000;
  while (true) {
    double cells = 1;
    for (const DrawnAxis& axis : axes) cells *= static_cast<double>(axis.cells());
    const auto longest =
        std::max_element(axes.begin(), axes.end(),
                         [](const auto& a, const auto& b) { return a.cells() < b.cells(); });
    if (axes.empty() || (cells <= kMostCells && longest->cells() <= kLongestAxis))
      return static_cast<Index>(cells);
    ++longest->run;
  }
}

std::string colours_of_heat_map(const MapData& map, const std::vector<Index>& shown) {
  std::set<Label> labels;
  for (const Index point : shown) {
    if (map.state.points[point].status != Status::failed) labels.insert(map.label(point));
  }
  if (!labels.contains(Label::unproven))
    return "Blue is stable and red is unstable; the line is the boundary between them.";
  return std::string(labels.size() > 1 ? "Plain blue is stable and plain red is unstable. " : "") +
         "Where it is hatched, stability is not proven: the colour is that of the eigenvalue "
         "found, and the dashed line is where that crosses the axis.";
}

}  // namespace

Chart grid_chart(const MapData& map) {
  std::vector<DrawnAxis> axes(map.parameters.axes().begin(), map.parameters.axes().end());
  const Index cells = pool(axes);
  if (cells == 1) return nullptr;

  const std::vector<PointResult>& points = map.state.points;
  std::vector<Index> shown(cells, -1);
  for (Index point = 0; point < std::ssize(points); ++point) {
    Index cell = 0;
    Index stride = std::ssize(points);
    for (const DrawnAxis& axis : axes) {
      stride /= axis.axis->size();
      cell = cell * axis.cells() + axis.cell_of(point / stride % axis.axis->size());
    }
    if (shown[cell] < 0 || badness(map, point) > badness(map, shown[cell])) shown[cell] = point;
  }

  Chart described = Chart::array();
  for (const DrawnAxis& axis : axes) {
    if (axis.cells() == 1) continue;
    described.push_back({{"name", map.parameters.names()[axis.axis->parameters[0]]},
                         {"values", axis.centres()},
                         {"log", axis.looks_logarithmic()}});
  }
  std::string caption =
      map.shows_stability && described.size() > 1 ? colours_of_heat_map(map, shown) : "";
  if (cells < std::ssize(points))
    caption += fmt::format(" Each place shows the worst of about {} points.",
                           (std::ssize(points) + cells - 1) / cells);
  return with_results({{"kind", "grid"},
                       {"title", map.shows_stability ? "Stability chart" : "Eigenvalue map"},
                       {"caption", caption},
                       {"axes", described}},
                      map, shown);
}

Chart scatter_chart(const MapData& map) {
  std::vector<int> parameters;
  for (const auto& axis : map.parameters.axes()) {
    if (!axis.is_swept())
      parameters.insert(parameters.end(), axis.parameters.begin(), axis.parameters.end());
  }
  if (parameters.empty()) return nullptr;

  // Of each run of points the first is shown, or a failed or undecided one, and the worst of all
  // besides.
  const std::vector<PointResult>& points = map.state.points;
  const Index run = ((std::ssize(points) + kMostMarks - 1) / kMostMarks) | 1;
  std::set<Index> chosen;
  for (Index point = 0, pick = 0; point < std::ssize(points); ++point) {
    const bool undecided =
        map.label(point) == Label::undecided && points[pick].status != Status::failed;
    if (point % run == 0 || points[point].status == Status::failed || undecided) pick = point;
    if (point % run == run - 1 || point + 1 == std::ssize(points)) chosen.insert(pick);
  }
  const double worst = map.state.summary.statistics.max;
  const auto found = std::find_if(points.begin(), points.end(),
                                  [&](const auto& point) { return point.real == worst; });
  if (found != points.end()) chosen.insert(found - points.begin());

  constexpr std::size_t kMostColumns = 32;
  parameters.resize(std::min(parameters.size(), kMostColumns));
  Chart axes = Chart::array();
  for (const int parameter : parameters)
    axes.push_back({{"name", map.parameters.names()[parameter]}, {"values", Chart::array()}});
  for (const Index point : chosen) {
    const std::vector<double> values = map.parameters.values_at(point);
    for (std::size_t i = 0; i < parameters.size(); ++i)
      axes[i]["values"].push_back(values[parameters[i]]);
  }
  const std::string caption = run == 1
                                  ? ""
                                  : fmt::format("{} of the {} points, with the worst among them.",
                                                chosen.size(), points.size());
  return with_results(
      {{"kind", "scatter"}, {"title", "Points"}, {"caption", caption}, {"axes", axes}}, map,
      {chosen.begin(), chosen.end()});
}

}  // namespace rightmost::detail
