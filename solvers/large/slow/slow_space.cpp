#include "solvers/large/slow/slow_space.hpp"

#include <algorithm>
#include <map>

#include "solvers/dense/lapack.hpp"
#include "solvers/forms/moduli.hpp"

namespace rightmost::detail {
namespace {

/// Estimates from a few steps of an iteration are moved by this share before they are proven.
constexpr double kAllowance = 0.1;
/// Of that allowance, this much is left for rounding.
constexpr double kRoundingShare = 0.1;

BallMatrix energy_at(double shift, const BallMatrix& mass, const BallMatrix& symmetric) {
  BallMatrix energy{mass.size, {}};
  energy.add({shift, 0}, mass);
  energy.add({-1, 0}, symmetric);
  energy.compress();
  return energy;
}

struct RitzModes {
  /// Ascending.
  Vector rates;
  Matrix vectors;
};

/// Subspace iteration for the least eigenvalues of H against E, with vectors orthonormal under E.
std::optional<RitzModes> slowest_modes(const BallMatrix& energy, const DefiniteSolver& solver,
                                       const BallMatrix& mass, Matrix vectors, int steps) {
  for (int step = 0; step < steps; ++step)
    vectors = orthonormal_factor(solver.solve(mass.times(vectors)));
  const auto root = cholesky(vectors.transpose() * mass.times(vectors));
  if (!root) return std::nullopt;
  vectors *= DenseLu<double>(*root).invert();
  const auto [values, rotation] =
      symmetric_eigensystem(-vectors.transpose() * energy.times(vectors));
  if (!values.allFinite()) return std::nullopt;
  return RitzModes{-values, vectors * rotation};
}

}  // namespace

SlowSpace::SlowSpace(BallMatrix energy, double shift, double mass_floor)
    : energy_(std::move(energy)), solver_(energy_), shift_(shift), mass_floor_(mass_floor) {}

std::optional<SlowSpace> SlowSpace::find(const LargeModel& model, Index count) {
  // From a millionth of the norm to beyond it.
  constexpr double kFirstShift = 1e-6;
  constexpr double kShiftGrowth = 5;
  constexpr int kMostShifts = 11;
  constexpr int kSteps = 4;
  const BallMatrix mass = model.mass();
  const std::optional<double> floor =
      model.has_symmetric_mass ? eigenvalue_floor(mass) : std::nullopt;
  if (!floor) return std::nullopt;
  const BallMatrix symmetric = model.undelayed().symmetric_part();
  double shift = kFirstShift * symmetric.norm_bound() / mass.norm_bound();
  SlowSpace space(energy_at(shift, mass, symmetric), shift, *floor);
  for (int tries = 0; tries < kMostShifts && !space.solver_.is_definite(); ++tries) {
    shift *= kShiftGrowth;
    space = SlowSpace(energy_at(shift, mass, symmetric), shift, *floor);
  }
  if (!space.solver_.is_definite()) return std::nullopt;
  auto ritz = slowest_modes(space.energy_, space.solver_, mass,
                            gaussian_matrix(mass.size, count + count / 2 + 3, 4), kSteps);
  if (!ritz) return std::nullopt;

  // Just right of the slowest mode, the energy tells slow from fast most sharply.
  const double room = kAllowance * (ritz->rates[count] - ritz->rates[0]);
  if (const double nearer = shift - ritz->rates[0] + room; room > 0) {
    SlowSpace moved(energy_at(nearer, mass, symmetric), nearer, *floor);
    if (moved.solver_.is_definite()) space = std::move(moved);
  }
  ritz = slowest_modes(space.energy_, space.solver_, mass, ritz->vectors, kSteps);
  if (!ritz || !is_positive_definite(space.energy_, kAllowance * ritz->rates[0] * *floor))
    return std::nullopt;
  space.modes_ = ritz->vectors.leftCols(count);
  space.weighted_ = enclosed_product(mass, space.modes_);
  space.modes_norm_ = space.modes_.norm();
  space.projection_error_ =
      space.weighted_.radius.norm() + product_error(mass.size) * space.weighted_.mid.norm();
  const double defect =
      (space.modes_.transpose() * space.weighted_.mid - Matrix::Identity(count, count)).norm() +
      space.modes_norm_ * space.projection_error_;
  space.skewness_ = 2 * defect;
  space.fast_rate_ = (1 - kAllowance) * ritz->rates[count];
  if (!(defect < 0.1) || !space.outweighs(1 / space.fast_rate_, -1, mass)) return std::nullopt;
  space.fast_rate_ /= kRoundUp;
  return space;
}

bool SlowSpace::outweighs(double factor, double sign, const BallMatrix& matrix) const {
  BallMatrix sum{matrix.size, {}};
  sum.add({factor, 0}, energy_);
  sum.add({sign, 0}, matrix);
  sum.compress();
  // A border of the size of the slow part of the matrix keeps the factors from growing.
  const double size = factor * fast_rate_ * mass_floor_;
  Enclosure border = weighted_;
  const Vector scales = powers_of_two(4 * size * weighted_.mid.colwise().norm().cwiseInverse());
  border.mid *= scales.asDiagonal();
  border.radius *= scales.asDiagonal();
  return is_positive_definite(sum, kRoundingShare * kAllowance * size, border);
}

Vector SlowSpace::dual_norms(const Enclosure& columns) const {
  const Matrix along = modes_.transpose() * columns.mid;
  const Matrix fast = columns.mid - weighted_.mid * along;
  const Matrix solutions = solver_.solve(fast);
  const Enclosure images = enclosed_product(energy_, solutions);
  const double level = product_error(energy_.size);
  const Matrix leftover = (fast - images.mid).cwiseAbs() + images.radius + columns.radius +
                          kEpsilon * columns.mid.cwiseAbs() +
                          (weighted_.radius + level * weighted_.mid.cwiseAbs()) * along.cwiseAbs();
  const Matrix energies =
      solutions.cwiseProduct(images.mid) +
      solutions.cwiseAbs().cwiseProduct(images.radius + level * images.mid.cwiseAbs());
  return (energies.colwise().sum().cwiseSqrt() + norm_per_energy() * leftover.colwise().norm()) *
         kRoundUp;
}

// As a sum over its rows, for a matrix that acts at a few places.
double SlowSpace::share_by_lines(const BallMatrix& matrix) const {
  constexpr std::size_t kMostLines = 16;
  std::map<int, Index> lines;
  for (const auto& entry : matrix.entries) {
    lines.try_emplace(entry.row, std::ssize(lines));
    if (lines.size() > kMostLines) return kInfinity;
  }
  Enclosure places(matrix.size, std::ssize(lines));
  Enclosure rows = places;
  for (const auto& [row, column, value] : matrix.entries) {
    places.mid(row, lines[row]) = 1;
    rows.mid(column, lines[row]) = value.mid;
    rows.radius(column, lines[row]) = value.radius;
  }
  return dual_norms(places).dot(dual_norms(rows)) * kRoundUp;
}

double SlowSpace::share_by_inertia(const BallMatrix& symmetric) const {
  constexpr int kPowerSteps = 16;
  Matrix x = gaussian_matrix(symmetric.size, 1, 5);
  double estimate = 0;
  for (int step = 0; step < kPowerSteps; ++step) {
    x -= modes_ * (weighted_.mid.transpose() * x).eval();
    estimate = std::sqrt(x.cwiseProduct(energy_.times(x)).sum());
    const Matrix image = symmetric.times(x / estimate);
    x = solver_.solve(image - weighted_.mid * (modes_.transpose() * image));
  }
  for (const double share : {(1 + kAllowance) * estimate, 2 * estimate}) {
    if (share > 0 && outweighs(share, 1, symmetric) && outweighs(share, -1, symmetric))
      return share;
  }
  return kInfinity;
}

double SlowSpace::fast_share(const BallMatrix& matrix, bool real_part, double enough) const {
  const double per_norm = norm_per_energy() * norm_per_energy();
  const BallMatrix symmetric = matrix.symmetric_part();
  const double skew = real_part ? 0 : per_norm * matrix.skew_part().norm_bound();
  double share = skew + per_norm * symmetric.norm_bound();
  if (share > enough) share = std::min(share, share_by_lines(matrix));
  if (share > enough) share = std::min(share, share_by_lines(matrix.transposed()));
  if (share > enough && skew < share / 2)
    share = std::min(share, skew + share_by_inertia(symmetric));
  return share * kRoundUp;
}

}  // namespace rightmost::detail
