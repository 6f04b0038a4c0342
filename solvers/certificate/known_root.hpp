#pragma once

#include <span>

#include "models/dense.hpp"
#include "models/model.hpp"

namespace rightmost::detail {

/// Data that were printed with 13 digits leave this much of a structural root, relative to them.
inline constexpr double kBackwardErrorOfKnownRoot = 1e-12;

/// Tests named values on the sparse matrices of one model, point after point.
class KnownRootTest {
 public:
  /// `size` is the modulus of the value plus a rate typical of the model.
  bool is_root(const Model& model, std::span<const double> parameters, Complex value, double size);

 private:
  /// A structural root mostly has the same null vector at all points, which spares a factorization.
  ComplexVector last_;
};

}  // namespace rightmost::detail
