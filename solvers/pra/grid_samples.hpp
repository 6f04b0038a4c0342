#pragma once

#include "solvers/pra/projection.hpp"
#include "solvers/pra/samples.hpp"

namespace rightmost::detail {

/// The paper's choice: every point of a grid is a sample in every iteration.
class GridSamples final : public Samples {
 public:
  GridSamples(std::vector<Index> points, const Projection& projection)
      : Samples(points), points_(std::move(points)), projection_(projection) {}

  void solve_reduced_problems(const Execution& execution) override;
  [[nodiscard]] bool are_whole_grid() const override { return true; }

 private:
  std::vector<Index> points_;
  Projection projection_;
};

}  // namespace rightmost::detail
