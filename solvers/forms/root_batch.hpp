#pragma once

#include <span>

#include "solvers/forms/ball_program.hpp"
#include "solvers/forms/characteristic_function.hpp"

namespace rightmost::detail {

/// Newton's method for the simple roots of one form, at many points at once. An object serves one
/// thread.
class RootBatch {
 public:
  virtual ~RootBatch() = default;

  /// Each start is taken at every point. A real one stays real.
  void follow(const PointValues& points, std::span<const Complex> starts,
              int lanes = widest_lanes()) {
    program_.evaluate(points, balls_, lanes);
    roots_.reshape(kRowsOfRoot * std::ssize(starts), points.points);
    iterate(points.points, starts, lanes);
  }
  /// Its centre is NaN if the root was lost, and its radius infinite unless it is proven.
  [[nodiscard]] Disc disc(Index point, Index start) const {
    const auto entry = [&](Index row) { return roots_(kRowsOfRoot * start + row, point); };
    return {{entry(0), entry(1)}, entry(kRadiusRow), 1, entry(kResidualRow)};
  }
  /// The numbers that it holds for each point.
  [[nodiscard]] Index rows() const { return program_.rows(); }

 protected:
  /// Fills roots() from balls().
  virtual void iterate(Index points, std::span<const Complex> starts, int lanes) = 0;

  BallProgram& program() { return program_; }
  PointRows balls() { return balls_.rows(); }
  PointRows roots() { return roots_.rows(); }

 private:
  BallProgram program_;
  PointTable balls_;
  PointTable roots_;
};

}  // namespace rightmost::detail
