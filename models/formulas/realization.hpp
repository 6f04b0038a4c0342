#pragma once

#include <vector>

#include "models/formulas/hidden_modes.hpp"
#include "models/formulas/linear_system.hpp"

namespace rightmost::detail {

/// Turns a square matrix of products into linear equations with the same determinant. Each factor
/// but the last of a product gets a signal for its output, so nothing is multiplied out.
class Realization {
 public:
  explicit Realization(int size) : size_(size) {}

  /// Adds the product, or its negative, to an entry of the matrix.
  void add(int row, int column, const Factors& product, bool negated = false);
  /// If a coefficient is complex, this is the real equivalent, which has the conjugate roots too.
  [[nodiscard]] LinearSystem system(const std::vector<HiddenMode>& hidden) const;

 private:
  struct Entry {
    int row;
    int column;
    Factor::Summand summand;
  };
  struct Output {
    std::shared_ptr<const Factor> factor;
    int input;
    int signal;
  };

  int output_of(const std::shared_ptr<const Factor>& factor, int input);

  int size_;
  std::vector<Entry> entries_;
  std::vector<Output> outputs_;
};

}  // namespace rightmost::detail
