#include "solvers/forms/matrix_enclosure.hpp"

#include <vector>

#include "solvers/dense/lapack.hpp"
#include "solvers/forms/characteristic_function.hpp"
#include "solvers/forms/moduli.hpp"

namespace rightmost::detail {
namespace {

/// Near null vectors, whose rows `places` form the identity.
struct NullBasis {
  ComplexMatrix vectors;
  std::vector<Index> places;
};

/// The leading columns of an inverse, by elimination with complete pivoting.
NullBasis dominant_columns(ComplexMatrix inverse, int count) {
  NullBasis basis{ComplexMatrix(inverse.rows(), count), {}};
  for (int k = 0; k < count; ++k) {
    Index row = 0;
    Index column = 0;
    moduli(inverse).maxCoeff(&row, &column);
    const ComplexVector vector = inverse.col(column) / inverse(row, column);
    basis.vectors.leftCols(k) -= vector * basis.vectors.row(row).head(k).eval();
    basis.vectors.col(k) = vector;
    basis.places.push_back(row);
    if (k + 1 == count) break;
    inverse -= vector * inverse.row(row).eval();
    for (const Index place : basis.places) inverse.row(place).setZero();
  }
  for (int k = 0; k < count; ++k) basis.vectors.row(basis.places[k]).setUnit(k);
  return basis;
}

/// Bounds, entry by entry and for all members, in a disc around s.
struct DiscBounds {
  DiscBounds(const UncertainSystem& system, Complex s, double radius) {
    const Index n = system.size();
    value_error = slope_error = slope = curvature = Matrix::Zero(n, n);
    const double outer = modulus(s) + radius;
    // Forming T and T', and multiplying them by the null vectors and by an inverse.
    const double level = product_error(std::ssize(system.errors)) + 2 * product_error(n);
    for (std::size_t k = 0; k < system.errors.size(); ++k) {
      const auto& [delay, state, rate] = system.centre.taps[k];
      const auto& error = system.errors[k];
      const double longest = delay + error.delay;
      const double weight = system.weight_bound(k, s.real() - radius);
      const double share = level + outer * (error.delay + 2 * kEpsilon * delay);
      Matrix doubt = weight * (error.state + share * state.cwiseAbs());
      Matrix size = weight * (error.state + state.cwiseAbs());
      if (rate.size() > 0) {
        const Matrix rate_doubt = weight * (error.rate + share * rate.cwiseAbs());
        const Matrix rate_size = weight * (error.rate + rate.cwiseAbs());
        doubt += outer * rate_doubt;
        size += outer * rate_size;
        slope_error += rate_doubt;
        slope += rate_size;
        curvature += 2 * longest * rate_size;
      }
      value_error += doubt;
      slope_error += longest * doubt + error.delay * size;
      slope += longest * size;
      curvature += longest * longest * size;
    }
  }

  /// Of T(s) and T'(s) as computed.
  Matrix value_error, slope_error;
  /// Of T' and T'' in the disc.
  Matrix slope, curvature;
};

}  // namespace

std::optional<double> enclosing_radius(const UncertainSystem& system, Complex s, int multiplicity,
                                       const ComplexMatrix& inverse) {
  const auto all = Eigen::seqN(0, system.size());
  const auto each = Eigen::seqN(0, multiplicity);
  if (multiplicity > system.size() || !inverse.allFinite()) return std::nullopt;
  const auto [vectors, places] = dominant_columns(inverse, multiplicity);
  ComplexMatrix value;
  ComplexMatrix slope;
  system.centre.evaluate(s, value);
  system.centre.differentiate(s, slope);
  ComplexMatrix bordered = value;
  bordered(all, places) = slope * vectors;
  const ComplexMatrix left = DenseLu<Complex>(bordered.transpose()).invert().transpose();
  ComplexMatrix defect = left * bordered;
  defect.diagonal().array() -= 1;
  const Matrix left_sizes = moduli(left);
  const Matrix vector_sizes = moduli(vectors);
  const Matrix residual = moduli(left * (value * vectors));

  const DiscBounds at_centre(system, s, 0);
  const Matrix offset = residual + left_sizes * (at_centre.value_error * vector_sizes);
  double radius = 1.5 * offset(places, each).rowwise().sum().maxCoeff() + kUnderflow;
  for (int tries = 0; tries < 2 && std::isfinite(radius); ++tries, radius *= 8) {
    const DiscBounds within(system, s, radius);
    Matrix change = at_centre.value_error + radius * within.slope;
    change(all, places) = (at_centre.slope_error + radius / 2 * within.curvature) * vector_sizes;
    Matrix sizes = moduli(defect) + left_sizes * change;
    sizes(all, places) += offset / radius;
    // The other unknowns are measured in units of their own errors, or the test would lose them.
    Vector units = sizes(all, places).rowwise().sum().array() + kUnderflow;
    units(places).setOnes();
    for (int round = 0; round < 3; ++round) {
      Vector image = sizes * units * (1 + product_error(sizes.rows()));
      if ((image.array() < units.array()).all()) return radius;
      units = 2 * image.array() + kUnderflow;
      units(places).setOnes();
    }
    if (is_contraction(sizes)) return radius;
  }
  return std::nullopt;
}

}  // namespace rightmost::detail
