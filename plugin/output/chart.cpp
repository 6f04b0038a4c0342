#include "plugin/output/chart.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace rightmost::detail {
namespace {

constexpr double kLeft = 80;
constexpr double kTop = 15;
constexpr double kWidth = 600;
constexpr double kHeight = 380;

struct AxisLabels {
  std::string title;
  double first;
  double last;
};

std::string figure(const std::string& marks, const AxisLabels& x, const AxisLabels& y,
                   const std::string& caption) {
  const auto text = [](double at_x, double at_y, const char* anchor, const std::string& words) {
    return fmt::format(R"(<text x="{}" y="{}" text-anchor="{}">{}</text>)", at_x, at_y, anchor,
                       escaped_html(words));
  };
  const auto number = [](double value) { return fmt::format("{:.4g}", value); };
  const double below = kTop + kHeight + 18;
  return fmt::format(
      R"svg(<figure><svg viewBox="0 0 700 440" role="img" font-size="13"><g transform="translate({},{})">{}<rect width="{}" height="{}" fill="none" stroke="#444"/></g>{}{}{}{}{}{}</svg><figcaption>{}</figcaption></figure>)svg",
      kLeft, kTop, marks, kWidth, kHeight, text(kLeft, below, "start", number(x.first)),
      text(kLeft + kWidth, below, "end", number(x.last)),
      text(kLeft + kWidth / 2, below + 8, "middle", x.title),
      text(kLeft - 6, kTop + kHeight, "end", number(y.first)),
      text(kLeft - 6, kTop + 10, "end", number(y.last)),
      text(kLeft - 6, kTop + kHeight / 2, "end", y.title), caption);
}

std::string box(double x, double y, double width, double height, const std::string& colour) {
  return fmt::format(R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}"/>)", x,
                     y, width, height, colour);
}

/// Blue where stable and red where not, paler towards 0; grey where nothing is known.
std::string colour_of(double real, const Statistics& range) {
  if (std::isnan(real)) return "#777";
  const double strength = real == 0 ? 0 : real / (real > 0 ? range.max : range.min);
  return fmt::format("hsl({},75%,{:.0f}%)", real > 0 ? 8 : 212, 88 - 55 * strength);
}

/// The worst `real` in each of at most `most` cells along the first `count` axes, in ascending
/// order of their values; NaN if a point in the cell failed.
struct Cells {
  std::vector<Index> counts;
  std::vector<AxisLabels> labels;
  std::vector<double> worst;

  Cells(const MapData& map, std::size_t count, Index most) {
    std::vector<std::vector<Index>> cell_of;
    for (std::size_t a = 0; a < count; ++a) {
      const auto& axis = map.parameters.axes()[a];
      const std::vector<double>& values = axis.columns[0];
      std::vector<Index> order(values.size());
      std::iota(order.begin(), order.end(), 0);
      std::sort(order.begin(), order.end(),
                [&](Index i, Index j) { return values[i] < values[j]; });
      counts.push_back(std::min(axis.size(), most));
      labels.push_back({map.parameters.names()[axis.parameters[0]], values[order.front()],
                        values[order.back()]});
      cell_of.emplace_back(values.size());
      for (Index rank = 0; rank < axis.size(); ++rank)
        cell_of[a][order[rank]] = rank * counts[a] / axis.size();
    }
    worst.assign(count == 1 ? counts[0] : counts[0] * counts[1], -kInfinity);
    for (Index point = 0; point < map.parameters.size(); ++point) {
      Index cell = 0;
      Index stride = map.parameters.size();
      for (std::size_t a = 0; a < count; ++a) {
        stride /= std::ssize(cell_of[a]);
        cell = cell * counts[a] + cell_of[a][point / stride % std::ssize(cell_of[a])];
      }
      const PointResult& result = map.state.points[point];
      worst[cell] = result.status == Status::failed ? kNaN : std::max(worst[cell], result.real);
    }
  }
};

std::string curve(const MapData& map) {
  const Statistics& range = map.state.summary.statistics;
  const Cells cells(map, 1, 600);
  const auto height_of = [&](double real) {
    return range.max > range.min ? kHeight * (range.max - real) / (range.max - range.min)
                                 : kHeight / 2;
  };
  std::string marks = range.min < 0 && range.max > 0 ? box(0, height_of(0), kWidth, 1, "#444") : "";
  for (Index i = 0; i < cells.counts[0]; ++i) {
    const double real = cells.worst[i];
    const double x = kWidth * (static_cast<double>(i) + 0.5) / static_cast<double>(cells.counts[0]);
    marks += std::isnan(real)
                 ? box(x - 0.5, 0, 1, kHeight, "#777")
                 : box(x - 2, height_of(real) - 2, 4, 4, real > 0 ? "#c8321a" : "#1a62b8");
  }
  return figure(marks, cells.labels[0], {"real", range.min, range.max},
                "Blue is stable, red unstable, and a grey line a failed point. The points are "
                "evenly spaced.");
}

std::string colour_map(const MapData& map) {
  const Statistics& range = map.state.summary.statistics;
  const Cells cells(map, 2, 120);
  const double width = kWidth / static_cast<double>(cells.counts[0]);
  const double height = kHeight / static_cast<double>(cells.counts[1]);
  std::string marks = R"(<g shape-rendering="crispEdges">)";
  for (Index i = 0; i < cells.counts[0]; ++i) {
    for (Index j = 0; j < cells.counts[1]; ++j) {
      marks +=
          box(static_cast<double>(i) * width, kHeight - static_cast<double>(j + 1) * height,
              width + 0.1, height + 0.1, colour_of(cells.worst[i * cells.counts[1] + j], range));
    }
  }
  return figure(
      marks + "</g>", cells.labels[0], cells.labels[1],
      fmt::format("Blue is stable, red unstable and grey failed; darker is further from 0, within "
                  "{:.4g} to {:.4g}. "
                  "A cell shows the worst of its points, over any further parameters too.",
                  range.min, range.max));
}

std::string histogram(const MapData& map) {
  constexpr Index kBins = 40;
  const Statistics& range = map.state.summary.statistics;
  const double bin = (range.max - range.min) / kBins;
  std::vector<double> counts(kBins, 0);
  for (const PointResult& point : map.state.points) {
    if (point.status != Status::failed)
      ++counts[bin > 0 ? std::min(kBins - 1, static_cast<Index>((point.real - range.min) / bin))
                       : 0];
  }
  const double most = *std::max_element(counts.begin(), counts.end());
  std::string marks;
  for (Index i = 0; i < kBins; ++i) {
    const auto position = static_cast<double>(i);
    const double height = kHeight * counts[i] / most;
    marks += box(position * kWidth / kBins, kHeight - height, kWidth / kBins - 1, height,
                 range.min + (position + 1) * bin > 0 ? "#c8321a" : "#1a62b8");
  }
  return figure(marks, {"real", range.min, range.max}, {"points", 0, most},
                "Red bins reach into the unstable half plane.");
}

}  // namespace

std::string chart_of(const MapData& map) {
  const auto& axes = map.parameters.axes();
  if (map.parameters.size() == 1 || std::isnan(map.state.summary.statistics.min)) return "";
  if (!axes[0].path.empty()) return histogram(map);
  return axes.size() > 1 && axes[1].path.empty() ? colour_map(map) : curve(map);
}

std::string escaped_html(const std::string& text) {
  std::string result;
  for (const char letter : text) {
    const bool special = letter == '<' || letter == '>' || letter == '&' || letter == '"';
    result += special ? fmt::format("&#{};", static_cast<int>(letter)) : std::string(1, letter);
  }
  return result;
}

}  // namespace rightmost::detail
