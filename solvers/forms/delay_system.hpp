#pragma once

#include <span>
#include <vector>

#include "models/dense.hpp"
#include "models/model.hpp"

namespace rightmost::detail {

/// The coefficient and the delay of each term of a model at one parameter point.
struct TermValues {
  std::vector<double> coefficients;
  std::vector<double> delays;

  void evaluate(const Model& model, std::span<const double> parameters);
};

/// A small delay system at one point: T(s) = sum of exp(-s delay) (state + s rate) over its taps.
class DelaySystem {
 public:
  struct Tap {
    double delay = 0;
    Matrix state;
    /// Empty if zero, except in the first tap.
    Matrix rate;
  };

  DelaySystem() = default;
  explicit DelaySystem(Index size);
  DelaySystem(const Model& model, const TermValues& values);

  /// The matrix to which a term with this delay is added.
  Matrix& slot(double delay, bool derivative);

  [[nodiscard]] Index size() const { return taps.front().state.rows(); }
  [[nodiscard]] double longest_delay() const;
  void evaluate(Complex s, ComplexMatrix& result) const;
  /// T'(s).
  void differentiate(Complex s, ComplexMatrix& result) const;

  /// Their delays are distinct, and the first is 0.
  std::vector<Tap> taps;
};

DelaySystem system_at(const Model& model, std::span<const double> parameters);

}  // namespace rightmost::detail
