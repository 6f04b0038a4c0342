#include "solvers/pra/compression.hpp"

#include <algorithm>
#include <optional>

#include "models/product_form.hpp"
#include "solvers/dense/lapack.hpp"
#include "solvers/dense/low_rank.hpp"
#include "solvers/pra/tensor_train.hpp"

namespace rightmost::detail {
namespace {

/// The axis that a factor varies along: -1 for none, and nothing for several.
std::optional<Index> axis_of(const Expression& factor, const ParameterSet& parameters) {
  Index found = -1;
  const std::vector<int> used = factor.parameters();
  for (Index axis = 0; axis < std::ssize(parameters.axes()); ++axis) {
    const auto& own = parameters.axes()[axis].parameters;
    if (std::find_first_of(own.begin(), own.end(), used.begin(), used.end()) == own.end()) continue;
    if (found >= 0) return std::nullopt;
    found = axis;
  }
  return found;
}

/// The train of the weights, if each is a product of functions of one axis. The weight of an
/// identity mass does not matter, since its image lies in the space.
std::optional<TensorTrain> separable_weights(const AffineFamily& family,
                                             const ParameterSet& parameters,
                                             const GridLevel& level) {
  if (!family.has_identity_mass()) return std::nullopt;
  std::vector<Matrix> factors;
  for (const auto& positions : level.positions) {
    factors.emplace_back(Matrix::Ones(family.count(), std::ssize(positions)));
  }
  std::vector<double> values = parameters.values_at(0);
  for (Index i = 0; i < family.count(); ++i) {
    const auto products = sum_of_products(family.members[i].coefficient);
    if (products.size() != 1 || !family.members[i].delay.is_zero()) return std::nullopt;
    factors[0].row(i) *= family.members[i].op ? products[0].scale : 0;
    for (const Expression& factor : products[0].factors) {
      const auto varying = axis_of(factor, parameters);
      if (!varying) return std::nullopt;
      const Index axis = std::max<Index>(*varying, 0);
      for (Index j = 0; j < factors[axis].cols(); ++j) {
        parameters.axes()[axis].write(level.positions[axis][j], values);
        factors[axis](i, j) *= factor(values);
      }
    }
  }
  std::reverse(factors.begin(), factors.end());
  return TensorTrain::separable(factors);
}

}  // namespace

Matrix leading_residuals(const ProjectedFamily& space, const FactoredImage& image,
                         double tolerance) {
  const Matrix& u = image.u;
  const Index dimension = space.dimension();
  const Index members = space.family().count();
  // S (I - V V^T) W_U, with the sketch S in place of long vectors.
  Matrix outside(space.images().rows(), members * u.cols());
  for (Index i = 0; i < members; ++i) {
    outside.middleCols(i * u.cols(), u.cols()) =
        (space.images().middleCols(i * dimension, dimension) - space.basis() * space.projected(i)) *
        u;
  }
  // S R = P Sigma Q^T, and the basis is R Q Sigma^-1.
  const Matrix parts = real_and_imaginary(image.w_z);
  const Matrix residuals = outside * parts;
  const auto [values, left] = left_singular(residuals);
  const Index rank = rank_for_error(values, tolerance * values.norm());
  const Matrix combinations = parts * (residuals.transpose() * left.leftCols(rank)) *
                              values.head(rank).cwiseAbs2().cwiseInverse().asDiagonal();
  Matrix directions(members * dimension, rank);
  for (Index i = 0; i < members; ++i)
    directions.middleRows(i * dimension, dimension) =
        u * combinations.middleRows(i * u.cols(), u.cols());
  return directions;
}

void align_phases(ComplexMatrix& vectors) {
  const ComplexVector reference = vectors.col(vectors.cols() / 2);
  for (auto column : vectors.colwise()) {
    const Complex overlap = column.dot(reference);
    if (overlap != 0.0) column *= overlap / modulus(overlap);
  }
}

FactoredImage compress_as_matrix(const ProjectedFamily& /*space*/, const RitzBlock& block) {
  // X = U Z
  const Matrix u = real_basis(block.vectors, block.eigenvector_tolerance);
  const ComplexMatrix z = multiply(u.transpose(), block.vectors);
  // W_Z stacks Z diag(g_i(w_1), g_i(w_2), ...)
  ComplexMatrix w_z(block.weights.rows() * z.rows(), z.cols());
  for (Index i = 0; i < block.weights.rows(); ++i)
    w_z.middleRows(i * z.rows(), z.rows()) = z * block.weights.row(i).asDiagonal();
  return {u, w_z, {}};
}

Compression train_compression(const AffineFamily& family, const ParameterSet& parameters,
                              const GridLevel& level) {
  std::vector<Index> modes;
  for (const auto& positions : level.positions) modes.insert(modes.begin(), std::ssize(positions));
  return [modes, known = separable_weights(family, parameters, level)](const ProjectedFamily& space,
                                                                       const RitzBlock& block) {
    // The basis, the train and the rounding each take a third of the squared error.
    const double eigenvector_tolerance = block.eigenvector_tolerance / std::sqrt(3.0);
    ComplexMatrix aligned = block.vectors;
    align_phases(aligned);
    const Matrix u = real_basis(aligned, eigenvector_tolerance);
    const TensorTrain z =
        TensorTrain::decompose(multiply(u.transpose(), aligned), modes, eigenvector_tolerance);
    TensorTrain weighted = z.hadamard(
        known ? *known : TensorTrain::decompose(block.weights, modes, eigenvector_tolerance));
    // In the rounding, each member must count as much as it does in the residual.
    constexpr double kInvertible = 1e-100;
    const Vector norms =
        space.member_norms().cwiseMax(kInvertible).transpose().replicate(u.cols(), 1).reshaped();
    weighted.multiply_front(norms.asDiagonal());
    weighted.round(eigenvector_tolerance);
    const ComplexMatrix factor = norms.cwiseInverse().asDiagonal() * weighted.column_factor();
    return FactoredImage{u, factor, z.ranks()};
  };
}

}  // namespace rightmost::detail
