#pragma once

#include <Eigen/Core>

#include "models/scalar.hpp"

namespace rightmost::detail {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using ComplexMatrix = Eigen::MatrixXcd;
using ComplexVector = Eigen::VectorXcd;

}  // namespace rightmost::detail
