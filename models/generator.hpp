#pragma once

#include "models/affine_family.hpp"
#include "models/chebyshev.hpp"
#include "models/model.hpp"

namespace rightmost::detail {

/// The infinitesimal generator of a system with constant delays, collocated on a Chebyshev mesh.
/// A vector holds the history of the first state at all nodes, then that of the second, and so on.
/// The matrix is never formed: one differentiation block serves all states.
class Generator {
 public:
  /// Every delay of `model` must be constant. Without any delay the degree is 0.
  Generator(const Model& model, int degree, const Communicator& communicator);

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const ChebyshevMesh& mesh() const { return mesh_; }
  /// The generator minus s times its mass matrix. A coefficient that varies touches only the rows
  /// of the present, so its member has low rank.
  [[nodiscard]] const AffineFamily& family() const { return family_; }

 private:
  Model model_;
  ChebyshevMesh mesh_;
  AffineFamily family_;
};

/// The largest delay of a model whose delays are constant.
double longest_constant_delay(const Model& model);

}  // namespace rightmost::detail
