#pragma once

#include <nlohmann/json.hpp>

#include "plugin/access.hpp"
#include "rightmost/evaluator.hpp"

/// The data of each chart, as the scripts in page/ take it. Null means that it does not apply.
namespace rightmost::detail {

using Chart = nlohmann::json;

inline const char* quantity_of(const MapData& map) {
  return map.shows_stability ? "spectral abscissa" : "real part";
}

/// Over the swept parameters.
Chart grid_chart(const MapData& map);
/// Between the points of two swept ranges. It does the proofs.
Chart proof_chart(const MapData& map);
/// Over uncertain parameters or scattered points.
Chart scatter_chart(const MapData& map);
Chart histogram_chart(const MapData& map);

Chart convergence_chart(const Summary& summary);
Chart residual_chart(const MapData& map);
Chart progress_chart(const Optimum& optimum);
Chart spectrum_chart(const Optimum& optimum);
Chart spectrum_chart(const std::vector<CharacteristicRoot>& roots, double right_of);

}  // namespace rightmost::detail
