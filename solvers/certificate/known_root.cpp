#include "solvers/certificate/known_root.hpp"

#include "solvers/linear/preconditioners.hpp"
#include "solvers/roots/null_vectors.hpp"

namespace rightmost::detail {
namespace {

/// T x, T' x, and the moduli of the terms of the first added up.
struct Images {
  Images(const Model& model, std::span<const double> parameters, Complex s, const ComplexVector& x)
      : value(ComplexVector::Zero(x.size())), slope(value), sizes(Vector::Zero(x.size())) {
    for (const Term& term : model.terms) {
      const double delay = term.delay(parameters);
      const Complex weight = term.weight(parameters, s);
      const Complex derivative =
          (term.derivative ? term_weight(term.coefficient(parameters), delay, false, s) : 0) -
          delay * weight;
      for (const auto& [row, column, entry] : term.matrix.entries) {
        const Complex part = entry * x[column];
        value[row] += times(weight, part);
        slope[row] += times(derivative, part);
        sizes[row] += modulus(weight) * modulus(part);
      }
    }
  }

  ComplexVector value, slope;
  Vector sizes;
};

}  // namespace

bool KnownRootTest::is_root(const Model& model, std::span<const double> parameters, Complex value,
                            double size) {
  if (last_.size() == model.size && last_.norm() > 0) {
    const Images images(model, parameters, value, last_);
    if ((images.value.cwiseAbs().array() <= kBackwardErrorOfKnownRoot * images.sizes.array()).all())
      return true;
  }
  try {
    const auto [right, left] = sparse_null_vectors(model, parameters, value);
    // What is left of a zero would never pass the test above.
    last_ = (right.cwiseAbs().array() < kBackwardErrorOfKnownRoot).select(0, right);
    const Images images(model, parameters, value, right);
    const double missed = modulus(left.cwiseProduct(images.value).sum());
    return missed <= kBackwardErrorOfKnownRoot * left.cwiseAbs().dot(images.sizes) ||
           missed <= 16 * kEpsilon * size * modulus(left.cwiseProduct(images.slope).sum());
  } catch (const SingularMatrix&) {
    return true;
  }
}

}  // namespace rightmost::detail
