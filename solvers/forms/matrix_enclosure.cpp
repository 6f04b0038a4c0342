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

DiscBounds disc_bounds(const UncertainSystem& system, Complex s, double radius) {
  const Index n = system.size();
  const Matrix zero = Matrix::Zero(n, n);
  DiscBounds bounds{zero, zero, zero, zero};
  auto& [value_error, slope_error, slope, curvature] = bounds;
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
  return bounds;
}

/// `residual` bounds T(s) times the vectors; if it is null, that product is computed.
std::optional<double> radius_for(const LocalMatrix& local, const NullBasis& basis,
                                 const Vector* residual) {
  const auto& [vectors, places] = basis;
  const auto all = Eigen::seqN(0, vectors.rows());
  const auto each = Eigen::seqN(0, vectors.cols());
  ComplexMatrix bordered = local.value;
  bordered(all, places) = local.slope * vectors;
  const ComplexMatrix left = DenseLu<Complex>(bordered.transpose()).invert().transpose();
  ComplexMatrix defect = left * bordered;
  defect.diagonal().array() -= 1;
  const Matrix left_sizes = moduli(left);
  const Matrix vector_sizes = moduli(vectors);
  Matrix known =
      residual != nullptr ? Matrix(left_sizes * *residual) : moduli(left * (local.value * vectors));
  const auto offset_for = [&](const DiscBounds& bounds) -> Matrix {
    if (residual != nullptr) return known;
    return known + left_sizes * (bounds.value_error * vector_sizes);
  };

  const Matrix least_offset = residual != nullptr ? known : offset_for(local.bounds(0));
  double radius = 1.5 * least_offset(places, each).rowwise().sum().maxCoeff() + kUnderflow;
  for (int tries = 0; tries < 2 && std::isfinite(radius); ++tries, radius *= 8) {
    const DiscBounds within = local.bounds(radius);
    Matrix change = within.value_error + radius * within.slope;
    change(all, places) = (within.slope_error + radius / 2 * within.curvature) * vector_sizes;
    Matrix sizes = moduli(defect) + left_sizes * change;
    sizes(all, places) += offset_for(within) / radius;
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

}  // namespace

LocalMatrix local_matrix(const UncertainSystem& system, Complex s) {
  LocalMatrix local{{}, {}, [&system, s](double radius) { return disc_bounds(system, s, radius); }};
  system.centre.evaluate(s, local.value);
  system.centre.differentiate(s, local.slope);
  return local;
}

std::optional<double> enclosing_radius(const LocalMatrix& local, int multiplicity,
                                       const ComplexMatrix& inverse) {
  if (multiplicity > inverse.rows() || !inverse.allFinite()) return std::nullopt;
  return radius_for(local, dominant_columns(inverse, multiplicity), nullptr);
}

std::optional<double> enclosing_radius(const LocalMatrix& local, const ComplexVector& vector,
                                       const Vector& residual) {
  // Replacing a column by T v multiplies the determinant by that entry of v, which need not be 1.
  Index place = 0;
  const double largest = vector.cwiseAbs().maxCoeff(&place);
  if (!(largest > 0) || !vector.allFinite()) return std::nullopt;
  return radius_for(local, {vector, {place}}, &residual);
}

}  // namespace rightmost::detail
