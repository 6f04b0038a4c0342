// The chart of what is proven between the points.

#include "plugin/report/charts.hpp"
#include "rightmost/error.hpp"
#include "solvers/boxes/chart.hpp"

namespace rightmost::detail {

Chart proof_chart(const MapData& map) {
  if (!map.plane) return nullptr;
  ProvenChart proven;
  try {
    proven = prove_chart(*map.plane);
  } catch (const InputError& error) {
    return {{"kind", "proof"}, {"title", "Between the points"}, {"caption", error.what()}};
  }
  Chart axes = Chart::array();
  for (const ParameterRange& range : map.plane->ranges) {
    axes.push_back({{"label", map.parameters.names()[range.parameter]},
                    {"range", {range.low, range.high}},
                    {"log", range.logarithmic && range.low > 0}});
  }
  Chart tiles = Chart::array();
  for (const auto& [sides, side] : proven.tiles) {
    const Label label = side == Side::unknown
                            ? Label::undecided
                            : (side == Side::below ? Label::stable : Label::unstable);
    tiles.push_back(
        {sides[0].low, sides[0].high, sides[1].low, sides[1].high, static_cast<int>(label)});
  }
  Chart boundary = Chart::array();
  for (const auto& [point, imag] : proven.boundary) boundary.push_back({point[0], point[1], imag});
  return {
      {"kind", "proof"},
      {"title", "Between the points"},
      {"caption",
       "Each blue cell is proven stable throughout, and each red one unstable; a yellow one is "
       "undecided. The dots lie on the exact boundary, coloured by the frequency that crosses."},
      {"axes", axes},
      {"tiles", tiles},
      {"boundary", boundary}};
}

}  // namespace rightmost::detail
