// The lines that end a run and head a report.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "plugin/access.hpp"

namespace rightmost {
namespace {

using detail::Index;
using detail::Label;

std::string counts_line(const Summary& run) {
  return fmt::format(
      "{} point{} by {} in {:.3g} s: {} verified, {} converged, {} failed; {} repaired{}\n",
      run.points, run.points == 1 ? "" : "s", run.method, run.seconds, run.verified, run.converged,
      run.failed, run.repaired, run.resumed > 0 ? fmt::format(", {} resumed", run.resumed) : "");
}

std::string stability_of_point(const Map& map) {
  const Label label = detail::Access::data(map).label(0);
  const auto [lower, upper] = map.bounds()[0];
  if (label == Label::marginal) return "on the stability boundary\n";
  if (label == Label::undecided)
    return fmt::format("undecided: the abscissa is between {:.3g} and {:.3g}\n", lower, upper);
  if (label != Label::unproven) return fmt::format("{}\n", to_string(map.verdict(0)));
  return fmt::format("not proven; the eigenvalue found is {} the axis\n",
                     map.points()[0].real < 0 ? "left of" : "not left of");
}

std::string stability_line(const Map& map) {
  const Summary& run = map.summary();
  if (run.points == 1) return stability_of_point(map);
  Index unproven = 0;
  Index on_the_left = 0;
  Index undecided = 0;
  for (Index point = 0; point < run.points; ++point) {
    const PointResult& result = map.points()[point];
    const Label label = detail::Access::data(map).label(point);
    if (label == Label::undecided) {
      ++undecided;
    } else if (label == Label::unproven && result.status != Status::failed) {
      ++unproven;
      on_the_left += result.real < 0 ? 1 : 0;
    }
  }
  std::vector<std::string> parts;
  if (unproven == 0 || run.undecided < run.points) {
    // Rounding down keeps 100% for a map that is stable throughout.
    const Index permille = 1000 * run.stable / run.points;
    parts.push_back(fmt::format(
        "stable at {} of {} points ({:g}%){}", run.stable, run.points,
        static_cast<double>(permille) / 10,
        run.marginal > 0 ? fmt::format(", and on the boundary at {}", run.marginal) : ""));
  }
  if (undecided > 0) parts.push_back(fmt::format("undecided at {}", undecided));
  if (unproven > 0) {
    parts.push_back(
        fmt::format("not proven at {} points; at {} of those the eigenvalue found is left "
                    "of the axis",
                    unproven, on_the_left));
  }
  return fmt::format("{}\n", fmt::join(parts, "; "));
}

std::string point_line(const Map& map, const char* label, double real) {
  const auto& points = map.points();
  const auto found = std::find_if(points.begin(), points.end(), [&](const PointResult& point) {
    return point.status != Status::failed && point.real == real;
  });
  std::string line = fmt::format("{}real {:.6g}, imag {:.6g}", label, real + 0.0, found->imag);
  const std::vector<double> values = map.parameters(found - points.begin());
  for (std::size_t i = 0; i < values.size(); ++i)
    line +=
        fmt::format("{} {} = {:.6g}", i == 0 ? " at" : ",", map.parameter_names()[i], values[i]);
  return line + "\n";
}

}  // namespace

std::string Map::summary_text() const {
  const Summary& run = summary();
  std::string text = counts_line(run);
  if (run.failed == run.points) return text;
  const bool stability = data_->shows_stability;
  if (stability) text += stability_line(*this);
  if (run.points == 1) return text + point_line(*this, "", run.statistics.min);
  return text + point_line(*this, stability ? "best:  " : "least:    ", run.statistics.min) +
         point_line(*this, stability ? "worst: " : "greatest: ", run.statistics.max);
}

}  // namespace rightmost
