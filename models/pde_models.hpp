#pragma once

#include <string>

#include "models/model.hpp"

namespace rightmost::detail {

/// An expression, and where the user wrote it.
struct Coefficient {
  Expression value;
  std::string place;
};

/// c1 u_x + c2 u_y + d11 u_xx + 2 d12 u_xy + d22 u_yy on the unit square.
struct ConvectionDiffusion {
  int grid = 0;
  Coefficient c1, c2, d11, d22, d12;
};

/// u_t = diffusion (u_xx + u_yy) + reaction (sin x sin y)^2 u
///       + feedback (sin(x + y) + 1.31) u(t - delay) on the square of side pi.
struct DelayedDiffusion {
  int grid = 0;
  Coefficient diffusion, reaction, feedback, delay;
};

/// Central differences on `grid` x `grid` interior nodes, with zero boundary values. Given
/// `own_rows`, only those are built.
Model discretize(const ConvectionDiffusion& pde, const std::string& place,
                 std::optional<RowRange> own_rows = {});
Model discretize(const DelayedDiffusion& pde, const std::string& place,
                 std::optional<RowRange> own_rows = {});

}  // namespace rightmost::detail
