#pragma once

#include <optional>
#include <vector>

#include "solvers/large/eigenbasis.hpp"

namespace rightmost::detail {

/// The matrices E^-1 A_k of a model with a constant and regular E.
struct PencilFamily {
  /// Throws SingularMatrix.
  PencilFamily(BallMatrix constant_mass, std::vector<BallMatrix> others);

  /// E^-1 A_k x, over about the norm of that matrix.
  [[nodiscard]] Matrix apply(std::size_t k, const Matrix& x) const;
  /// The A of a random combination of the matrices, the same every time.
  [[nodiscard]] BallMatrix combination() const;

  BallMatrix mass;
  std::vector<BallMatrix> matrices;
  std::vector<double> norms;
  ComplexLu mass_lu;
};

/// An orthonormal basis of the smallest subspace that holds `start` and that `images` maps into
/// itself; nothing if it has more than `most` dimensions. The maps must have norms near 1.
std::optional<Matrix> invariant_closure(const Vector& start, Index most,
                                        const std::function<Matrix(const Vector&)>& images);

/// Whether one eigenvector of the combination lies in a small common invariant subspace. It costs a
/// few sparse factorizations, and spares most models the dense decomposition.
bool seems_to_decouple(const PencilFamily& family, Index largest_block);

}  // namespace rightmost::detail
