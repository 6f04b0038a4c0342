#pragma once

#include <deque>
#include <vector>

#include "solvers/certificate/prepared_subsystem.hpp"
#include "solvers/problem.hpp"

namespace rightmost::detail {

/// What the forms of a model are wanted for.
enum class Purpose {
  /// The abscissa, which the methods can also give without a proof.
  map,
  /// The abscissa, or counts, whatever they cost.
  proof,
  /// All roots right of some line.
  list
};

/// A model split into subsystems, ready for proofs from any number of threads.
class PreparedModel {
 public:
  /// The model must be as it was read, neither bound nor balanced. For the target `leftmost`, the
  /// prepared model has the opposite roots. For a large model this takes seconds, and polls.
  explicit PreparedModel(const Problem& problem, Purpose purpose = Purpose::proof);

  [[nodiscard]] const std::deque<PreparedSubsystem>& subsystems() const { return subsystems_; }
  [[nodiscard]] const std::vector<Expression>& excluded() const { return excluded_; }
  [[nodiscard]] const std::vector<KnownRoot>& added_roots() const { return added_roots_; }
  [[nodiscard]] int largest_subsystem() const { return largest_; }
  [[nodiscard]] bool has_blocks() const { return has_blocks_; }
  /// Whether some subsystem has a reduced form of that role.
  [[nodiscard]] bool has_role(Reduction::Role role) const;

  /// Whether every subsystem has a form, and whether the dense one is affordable for all.
  [[nodiscard]] bool is_countable() const;
  [[nodiscard]] bool is_dense() const { return largest_ <= kLargestCountable; }
  /// Whether a proof at every point costs about as much as the map.
  [[nodiscard]] bool is_cheap_to_count() const;

 private:
  std::deque<PreparedSubsystem> subsystems_;
  std::vector<Expression> excluded_;
  std::vector<KnownRoot> added_roots_;
  int largest_ = 0;
  bool has_blocks_ = false;
};

}  // namespace rightmost::detail
