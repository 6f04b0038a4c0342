#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "models/communicator.hpp"
#include "models/expression.hpp"
#include "models/parameter_set.hpp"
#include "models/sparse_matrix.hpp"

namespace rightmost::detail {

/// coefficient exp(-s delay), times s if `derivative`.
Complex term_weight(double coefficient, double delay, bool derivative, Complex s);

/// One summand c(w) exp(-s delay(w)) A of the characteristic matrix, times s if `derivative`.
struct Term {
  SparseMatrix matrix;
  Expression coefficient{1.0};
  Expression delay;
  bool derivative = false;
  /// Where the user wrote the coefficient and the delay, for messages.
  std::string place;
  std::string delay_place;
  /// The relative error of the entries, where they are rounded products.
  double matrix_error = 0;
  /// Whether it is the difference between entries as written and as rounded in another term.
  bool is_correction = false;

  /// The scalar that multiplies `matrix` at these parameter values and this s.
  [[nodiscard]] Complex weight(std::span<const double> values, Complex s) const;
};

/// A root that is known beforehand. One with an imaginary part stands for its conjugate too.
struct KnownRoot {
  Expression real;
  Expression imag = {};
  /// Whether it is such a root at some points only.
  bool by_chance = false;
};

enum class ModelKind { delay, quasipolynomial, matrix };

/// The eigenvalue problem T(w, s) x = 0, where T is the sum of the terms. The mass matrix E is
/// among them as -s E, so that A x = s E x is the case without delays.
struct Model {
  ModelKind kind = ModelKind::delay;
  int size = 0;
  std::vector<Term> terms;
  std::string place;
  /// Set if the matrices hold only this rank's rows.
  std::optional<RowRange> own_rows = std::nullopt;
  /// What must be added to `terms` to give the model as written. Only bounds take note of it.
  std::vector<Term> corrections = {};
  /// Roots of T that the model as written does not have, once for each copy. Rewriting adds them.
  std::vector<KnownRoot> added_roots = {};

  [[nodiscard]] RowRange stored_rows() const { return own_rows.value_or(RowRange{0, size}); }
  /// The same model with no terms.
  [[nodiscard]] Model blank() const { return {kind, size, {}, place, own_rows, {}, added_roots}; }
  void add_identity_mass();
  /// Moves the corrections among `terms` to their own list.
  void set_corrections_apart();
  /// Whether the terms with s in front are just -s I.
  [[nodiscard]] bool has_identity_mass() const;
  [[nodiscard]] bool has_delayed_derivative() const;
};

/// The model with the fixed parameters folded in and vanishing terms dropped.
Model bind_fixed(const Model& model, const ParameterSet& parameters);

/// The same model with one term for each distinct shape of coefficient and delay: the affine
/// form, sum of f_i(w) A_i, with as few f_i as the expressions reveal.
Model gather_terms(const Model& model);

/// The model with every matrix transposed. It must hold all its rows.
Model transposed(Model model);

/// T(w, s) as a real matrix: of the model's size for real s, else its real equivalent.
SparseMatrix characteristic_matrix(const Model& model, std::span<const double> values, Complex s);

}  // namespace rightmost::detail
