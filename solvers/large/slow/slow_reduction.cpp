#include "solvers/large/slow/slow_reduction.hpp"

#include <fmt/core.h>

#include "solvers/forms/moduli.hpp"
#include "solvers/large/slow/slow_form.hpp"
#include "solvers/threads.hpp"

namespace rightmost::detail {

SlowReduction::SlowReduction(const LargeModel& model, SlowSpace space) : space_(std::move(space)) {
  // A term that takes no more than this from the energy of the fast modes needs no sharper bound.
  constexpr double kHarmlessShare = 0.1;
  const BallMatrix undelayed = model.undelayed();
  const BallMatrix mass = model.mass();
  std::vector<const BallMatrix*> matrices;
  const auto add = [&](const BallMatrix& matrix, int shape, int delay) {
    matrices.push_back(&matrix);
    Part& part = parts_.emplace_back();
    part.shape = shape;
    part.delay = delay;
    part.reference = shape != 0 && delay == 0 ? model.centre.shapes[shape].mid : 0;
  };
  add(undelayed, 0, 0);
  for (const BallTerm& term : model.terms) {
    if (!term.derivative && (term.shape != 0 || term.delay != 0))
      add(term.matrix, term.shape, term.delay);
  }
  add(mass, 0, 0);
  for_each_task(std::ssize(parts_), [&](Index k) {
    Part& part = parts_[k];
    project(*matrices[k], part);
    if (part.shape == 0 && part.delay == 0) return;
    const Ball range = model.range.shapes[part.shape];
    const double largest = std::abs(range.mid - part.reference) + range.radius;
    // A design variable has no range.
    const double likely = is_one_value(range, 0) ? std::max(range.size(), 1.0) : largest;
    part.fast_share = space_.fast_share(*matrices[k], part.delay == 0, kHarmlessShare / likely);
  });
}

void SlowReduction::project(const BallMatrix& matrix, Part& part) const {
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(matrix.entries.size());
  for (const auto& [row, column, value] : matrix.entries)
    triplets.emplace_back(row, column, value.mid);
  part.matrix.resize(matrix.size, matrix.size);
  part.matrix.setFromTriplets(triplets.begin(), triplets.end());
  part.norm = matrix.norm_bound();
  part.doubt = matrix.radius_bound() + product_error(matrix.longest_row()) * part.norm;

  const Matrix& modes = space_.modes();
  const Enclosure images = enclosed_product(matrix, modes);
  part.slow.mid = modes.transpose() * images.mid;
  part.slow.radius = Matrix(modes.cwiseAbs()).transpose() *
                     Matrix(images.radius + product_error(matrix.size) * images.mid.cwiseAbs());
  part.slow.radius.rowwise() += space_.skewness() * part.slow.bound().colwise().norm();
  part.to_fast = space_.dual_norms(images);
  part.from_fast = space_.dual_norms(enclosed_product(matrix.transposed(), modes));
  part.from_fast.array() += space_.skewness() * part.from_fast.norm();
}

bool SlowReduction::may_gain_by_more_modes(const Coefficients& range) const {
  // Nine times the modes take a bounded term down by about that, or by its square.
  constexpr double kHopelessLoss = 30;
  double lost = 0;
  for (const Part& part : parts_) {
    const Ball shape = range.shapes[part.shape];
    lost += (std::abs(shape.mid - part.reference) + shape.radius) * part.fast_share;
  }
  return lost < kHopelessLoss;
}

std::unique_ptr<ReducedForm> SlowReduction::make_form() const {
  return std::make_unique<SlowForm>(*this);
}

std::string SlowReduction::describe() const {
  return fmt::format("{} slow modes, with the fast ones bounded by inertia", space_.modes().cols());
}

}  // namespace rightmost::detail
