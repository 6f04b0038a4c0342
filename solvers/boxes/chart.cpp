#include "solvers/boxes/chart.hpp"

#include <algorithm>

#include "solvers/boxes/margin.hpp"

namespace rightmost::detail {
namespace {

/// The effort for the tiles, and that for the lines of each direction.
constexpr double kChartSeconds = 1;

std::vector<ProvenChart::Tile> prove_tiles(const BoxModel& model) {
  // Seven in each direction leave tiles of a few pixels.
  constexpr int kMostHalvings = 14;
  CellProver prover(model);
  prover.hold(0);
  std::vector<ProvenChart::Tile> tiles;
  std::vector<Cell> open{prover.fresh(model.whole())};
  Index left = model.cells_in(kChartSeconds);
  for (int halvings = 0; !open.empty(); ++halvings) {
    const bool is_last = halvings == kMostHalvings || left < 3 * std::ssize(open);
    for (Cell& cell : std::exchange(open, {})) {
      std::optional<Abscissa> answer;
      const Side side = left > 0 ? prover.judge(cell, 0, answer) : Side::unknown;
      left -= prover.take_cost();
      if (side != Side::unknown || is_last || left <= 0) {
        tiles.push_back({cell.sides, side});
        continue;
      }
      auto [first, second] = prover.halves(cell, halvings % 2);
      open.push_back(std::move(first));
      open.push_back(std::move(second));
    }
  }
  return tiles;
}

void add_boundary(const Plane& plane, std::size_t along, Index cells,
                  std::vector<ProvenChart::Crossing>& boundary) {
  // As many lines as lie two pixels apart, and the cells that one takes, usually and at most.
  constexpr Index kMostLines = 256;
  constexpr Index kUsualCells = 100;
  constexpr Index kMostCells = 1000;
  const Index lines = std::min(cells / kUsualCells, kMostLines);
  Problem finer = plane.problem;
  finer.parameters = finer.parameters.nominal();
  for (const ParameterRange& range : plane.ranges)
    finer.parameters.add_axis(
        {{range.parameter}, {spaced_values(range.low, range.high, lines, range.logarithmic)}, {}});
  const BoxModel model(finer, std::span(plane.ranges).subspan(along, 1));
  MarginSearch search(model, 0, kMostCells);
  search.run({1, {}, nullptr, nullptr});
  for (const Stretch& stretch : search.result({}).stretches) {
    for (const auto& [end, imag] :
         {std::pair(stretch.from, stretch.from_imag), std::pair(stretch.to, stretch.to_imag)}) {
      if (stretch.status == Status::failed || std::isnan(imag)) continue;
      boundary.push_back({{stretch.parameters[0], stretch.parameters[0]}, imag});
      boundary.back().point[along] = end;
    }
  }
}

}  // namespace

std::shared_ptr<const Plane> plane_of(const Problem& problem,
                                      std::span<const ParameterRange> ranges) {
  const auto& axes = problem.parameters.axes();
  const auto is_wide = [](const ParameterRange& range) { return range.low < range.high; };
  // A caller's function may be gone by the time that the chart is made.
  const auto is_opaque = [](const Term& term) {
    return calls_opaque(term.coefficient) || calls_opaque(term.delay);
  };
  if (!problem.options.verify || ranges.size() != 2 || axes.size() != 2 ||
      !std::ranges::all_of(axes, &ParameterSet::Axis::is_swept) ||
      !std::ranges::all_of(ranges, is_wide) || problem.model.size > kLargestCheapCount ||
      problem.model.own_rows || problem.target.kind != Target::Kind::rightmost ||
      std::ranges::any_of(problem.model.terms, is_opaque))
    return nullptr;
  return std::make_shared<const Plane>(Plane{problem, {ranges.begin(), ranges.end()}});
}

ProvenChart prove_chart(const Plane& plane) {
  const SerialBlas serial;
  const BoxModel model(plane.problem, plane.ranges);
  ProvenChart chart{prove_tiles(model), {}};
  const auto has = [&](Side side) {
    return std::ranges::count(chart.tiles, side, &ProvenChart::Tile::side) > 0;
  };
  for (std::size_t along = 0; along < 2 && has(Side::below) && has(Side::unknown); ++along)
    add_boundary(plane, along, model.cells_in(kChartSeconds), chart.boundary);
  return chart;
}

}  // namespace rightmost::detail
