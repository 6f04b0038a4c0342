#include "solvers/linear/supernodal/frontal_lu.hpp"

#include <algorithm>
#include <utility>

#include "models/tpetra/tall_products.hpp"
#include "solvers/cancellation.hpp"
#include "solvers/threads.hpp"

namespace rightmost::detail {
namespace {

/// In each of L and U.
Index stored_numbers(const FrontTree::Front& front) { return Index{front.pivots} * front.size(); }

double size_of_entry(Complex value) { return std::abs(value.real()) + std::abs(value.imag()); }

// The products of tall_products.hpp for complex numbers.

using detail::add_combinations;
using detail::add_inner_products;

void add_combinations(Index rows, Columns<const Complex> a, Columns<const Complex> x,
                      Columns<Complex> c) {
  for (Index j = 0; j < c.count; ++j) {
    for (Index i = 0; i < a.count; ++i) {
      Eigen::Map<ComplexVector>(c.column(j), rows) +=
          x.column(j)[i] * Eigen::Map<const ComplexVector>(a.column(i), rows);
    }
  }
}

void add_inner_products(Index rows, Columns<const Complex> a, Columns<const Complex> b,
                        Columns<Complex> c) {
  using Stored = Eigen::Map<const ComplexVector>;
  for (Index j = 0; j < c.count; ++j) {
    for (Index i = 0; i < a.count; ++i)
      c.column(j)[i] += Stored(a.column(i), rows).cwiseProduct(Stored(b.column(j), rows)).sum();
  }
}

}  // namespace

template <class Scalar>
std::optional<FrontalLu<Scalar>> FrontalLu<Scalar>::factor(
    const std::shared_ptr<const FrontTree>& tree, std::span<const Scalar> entries) {
  FrontalLu lu;
  lu.tree_ = tree;
  const auto& pattern = lu.tree_->pattern();
  lu.row_scales_.setZero(std::ssize(lu.tree_->places()));
  for (std::size_t i = 0; i < entries.size(); ++i) {
    double& largest = lu.row_scales_[pattern[i].row];
    largest = std::max(largest, size_of_entry(entries[i]));
  }
  lu.row_scales_ = lu.row_scales_.cwiseInverse();
  if (!lu.row_scales_.allFinite()) return std::nullopt;
  Index numbers = 0;
  for (const Front& front : lu.tree_->fronts()) {
    numbers += stored_numbers(front);
    lu.widest_ = std::max(lu.widest_, front.size());
  }
  lu.lower_.resize(numbers);
  lu.upper_.resize(numbers);
  lu.exchanges_.resize(lu.row_scales_.size());

  Column work(Index{lu.widest_} * lu.widest_);
  // The Schur complements on the borders of the fronts that wait for their parents.
  std::vector<const Front*> waiting;
  std::vector<Scalar> complements;
  Index stored = 0;
  for (const Front& front : lu.tree_->fronts()) {
    poll_cancellation();
    Block block(work.data(), front.size(), front.size());
    block.setZero();
    for (const auto& [index, offset] : lu.tree_->entries(front))
      work[offset] += lu.row_scales_[pattern[index].row] * entries[index];
    for (int child = 0; child < front.children; ++child, waiting.pop_back()) {
      const Index order = waiting.back()->border;
      const int* to = lu.tree_->in_parent(*waiting.back());
      const Index start = std::ssize(complements) - order * order;
      const Scalar* from = complements.data() + start;
      for (Index j = 0; j < order; ++j, from += order) {
        Scalar* column = &block(0, to[j]);
        for (Index i = 0; i < order; ++i) column[to[i]] += from[i];
      }
      complements.resize(start);
    }
    if (!lu.eliminate(front, block, stored)) return std::nullopt;
    stored += stored_numbers(front);
    for (Index j = front.pivots; j < front.size(); ++j) {
      const Scalar* column = block.col(j).data();
      complements.insert(complements.end(), column + front.pivots, column + front.size());
    }
    if (front.border > 0) waiting.push_back(&front);
  }
  return lu;
}

template <class Scalar>
bool FrontalLu<Scalar>::eliminate(const Front& front, Block& block, Index stored) {
  // An entry this small against its column is still a stable pivot, as in KLU.
  constexpr double kLeastPivot = 1e-3;
  // The scaled rows start at 1. Entries that grow beyond this leave under ten digits in a solve.
  constexpr double kMostGrowth = 1e6;
  const Index k = front.pivots;
  for (Index j = 0; j < k; ++j) {
    const Index below = front.size() - j - 1;
    Index best = 0;
    const double largest = block.col(j).segment(j, k - j).cwiseAbs2().maxCoeff(&best);
    if (!(largest >
          kLeastPivot * kLeastPivot * block.col(j).tail(below + 1).cwiseAbs2().maxCoeff()))
      return false;
    if (largest > kMostGrowth * kMostGrowth) return false;
    exchanges_[front.first + j] = static_cast<int>(j + best);
    if (best > 0) block.row(j).swap(block.row(j + best));
    block(j, j) = 1.0 / block(j, j);
    block.col(j).tail(below) *= block(j, j);
    for (Index i = j + 1; i < k; ++i)
      block.col(i).tail(below) -= block(j, i) * block.col(j).tail(below);
  }
  Block(lower_.data() + stored, front.size(), k) = block.leftCols(k);
  Block rows(upper_.data() + upper_.size() - stored - stored_numbers(front), front.size(), k);
  rows = block.topRows(k).transpose();
  auto upper = rows.bottomRows(front.border);
  for (Index j = 1; j < k; ++j) {
    for (Index i = 0; i < j; ++i) upper.col(j) -= block(j, i) * upper.col(i);
  }
  if (front.border > 0) {
    if (upper.cwiseAbs2().maxCoeff() > kMostGrowth * kMostGrowth) return false;
    block.bottomRightCorner(front.border, front.border).noalias() -=
        block.bottomLeftCorner(front.border, k) * upper.transpose();
  }
  return true;
}

template <class Scalar>
void FrontalLu<Scalar>::substitute(Eigen::Ref<Dense> x) const {
  const Index count = x.cols();
  // The unknowns on the border of a front, side by side.
  Column near(widest_ * count);
  const Scalar* factors = lower_.data();
  for (const Front& front : tree_->fronts()) {
    const Panel lower(factors, front.size(), front.pivots);
    for (auto column : x.colwise()) {
      Scalar* own = column.data() + front.first;
      for (Index j = 0; j < front.pivots; ++j) std::swap(own[j], own[exchanges_[front.first + j]]);
      for (Index j = 0; j < front.pivots; ++j) {
        const Scalar known = own[j];
        for (Index i = j + 1; i < front.pivots; ++i) own[i] -= lower(i, j) * known;
      }
    }
    std::fill_n(near.data(), front.border * count, Scalar(0));
    add_combinations(
        front.border, Columns<const Scalar>{factors + front.pivots, front.pivots, front.size()},
        {&x(front.first, 0), count, x.outerStride()}, {near.data(), count, front.border});
    const int* border = tree_->border(front);
    for (Index j = 0; j < count; ++j) {
      for (Index i = 0; i < front.border; ++i) x(border[i], j) -= near[j * front.border + i];
    }
    factors += stored_numbers(front);
  }
  factors = upper_.data();
  for (auto front = tree_->fronts().rbegin(); front != tree_->fronts().rend(); ++front) {
    const Panel rows(factors, front->size(), front->pivots);
    const int* border = tree_->border(*front);
    for (Index j = 0; j < count; ++j) {
      for (Index i = 0; i < front->border; ++i) near[j * front->border + i] = -x(border[i], j);
    }
    add_inner_products(
        front->border, Columns<const Scalar>{factors + front->pivots, front->pivots, front->size()},
        {near.data(), count, front->border}, {&x(front->first, 0), count, x.outerStride()});
    for (auto column : x.colwise()) {
      Scalar* own = column.data() + front->first;
      for (Index j = front->pivots; j-- > 0;) {
        const Scalar known = own[j] *= rows(j, j);
        for (Index i = 0; i < j; ++i) own[i] -= rows(j, i) * known;
      }
    }
    factors += stored_numbers(*front);
  }
}

template <class Scalar>
void FrontalLu<Scalar>::solve_in_place(Eigen::Ref<Dense> b) const {
  // Smaller factors are gone through in less time than a thread takes to start.
  constexpr Index kLeastShared = 100'000;
  const std::vector<int>& places = tree_->places();
  const Index parts =
      std::min<Index>(lower_.size() < kLeastShared ? 1 : ThreadBudget::threads(), b.cols());
  for_each_task(parts, [&](Index part) {
    const Index first = part * b.cols() / parts;
    auto own = b.middleCols(first, (part + 1) * b.cols() / parts - first);
    Dense x(b.rows(), own.cols());
    for (Index j = 0; j < x.cols(); ++j) {
      for (Index i = 0; i < x.rows(); ++i) x(places[i], j) = row_scales_[i] * own(i, j);
    }
    substitute(x);
    for (Index j = 0; j < x.cols(); ++j) {
      for (Index i = 0; i < x.rows(); ++i) own(i, j) = x(places[i], j);
    }
  });
}

template class FrontalLu<double>;
template class FrontalLu<Complex>;

}  // namespace rightmost::detail
