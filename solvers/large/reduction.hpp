#pragma once

#include <memory>
#include <string>

#include "models/written_model.hpp"
#include "solvers/forms/characteristic_function.hpp"

namespace rightmost::detail {

class RootBatch;

/// A function with the roots of a large model, whose values cost far less than its determinant.
class ReducedForm : public CharacteristicFunction {
 public:
  /// For a point or a cell. Says whether the form can serve there.
  virtual bool load(const Coefficients& coefficients) = 0;
  /// An estimate of the strong abscissa of the difference equation. Throws IllPosed.
  virtual double essential_abscissa() { return -kInfinity; }
  /// For points like the one loaded, until the next load; null if the form has no kernel.
  virtual RootBatch* batch(const WrittenModel& /*model*/) { return nullptr; }
};

/// What is worked out once of a large model, for all points and threads.
class Reduction {
 public:
  enum class Role {
    /// Its form finds the roots as cheaply as it proves them.
    proposes,
    /// A root of its form is only near one of the model until it has been enclosed.
    confirms,
    /// A count costs many factorizations, so it is made only where that is affordable.
    confirms_dearly
  };

  virtual ~Reduction() = default;

  [[nodiscard]] virtual Role role() const = 0;
  /// Whether a method on long vectors should give the roots first.
  [[nodiscard]] virtual bool needs_proposer() const { return role() != Role::proposes; }

  [[nodiscard]] virtual std::unique_ptr<ReducedForm> make_form() const = 0;
  /// For the plan, as in "counts on ...".
  [[nodiscard]] virtual std::string describe() const = 0;
  /// Whether the form serves a cell only if this shape has one value in it.
  [[nodiscard]] virtual bool needs_fixed(int /*shape*/) const { return false; }
};

}  // namespace rightmost::detail
