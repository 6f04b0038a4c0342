#pragma once

#include <optional>
#include <span>

#include "solvers/pra/ritz_pairs.hpp"
#include "solvers/pra/search_space.hpp"
#include "solvers/sparse_problem.hpp"

namespace rightmost::detail {

/// The eigenvectors of a large problem for eigenvalues that are already known, by residual inverse
/// iteration in a space that all points share. Use it under lock_trilinos().
class EigenvectorSpace {
 public:
  EigenvectorSpace(Problem problem, const Communicator& row_ranks);

  /// Grows the space until it holds the eigenvector, as far as the eigenvalue's accuracy allows.
  RitzPair find(std::span<const double> values, Complex value);
  [[nodiscard]] const SearchSpace& space() const { return space_; }
  /// Changes whenever the space does.
  [[nodiscard]] Index revision() const { return revision_; }

 private:
  void add(const MultiVector& right_hand_sides);
  void factor(std::span<const double> values, Complex value, double distance);

  Problem problem_;
  SparseProblem sparse_;
  SearchSpace space_;
  std::optional<ShiftedInverse> inverse_;
  Index revision_ = 0;
};

}  // namespace rightmost::detail
