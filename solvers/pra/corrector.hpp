#pragma once

#include <span>

#include "solvers/pra/ritz_pairs.hpp"

namespace rightmost::detail {

/// Turns residuals into new directions. This base class is plain PRA, which adds them as they are.
class Corrector {
 public:
  explicit Corrector(const AffineFamily& family) : family_(&family) {}
  virtual ~Corrector() = default;

  /// The first directions of an empty space, made for these parameter values.
  virtual MultiVector start(std::span<const double> /*values*/) {
    return MultiVector::random(family_->layout, 1, 1);
  }
  /// The directions that stay in the space through restarts.
  [[nodiscard]] virtual MultiVector kept() const { return {family_->layout, 0}; }

  /// Residuals are compressed and corrected by group.
  [[nodiscard]] virtual Index group_of(const ProjectedFamily& /*space*/,
                                       const RitzPair& /*pair*/) const {
    return 0;
  }
  virtual MultiVector correct(Index /*group*/, const MultiVector& residuals) { return residuals; }

  /// Whether a few iterations without progress mean that adapt() is due, and many that all is lost.
  [[nodiscard]] virtual bool converges_quickly() const { return false; }
  /// Whether adapt() pays even for a pair that converges, if slowly.
  [[nodiscard]] virtual bool adapts_cheaply() const { return false; }
  /// Prepares for a pair that is not getting on.
  virtual void adapt(const ProjectedFamily& /*space*/, std::span<const double> /*values*/,
                     const RitzPair& /*pair*/) {}
  /// Directions that would show a better eigenvalue close to the converged first of `pairs`; none
  /// if the way it was found leaves no such doubt.
  virtual MultiVector look_beyond(const ProjectedFamily& /*space*/,
                                  std::span<const double> /*values*/, const RitzPairs& /*pairs*/) {
    return {family_->layout, 0};
  }

 protected:
  [[nodiscard]] const AffineFamily& family() const { return *family_; }

 private:
  const AffineFamily* family_;
};

}  // namespace rightmost::detail
