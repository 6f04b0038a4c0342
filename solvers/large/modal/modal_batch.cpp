#include "solvers/large/modal/modal_batch.hpp"

#include <algorithm>
#include <utility>

namespace rightmost::detail {

ModalBatch::ModalBatch(const WrittenModel& model, std::span<const Channels::Gain> gains,
                       std::shared_ptr<const ModalReduction::Plant> plant)
    : plant_(std::move(plant)) {
  const auto rows_of = [&](const std::vector<Expression>& expressions) {
    std::vector<int> rows(expressions.size());
    std::ranges::transform(expressions, rows.begin(), [&](const Expression& expression) {
      return program().row_of(program().value_of(expression));
    });
    return rows;
  };
  const std::vector<int> shapes = rows_of(model.shapes);
  const std::vector<int> delays = rows_of(model.delays);
  for (const auto& [input, output, value, shape, delay] : gains)
    gains_.push_back({input, output, value.mid, shapes[shape], delays[delay]});
  const Matrix& offset = plant_->offset;
  for (Index input = 0; input < offset.rows(); ++input) {
    for (Index output = 0; output < offset.cols(); ++output) {
      if (offset(input, output) != 0)
        gains_.push_back({input, output, -offset(input, output), shapes[0], delays[0]});
    }
  }
  std::ranges::stable_sort(gains_, {}, &ModalKernel::Gain::delay_row);
}

void ModalBatch::iterate(Index points, std::span<const Complex> starts, int lanes) {
  const PlantModes& modes = plant_->transfer.modes();
  nearest_poles_.clear();
  for (const Complex start : starts) {
    Index nearest = 0;
    (modes.poles.array() - start).abs2().minCoeff(&nearest);
    nearest_poles_.push_back(modes.poles[nearest]);
  }
  ModalKernel kernel{.points = points,
                     .gains = gains_.data(),
                     .gain_count = std::ssize(gains_),
                     .inputs = modes.inputs.cols(),
                     .outputs = modes.outputs.cols(),
                     .modes = modes.poles.size(),
                     .poles = as_doubles(modes.poles.data()),
                     .residues = as_doubles(plant_->transfer.residues().data()),
                     .direct = modes.direct.data(),
                     .nearest_poles = as_doubles(nearest_poles_.data()),
                     .balls = balls(),
                     .starts = {as_doubles(starts.data()), std::ssize(starts)},
                     .scratch = {},
                     .roots = roots()};
  scratch_.reshape(kernel.scratch_rows(), points);
  kernel.scratch = scratch_.rows();
  run_on_this_thread(kernel, lanes);
}

}  // namespace rightmost::detail
