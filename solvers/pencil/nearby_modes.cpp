#include "solvers/pencil/nearby_modes.hpp"

#include <algorithm>

#include "solvers/linear/preconditioners.hpp"
#include "solvers/pencil/arnoldi.hpp"

namespace rightmost::detail {
namespace {

using RitzValues = std::vector<InvertedArnoldi::RitzValue>;

constexpr Index kStepsBetweenTests = 4;
constexpr Index kMostSteps = 6 * kStepsBetweenTests;

/// Residuals relative to the inverted eigenvalue.
struct Accuracy {
  double of_nearest;
  double of_neighbours;
};
/// A neighbour must be known well enough to say whether it leads. Left vectors serve only
/// estimates.
constexpr Accuracy kRightAccuracy{1e-12, 1e-7};
constexpr Accuracy kLeftAccuracy{1e-5, 1e-3};

/// Stops once the nearest value and half of the neighbours are accurate.
RitzValues converge(InvertedArnoldi& arnoldi, Accuracy accuracy, std::size_t neighbours) {
  while (true) {
    const bool can_go_on = arnoldi.advance(kStepsBetweenTests);
    RitzValues values = arnoldi.ritz_values(1 + neighbours);
    if (!can_go_on || values.empty()) return values;
    const auto end =
        values.begin() + std::min<Index>(std::ssize(values), 1 + Index(neighbours / 2));
    if (values[0].residual <= accuracy.of_nearest &&
        std::all_of(values.begin(), end,
                    [&](const auto& value) { return value.residual <= accuracy.of_neighbours; }))
      return values;
  }
}

/// |A| |x|.
Vector magnitudes(const SparseMatrix& matrix, const Vector& sizes) {
  Vector y = Vector::Zero(sizes.size());
  for (const auto& [row, column, value] : matrix.entries) y[row] += std::abs(value) * sizes[column];
  return y;
}

void measure(const SparsePencil& pencil, double tolerance, PencilMode& mode) {
  // No residual falls much below this times the norm of the matrix.
  constexpr double kRoundingFloor = 100 * kEpsilon;
  const auto terms = [&](const Vector& sizes) -> Vector {
    return magnitudes(pencil.state, sizes) + modulus(mode.value) * magnitudes(pencil.mass, sizes);
  };
  const ComplexVector weighed = times(pencil.mass, mode.right);
  const ComplexVector rest = times(pencil.state, mode.right) - mode.value * weighed;
  const double floor = kRoundingFloor * terms(Vector::Ones(pencil.size())).maxCoeff();
  const double norm = rest.norm();
  mode.residual = norm == 0 ? 0 : norm / (modulus(mode.value) * weighed.norm() + floor / tolerance);
  const Vector perturbation = rest.cwiseAbs() + kEpsilon * terms(mode.right.cwiseAbs());
  mode.error =
      mode.left.cwiseAbs().dot(perturbation) / modulus(mode.left.cwiseProduct(weighed).sum());
}

/// Complex arithmetic leaves a real eigenvalue an imaginary part of the size of its error.
void fold_upwards(PencilMode& mode, double noise) {
  if (std::abs(mode.value.imag()) <= 100 * noise) mode.value.imag(0);
  if (mode.value.imag() >= 0) return;
  mode.value = std::conj(mode.value);
  mode.right = mode.right.conjugate();
  mode.left = mode.left.conjugate();
}

/// Without a converged mode, `closer` is set to a better shift.
NearbyModes modes_at(const SparsePencil& pencil, const PencilMode& guess, Complex shift,
                     double tolerance, std::size_t neighbours, Complex& closer) {
  // Left and right Ritz values that differ by more than this share belong to different modes.
  constexpr double kSameRitzValue = 1e-2;
  const ComplexLu lu(pencil.shifted(shift));
  InvertedArnoldi right(pencil, lu, InvertedArnoldi::Side::right, guess.right, kMostSteps);
  const RitzValues rights = converge(right, kRightAccuracy, neighbours);
  if (rights.empty()) return {};
  // Not all the way, since a shift on an eigenvalue would hide those beside it.
  closer = shift + 0.95 / rights[0].inverted;
  // In a stiff problem, the residual of the pencil says little of a slow eigenvalue.
  if (rights[0].residual >
      std::max(kRightAccuracy.of_nearest, 1e-2 * tolerance * modulus(shift * rights[0].inverted)))
    return {};
  InvertedArnoldi left(pencil, lu, InvertedArnoldi::Side::left, guess.left, kMostSteps);
  const RitzValues lefts = converge(left, kLeftAccuracy, neighbours);
  if (lefts.empty()) return {};

  NearbyModes found{shift, {}};
  for (const auto& ritz : rights) {
    const auto gap = [&](const auto& other) {
      return modulus(other.inverted / ritz.inverted - 1.0);
    };
    const auto& partner = *std::min_element(
        lefts.begin(), lefts.end(), [&](const auto& a, const auto& b) { return gap(a) < gap(b); });
    const double distance = 1 / modulus(ritz.inverted);
    // Rounding is relative to the largest inverted value.
    const double lost = kEpsilon * modulus(rights[0].inverted) * distance;
    const double unsettled = (ritz.residual + lost) * distance;
    PencilMode mode{shift + 1.0 / ritz.inverted, right.ritz_vector(ritz), left.ritz_vector(partner),
                    kInfinity, unsettled};
    if (found.modes.empty()) {
      mode.right = right.purified(mode.right);
      measure(pencil, tolerance, mode);
      if (!(mode.residual <= tolerance)) return {};
    } else if (!(ritz.residual + lost <= kRightAccuracy.of_neighbours) ||
               gap(partner) > kSameRitzValue) {
      break;
    }
    fold_upwards(mode, unsettled + std::min(mode.error, tolerance * modulus(mode.value)));
    found.modes.push_back(std::move(mode));
    found.radius = distance;
  }
  return found;
}

}  // namespace

NearbyModes modes_near(const SparsePencil& pencil, const PencilMode& guess, double offset,
                       double tolerance, std::size_t neighbours) {
  constexpr int kMostShifts = 4;
  Complex shift = guess.value + offset;
  for (int attempt = 0; attempt < kMostShifts; ++attempt) {
    Complex closer = shift + 7 * offset;
    try {
      NearbyModes found = modes_at(pencil, guess, shift, tolerance, neighbours, closer);
      if (!found.modes.empty()) return found;
    } catch (const SingularMatrix&) {
      // The next shift is further away.
    }
    shift = closer;
  }
  return {};
}

}  // namespace rightmost::detail
