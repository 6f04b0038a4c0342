// The lines that end a run and head a report.

#include <fmt/core.h>

#include "plugin/access.hpp"

namespace rightmost {
namespace {

using detail::Index;

std::string counts_line(const Summary& run) {
  return fmt::format(
      "{} point{} by {} in {:.3g} s: {} verified, {} converged, {} failed; {} repaired{}\n",
      run.points, run.points == 1 ? "" : "s", run.method, run.seconds, run.verified, run.converged,
      run.failed, run.repaired, run.resumed > 0 ? fmt::format(", {} resumed", run.resumed) : "");
}

std::string stability_line(const Map& map) {
  const Statistics& statistics = map.summary().statistics;
  // A root on the axis comes out a rounding error to either side of it.
  constexpr double kRounding = 1e-13;
  const double typical = statistics.quantiles[statistics.quantiles.size() / 2].value;
  Index stable = 0;
  Index marginal = 0;
  for (const auto& [real, imag, residual, status] : map.points()) {
    if (status == Status::failed) continue;
    // For a root at the origin, only the other points give a scale.
    const double scale =
        std::max(std::isfinite(imag) ? imag : 0, std::isfinite(typical) ? std::abs(typical) : 0);
    if (std::abs(real) <= kRounding * scale) {
      ++marginal;
    } else if (real < 0) {
      ++stable;
    }
  }
  const Index all = map.summary().points;
  if (all == 1)
    return marginal > 0 ? "on the stability boundary\n" : (stable > 0 ? "stable\n" : "unstable\n");
  // Rounding down keeps 100% for a map that is stable throughout.
  const Index permille = 1000 * stable / all;
  return fmt::format("stable at {} of {} points ({:g}%){}\n", stable, all,
                     static_cast<double>(permille) / 10,
                     marginal > 0 ? fmt::format(", and on the boundary at {}", marginal) : "");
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
