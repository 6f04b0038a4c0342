#pragma once

#include <optional>
#include <span>

#include "solvers/pra/search_space.hpp"
#include "solvers/pra/shift_invert.hpp"
#include "solvers/sparse_problem.hpp"

namespace rightmost::detail {

/// The eigenvectors of a large problem for eigenvalues that are already known, by shift-invert
/// PRA in a space that all points share. Use it under lock_trilinos().
class EigenvectorSpace {
 public:
  EigenvectorSpace(Problem problem, const Communicator& row_ranks);

  /// Grows the space until it holds the eigenvector, as far as the eigenvalue's accuracy allows.
  RitzPair find(std::span<const double> values, Complex value);
  [[nodiscard]] const SearchSpace& space() const { return space_; }
  /// Changes whenever the space does.
  [[nodiscard]] Index revision() const { return space_.revision(); }

 private:
  void start(std::span<const double> values, Complex value);

  Problem problem_;
  SparseProblem sparse_;
  SearchSpace space_;
  std::optional<ShiftInvert> shift_invert_;
};

}  // namespace rightmost::detail
