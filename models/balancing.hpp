#pragma once

#include <span>
#include <vector>

#include "models/model.hpp"

namespace rightmost::detail {

/// The logarithms of a diagonal D for which D^-1 A D has entries of equal size on both sides of the
/// diagonal, along a spanning tree of `sizes`. Empty if that would raise the norm.
///
/// A chain with a drift, such as convection or a platoon, is far from normal by a factor that grows
/// exponentially with its length. Balancing row by row, as LAPACK does, does not see that.
std::vector<double> symmetrizing_logs(SparseMatrix sizes);

/// The same for a model at these parameter values; empty unless it matters, and harms no term.
std::vector<double> balancing_logs(const Model& model, std::span<const double> values);

/// Every matrix A becomes D^-1 A D, which keeps the eigenvalues.
Model balanced(Model model, std::span<const double> logs);

}  // namespace rightmost::detail
