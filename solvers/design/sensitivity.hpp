#pragma once

#include <span>

#include "models/dense.hpp"
#include "solvers/certificate/root_finder.hpp"
#include "solvers/problem.hpp"

namespace rightmost::detail {

/// The derivatives of the real part of the wanted eigenvalue in the design variables.
struct Sensitivity {
  Vector gradient;
  /// If false, `gradient` belongs to the mean of a multiple root, or to one of several level roots.
  bool smooth = true;
};

/// The derivatives in s and in the design variables of the sum of g_i(w, s) moments[i], where the
/// g_i are the weights of `terms`: those of a Model or an AffineFamily.
struct WeightDerivatives {
  template <class Terms>
  WeightDerivatives(const Terms& terms, const ComplexVector& moments,
                    const ParameterSet& parameters, std::span<const double> values, Complex s)
      : in_design(ComplexVector::Zero(std::ssize(parameters.design()))) {
    for (Index i = 0; i < moments.size(); ++i) {
      const double coefficient = terms[i].coefficient(values);
      const double delay = terms[i].delay(values);
      const Complex delayed = moments[i] * std::exp(-s * delay);
      const Complex power = terms[i].derivative ? s : 1;
      in_s += coefficient * delayed * ((terms[i].derivative ? 1.0 : 0.0) - delay * power);
      for (Index j = 0; j < in_design.size(); ++j) {
        const int parameter = parameters.design()[j].parameter;
        in_design[j] += delayed * power *
                        (terms[i].coefficient.derivative(values, parameter) -
                         s * coefficient * terms[i].delay.derivative(values, parameter));
      }
    }
  }

  /// With moments left^T A_i right at a simple eigenvalue: the gradient of its real part.
  [[nodiscard]] Vector gradient() const { return (-in_design / in_s).real(); }

  Complex in_s;
  ComplexVector in_design;
};

/// For a delay system that `finder` serves, whose rightmost root is about `value`.
Sensitivity root_sensitivity(const Problem& problem, const PreparedModel& roots, RootFinder& finder,
                             std::span<const double> values, Complex value);

/// For a root that is known to be simple.
Sensitivity simple_sensitivity(const Problem& problem, std::span<const double> values,
                               Complex root);

/// For an eigenvalue of a small matrix problem.
Sensitivity dense_sensitivity(const Problem& problem, std::span<const double> values,
                              Complex value);

}  // namespace rightmost::detail
