#include "solvers/large/modal/algebraic_states.hpp"

#include <algorithm>

#include "solvers/forms/moduli.hpp"

namespace rightmost::detail {
namespace {

/// For each line its new place, with the flagged ones first.
std::vector<int> places_with_first(const std::vector<bool>& flags) {
  std::vector<int> places;
  places.reserve(flags.size());
  int first = 0;
  auto other = static_cast<int>(std::count(flags.begin(), flags.end(), true));
  for (const bool flag : flags) places.push_back(flag ? first++ : other++);
  return places;
}

/// Brings the largest entry of each row and column of the algebraic block near 1.
void equilibrate(OpenPlant& plant) {
  constexpr int kRounds = 8;
  const Index size = plant.state.size;
  Vector rows = Vector::Ones(size);
  Vector columns = Vector::Ones(size);
  for (int round = 0; round < kRounds; ++round) {
    Vector in_rows = Vector::Zero(size);
    Vector in_columns = Vector::Zero(size);
    for (const auto& [row, column, value] : plant.state.entries) {
      if (row < plant.order || column < plant.order) continue;
      const double entry = rows[row] * value.size() * columns[column];
      in_rows[row] = std::max(in_rows[row], entry);
      in_columns[column] = std::max(in_columns[column], entry);
    }
    rows.array() *= powers_of_two(in_rows.array().rsqrt()).array();
    columns.array() *= powers_of_two(in_columns.array().rsqrt()).array();
  }
  plant.state.scale(rows, columns);
  plant.inputs = rows.asDiagonal() * plant.inputs;
  plant.outputs = columns.asDiagonal() * plant.outputs;
}

}  // namespace

bool set_algebraic_states_apart(OpenPlant& plant) {
  const int size = plant.state.size;
  std::vector<bool> rows(size, false);
  std::vector<bool> columns(size, false);
  for (const auto& entry : plant.mass.entries) rows[entry.row] = columns[entry.column] = true;
  plant.order = std::count(rows.begin(), rows.end(), true);
  if (plant.order == 0 || plant.order != std::count(columns.begin(), columns.end(), true))
    return false;
  if (plant.order == size) return true;
  const std::vector<int> row_places = places_with_first(rows);
  const std::vector<int> column_places = places_with_first(columns);
  for (BallMatrix* matrix : {&plant.state, &plant.mass, &plant.remainder}) {
    for (auto& entry : matrix->entries)
      entry = {row_places[entry.row], column_places[entry.column], entry.value};
  }
  plant.inputs(row_places, Eigen::seqN(0, plant.inputs.cols())) = Matrix(plant.inputs);
  plant.outputs(column_places, Eigen::seqN(0, plant.outputs.cols())) = Matrix(plant.outputs);
  equilibrate(plant);
  return std::ranges::all_of(plant.remainder.entries, [&](const BallMatrix::Entry& entry) {
    return entry.row < plant.order && entry.column < plant.order;
  });
}

AlgebraicStates::AlgebraicStates(const OpenPlant& plant) : plant_(&plant) {
  const auto order = static_cast<int>(plant.order);
  block_.size = plant.state.size - order;
  for (const auto& [row, column, value] : plant.state.entries) {
    if (row >= order && column >= order)
      block_.entries.push_back({row - order, column - order, value});
  }
  if (block_.size > 0) lu_ = shifted_lu(block_);
}

void AlgebraicStates::complete(Matrix& x, const Matrix& forcing, bool transposed) const {
  if (!lu_) return;
  const BallMatrix state = transposed ? plant_->state.transposed() : plant_->state;
  x.bottomRows(block_.size).setZero();
  // The second round takes out what the pivoting, and columns of unlike size, have left.
  for (int round = 0; round < 2; ++round) {
    Matrix residual = state.times(x);
    residual.rightCols(forcing.cols()) += forcing;
    x.bottomRows(block_.size) -= solve_real(*lu_, residual.bottomRows(block_.size), transposed);
  }
}

double AlgebraicStates::inverse_norm() const {
  // A standard normal number is smaller than this with a chance below 1 in 10, so all probes miss
  // the weakest direction with a chance below 1e-12.
  constexpr double kLeastShare = 0.125;
  constexpr Index kProbes = 12;
  if (!lu_) return 0;
  const Matrix probes = gaussian_matrix(block_.size, kProbes, 1);
  const Matrix solutions = solve_real(*lu_, probes);
  Enclosure residuals(block_.size, kProbes);
  LongSum sum(block_.size);
  for (Index j = 0; j < kProbes; ++j) {
    sum.add(block_, solutions.col(j), -1);
    sum.add(probes.col(j));
    sum.move_to(residuals, j);
  }
  const double room = kLeastShare - residuals.bound().colwise().norm().maxCoeff() * kRoundUp;
  if (!(room > 0) || !solutions.allFinite()) return kInfinity;
  return solutions.colwise().norm().maxCoeff() / room * kRoundUp;
}

}  // namespace rightmost::detail
