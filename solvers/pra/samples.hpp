#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "solvers/parallel.hpp"
#include "solvers/pra/ritz_pairs.hpp"

namespace rightmost::detail {

using PairList = std::vector<const RitzPair*>;

/// Their vectors as columns, with zeros for what the space has gained since.
ComplexMatrix side_by_side(const PairList& pairs, Index dimension);

/// The paper's samples: the points at which the subspace grows, with their Ritz pairs.
class Samples {
 public:
  virtual ~Samples() = default;

  /// Finds the pairs in the present subspace, and decides which need more work.
  virtual void solve_reduced_problems(const Execution& execution) = 0;
  /// Whether they are all points of a grid, with one pair each, of which none drops out.
  [[nodiscard]] virtual bool are_whole_grid() const { return false; }

  struct Stagnating {
    std::vector<double> values;
    const RitzPair* pair;
  };
  /// The pair that most needs a pole of its own, if any does. It is taken to get one.
  virtual std::optional<Stagnating> take_stagnating(bool /*pole_is_cheap*/) { return std::nullopt; }
  /// Offers converged samples to `probe`, each once for each eigenvalue, until it takes one.
  using Probe = std::function<bool(std::span<const double> values, const RitzPairs& pairs)>;
  virtual void probe_next(const Probe& /*probe*/) {}

  /// Whether no pair needs more work. Some may have been given up.
  [[nodiscard]] bool have_converged() const;
  [[nodiscard]] PairList unconverged_pairs() const;
  /// Real and imaginary parts of the wanted Ritz vectors, and of up to `guards` behind each.
  [[nodiscard]] Matrix wanted_vectors(Index dimension) const;
  [[nodiscard]] Matrix guard_vectors(Index dimension, Index guards) const;
  /// Follows the space to the basis V `kept`.
  void restrict_to(const Matrix& kept);

  [[nodiscard]] Iteration progress() const;
  /// Answers all points, as failed where they have not converged.
  void write(MapState& map) const;

 protected:
  struct Sample {
    Index point = 0;
    /// The wanted pair first.
    RitzPairs pairs = {};
    /// The pairs whose residuals the space should gain.
    std::vector<std::size_t> unconverged = {};
    bool converged = false;
  };

  explicit Samples(std::span<const Index> points);
  std::vector<Sample>& all() { return samples_; }

 private:
  [[nodiscard]] Matrix vectors_between(Index first, Index last, Index dimension) const;

  std::vector<Sample> samples_;
};

PointResult result_of(const RitzPair& pair, bool converged);

}  // namespace rightmost::detail
