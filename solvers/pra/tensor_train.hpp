#pragma once

#include <vector>

#include "models/dense.hpp"

namespace rightmost::detail {

/// A vector at each point of a tensor grid, as a tensor train: the vector at (i_1, ..., i_d) is
/// G_1(i_1) ... G_d(i_d). The first mode, that of the vector, is the left rank of the first core.
class TensorTrain {
 public:
  /// Each core has a row for each left rank and mode index, the rank running fastest.
  TensorTrain(std::vector<ComplexMatrix> cores, std::vector<Index> modes);

  /// TT-SVD of a matrix with a column for each point, the first mode running fastest, up to
  /// `tolerance` times its Frobenius norm.
  static TensorTrain decompose(const ComplexMatrix& columns, const std::vector<Index>& modes,
                               double tolerance);
  /// The vectors whose entry i is the product over the modes j of factors[j](i, i_j).
  static TensorTrain separable(const std::vector<Matrix>& factors);

  /// The vector at each point becomes the stack of its multiples by the entries of `weights` there.
  [[nodiscard]] TensorTrain hadamard(const TensorTrain& weights) const;
  /// Every vector is multiplied by `matrix`.
  void multiply_front(const Matrix& matrix);
  /// Lowers the ranks, with an error of at most `tolerance` times the Frobenius norm.
  void round(double tolerance);
  /// A narrow matrix with the same left singular vectors and values as full().
  [[nodiscard]] ComplexMatrix column_factor() const;

  [[nodiscard]] ComplexMatrix full() const;
  /// The left rank of each core.
  [[nodiscard]] std::vector<Index> ranks() const;

 private:
  [[nodiscard]] Index left_rank(std::size_t core) const {
    return cores_[core].rows() / modes_[core];
  }
  /// A core with a row for each left rank.
  [[nodiscard]] ComplexMatrix wide(std::size_t core) const;
  void set_wide(std::size_t core, const ComplexMatrix& wide);
  void orthogonalize_from_right();

  std::vector<ComplexMatrix> cores_;
  std::vector<Index> modes_;
};

}  // namespace rightmost::detail
