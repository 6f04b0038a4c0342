#include "solvers/large/sparse/sparse_reduction.hpp"

#include "solvers/forms/moduli.hpp"
#include "solvers/large/definiteness.hpp"
#include "solvers/large/eigenbasis.hpp"
#include "solvers/large/sparse/sparse_form.hpp"

namespace rightmost::detail {
namespace {

/// Of a sample: for a product of the factorization, an entry of a factor or a term, and a state.
constexpr double kMillisecondsForProduct = 4e-6;
constexpr double kMillisecondsForEntry = 3e-5;
constexpr double kMillisecondsForState = 2e-4;

std::vector<SparseReduction::Integral> integrals_of(std::span<const SparseReduction::Part> parts) {
  const int size = parts[0].term.matrix.size;
  std::vector<int> entries(size, 0);
  std::vector<double> masses(size, 0);
  std::vector<SparseReduction::Integral> found;
  for (const auto& part : parts) {
    for (const auto& [row, column, value] : part.term.matrix.entries) {
      ++entries[row];
      if (part.term.derivative && row == column) masses[row] = value.size();
      if (!part.term.derivative && part.term.shape == 0 && row != column)
        found.push_back({row, column, value.size()});
    }
  }
  std::erase_if(found, [&](const auto& integral) { return entries[integral.state] != 2; });
  for (auto& integral : found) integral.rate /= masses[integral.state];
  return found;
}

}  // namespace

std::unique_ptr<SparseReduction> SparseReduction::make(const LargeModel& model,
                                                       double most_milliseconds) {
  if (!model.has_symmetric_mass || kMillisecondsForState * model.size() > most_milliseconds)
    return nullptr;
  auto pattern = FactorPattern::analyse(model.terms, most_milliseconds / kMillisecondsForProduct);
  if (!pattern) return nullptr;
  auto result = std::make_unique<SparseReduction>();
  result->pattern = std::move(*pattern);
  for (const BallTerm& term : model.terms) {
    Part& part = result->parts.emplace_back(Part{term,
                                                 {},
                                                 term.matrix.norm_bound(),
                                                 term.matrix.skew_part().norm_bound(),
                                                 term.matrix.radius_bound()});
    for (auto& [row, column, value] : part.term.matrix.entries) {
      row = result->pattern.place[row];
      column = result->pattern.place[column];
      part.slots.push_back(result->pattern.slot(row, column));
    }
  }
  const BallMatrix mass = model.mass();
  if (result->samples_per_millisecond() * most_milliseconds < 1) return nullptr;
  const std::optional<double> floor = eigenvalue_floor(mass);
  if (!floor) return nullptr;
  result->mass_floor = *floor;
  result->integrals = integrals_of(result->parts);
  // That is about right for a diffusion in the plane, and too low does no harm.
  result->slow_rate = model.undelayed().norm_bound() / mass.norm_bound() / model.size();
  result->lowest_frequency = result->slow_rate / 2;
  return result;
}

std::vector<SparseReduction::Part> SparseReduction::parts_at(double frequency) const {
  // Position, velocity and acceleration.
  constexpr int kLongestChain = 2;
  Vector units = Vector::Ones(pattern.size());
  for (int round = 0; round < kLongestChain; ++round) {
    const Vector before = units;
    for (const auto& [state, of, rate] : integrals)
      units[state] = std::max(before[of] * rate / frequency, 1.0);
  }
  units = powers_of_two(units);
  std::vector<Part> scaled = parts;
  for (Part& part : scaled) {
    part.term.matrix.scale(units.cwiseInverse(), units);
    part.norm = part.term.matrix.norm_bound();
    part.skew_norm = kInfinity;
    part.radius = part.term.matrix.radius_bound();
  }
  return scaled;
}

void SparseReduction::find_modes(const LargeModel& model) {
  BallMatrix frozen{model.size(), {}};
  for (const BallTerm& term : model.terms) {
    if (!term.derivative) frozen.add(model.centre.shapes[term.shape], term.matrix);
  }
  const auto modes = std::make_shared<Eigensystem>();
  decompose_cancellably(model.size(), [modes, frozen, mass = model.mass()] {
    *modes = eigenbasis(frozen.dense(), mass.dense());
  });
  if (modes->values.size() == 0) return;
  // Rounding splits a rigid-body mode by less than this share of the fastest.
  constexpr double kSplitZero = 1e-6;
  const Eigen::ArrayXd rates = modes->values.cwiseAbs();
  if (rates.maxCoeff() > 0)
    lowest_frequency = (rates > kSplitZero * rates.maxCoeff()).select(rates, kInfinity).minCoeff();
  const Matrix left = left_inverse(model.mass().times(modes->vectors));
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const Matrix images = model.terms[k].matrix.times(modes->vectors);
    const auto entry = [&](Index i, Index j) { return left.row(i).dot(images.col(j)); };
    std::vector<Complex> diagonal;
    for (Index j = 0; j < images.cols(); ++j) {
      if (modes->values[j].imag() == 0) diagonal.emplace_back(entry(j, j));
      if (modes->values[j].imag() > 0)
        diagonal.emplace_back((entry(j, j) + entry(j + 1, j + 1)) / 2,
                              (entry(j, j + 1) - entry(j + 1, j)) / 2);
    }
    parts[k].in_modes = Eigen::Map<ComplexVector>(diagonal.data(), std::ssize(diagonal));
  }
}

std::unique_ptr<ReducedForm> SparseReduction::make_form() const {
  return std::make_unique<SparseForm>(*this);
}

double SparseReduction::samples_per_millisecond() const {
  Index entries = 2 * pattern.fill();
  for (const Part& part : parts) entries += std::ssize(part.slots);
  return 1 / (kMillisecondsForProduct * pattern.products +
              kMillisecondsForEntry * static_cast<double>(entries) +
              kMillisecondsForState * static_cast<double>(pattern.size()));
}

}  // namespace rightmost::detail
