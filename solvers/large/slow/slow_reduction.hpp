#pragma once

#include <Eigen/SparseCore>

#include "solvers/large/reduction.hpp"
#include "solvers/large/slow/slow_space.hpp"

namespace rightmost::detail {

/// A dissipative model, such as a diffusion, on its slow modes. Any term may have full rank, since
/// the fast modes are only bounded: docs/verification.md, (L8).
class SlowReduction final : public Reduction {
 public:
  /// A matrix of the model, weighted by (shape - reference) exp(-s delay). The first is the whole
  /// undelayed matrix at the centre, and the last is the mass, weighted by -s.
  struct Part {
    int shape = 0;
    int delay = 0;
    double reference = 0;
    Eigen::SparseMatrix<double, Eigen::RowMajor> matrix;
    /// For 2-norms: of a member, and of its distance from a product with the midpoints.
    double norm = 0;
    double doubt = 0;
    Enclosure slow{0, 0};
    /// The dual norms of what it takes to each slow mode from the fast ones, and the other way.
    Vector from_fast, to_fast;
    double fast_share = 0;
  };

  SlowReduction(const LargeModel& model, SlowSpace space);

  [[nodiscard]] Role role() const override { return Role::confirms; }
  [[nodiscard]] std::unique_ptr<ReducedForm> make_form() const override;
  [[nodiscard]] std::string describe() const override;

  /// False if, over that range, a term is as strong as the energy on all scales.
  [[nodiscard]] bool may_gain_by_more_modes(const Coefficients& range) const;

  [[nodiscard]] const SlowSpace& space() const { return space_; }
  [[nodiscard]] const std::vector<Part>& parts() const { return parts_; }

 private:
  void project(const BallMatrix& matrix, Part& part) const;

  SlowSpace space_;
  std::vector<Part> parts_;
};

}  // namespace rightmost::detail
