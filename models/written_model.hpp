#pragma once

#include <span>
#include <vector>

#include "models/interval.hpp"
#include "models/model.hpp"

namespace rightmost::detail {

/// A model in affine form with nothing rounded: T(w, s) is the sum over its terms of
/// scale shape(w) exp(-s delay(w)) matrix, times s if `derivative`. Bounds are proven for this.
struct WrittenModel {
  struct Term {
    /// A constant, and an enclosure of it.
    Expression scale;
    Ball scale_ball;
    int shape = 0;
    int delay = 0;
    bool derivative = false;
    SparseMatrix matrix;
    /// As in detail::Term.
    double matrix_error = 0;
    /// How far each entry of a block may be off; see decouple().
    double entry_error = 0;

    /// An enclosure of `scale` times an entry of the matrix.
    [[nodiscard]] Ball scaled(double entry) const;
  };

  /// From a model that has not been bound or balanced, with its corrections among its terms.
  /// `entry_errors` is empty, or has one for each term.
  explicit WrittenModel(const Model& model, std::span<const double> entry_errors = {});

  [[nodiscard]] bool has_identity_mass() const;

  ModelKind kind = ModelKind::delay;
  int size = 0;
  /// Each distinct, and the first is 1.
  std::vector<Expression> shapes;
  /// Each distinct, and the first is 0.
  std::vector<Expression> delays;
  std::vector<Term> terms;
};

/// The ranges of all parameters: a cell, or a point up to the rounding of its values.
using ParameterBox = std::vector<Interval>;
void box_at(std::span<const double> values, ParameterBox& box);
/// The smallest that holds all points.
ParameterBox box_of(const ParameterSet& parameters);

/// Enclosures of the shapes and delays of a model over a box.
struct Coefficients {
  std::vector<Ball> shapes;
  std::vector<Ball> delays;

  /// Says whether all are finite.
  bool evaluate(const WrittenModel& model, const ParameterBox& box);
};

/// The model with its corrections among its terms, and without terms or entries that are zero.
Model with_corrections(Model model);

}  // namespace rightmost::detail
