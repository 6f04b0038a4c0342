#pragma once

#include <span>
#include <vector>

#include "models/model.hpp"
#include "models/tpetra/operator.hpp"

namespace rightmost::detail {

/// T(w, s) = sum of g_i(w, s) A_i with each A_i an operator on Tpetra vectors, and g_i as in Term.
/// Without delays this is the paper's A(w) = sum of f_i(w) A_i, minus s times the mass matrix.
struct AffineFamily {
  struct Member {
    /// Null stands for the identity.
    OperatorPtr op;
    Expression coefficient;
    Expression delay;
    bool derivative = false;
  };

  Layout layout;
  std::vector<Member> members;

  [[nodiscard]] Index count() const { return std::ssize(members); }
  /// The g_i.
  [[nodiscard]] ComplexVector weights(std::span<const double> values, Complex s) const;
  /// Whether the only member with s in front is -s I.
  [[nodiscard]] bool has_identity_mass() const;
  /// The sum of weights[i] A_i as one operator.
  [[nodiscard]] OperatorPtr combination(const Vector& weights) const;
};

AffineFamily make_family(const Model& model, const Communicator& communicator);

}  // namespace rightmost::detail
