#pragma once

#include <algorithm>
#include <boost/align/aligned_allocator.hpp>
#include <span>
#include <vector>

#include "models/scalar.hpp"

namespace rightmost::detail {

/// The widest vector registers hold this many points. Rows are padded to a multiple of it.
inline constexpr Index kPack = 8;

/// The values of all parameters at some points, one point after another.
struct PointValues {
  std::span<const double> values;
  Index points = 0;

  [[nodiscard]] std::span<const double> at(Index point) const {
    const std::size_t length = values.size() / points;
    return values.subspan(point * length, length);
  }
};

/// Complex numbers as kernels read them.
inline const double* as_doubles(const Complex* numbers) {
  return reinterpret_cast<const double*>(numbers);
}

/// Numbers with a row for each quantity and a column for each point, so that neighbouring points
/// lie along the vector lanes. They are in the memory of the space that a kernel runs on.
struct PointRows {
  double* data = nullptr;
  Index stride = 0;
};

/// Host storage for PointRows. It only grows, so a sweep allocates once.
class PointTable {
 public:
  /// The entries are unspecified afterwards.
  void reshape(Index rows, Index points) {
    stride_ = (points + kPack - 1) / kPack * kPack;
    if (std::ssize(numbers_) < rows * stride_) numbers_.resize(rows * stride_);
  }
  void assign_zeros(Index rows, Index points) {
    reshape(rows, points);
    std::fill_n(numbers_.begin(), rows * stride_, 0.0);
  }
  /// The points and their padding.
  [[nodiscard]] Index columns() const { return stride_; }
  double& operator()(Index row, Index point) { return numbers_[row * stride_ + point]; }
  double operator()(Index row, Index point) const { return numbers_[row * stride_ + point]; }
  PointRows rows() { return {numbers_.data(), stride_}; }

 private:
  std::vector<double, boost::alignment::aligned_allocator<double, kPack * sizeof(double)>> numbers_;
  Index stride_ = 0;
};

}  // namespace rightmost::detail
