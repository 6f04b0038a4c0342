#pragma once

#include <memory>
#include <optional>
#include <span>

#include "models/dense.hpp"
#include "solvers/linear/supernodal/front_tree.hpp"

namespace rightmost::detail {

/// Multifrontal LU, on the host. Rows are scaled, and exchanged only among the pivots of one front.
/// That leaves the work to dense products, and lets matrices of one pattern share their analysis.
/// The libraries that pivot freely take several times as long, and serve where this does not.
template <class Scalar>
class FrontalLu {
 public:
  using Dense = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;
  using Column = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;

  /// For the entries at the tree's pattern, which add up where they meet. Nothing if a front has
  /// no stable pivot, as in a singular matrix or a saddle point. It polls.
  static std::optional<FrontalLu> factor(const std::shared_ptr<const FrontTree>& tree,
                                         std::span<const Scalar> entries);

  /// For all columns, on the threads of the run.
  void solve_in_place(Eigen::Ref<Dense> b) const;

 private:
  using Front = FrontTree::Front;
  using Block = Eigen::Map<Dense>;
  using Panel = Eigen::Map<const Dense>;

  FrontalLu() = default;
  bool eliminate(const Front& front, Block& block, Index stored);
  void substitute(Eigen::Ref<Dense> x) const;

  std::shared_ptr<const FrontTree> tree_;
  Vector row_scales_;
  /// The columns of L and the rows of U, front after front in the order in which a solve reads
  /// them. The diagonal of U holds reciprocals.
  Column lower_, upper_;
  /// For each pivot, the row of its front that was exchanged for it.
  std::vector<int> exchanges_;
  int widest_ = 0;
};

extern template class FrontalLu<double>;
extern template class FrontalLu<Complex>;

}  // namespace rightmost::detail
