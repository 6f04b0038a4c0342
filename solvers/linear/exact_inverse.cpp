#include "solvers/linear/exact_inverse.hpp"

#include <algorithm>
#include <type_traits>
#include <utility>

#include "models/subsystems.hpp"
#include "solvers/linear/preconditioners.hpp"
#include "solvers/linear/supernodal/complex_lu.hpp"
#include "solvers/linear/supernodal/frontal_lu.hpp"

namespace rightmost::detail {
namespace {

ComplexSparseMatrix from_real_equivalent(const SparseMatrix& doubled) {
  ComplexSparseMatrix matrix{doubled.size / 2, {}};
  // An even row has the real part of each entry, and next to it minus the imaginary part.
  for (const auto& [row, column, value] : doubled.entries) {
    if (row % 2 == 1) continue;
    const Complex part = column % 2 == 0 ? value : Complex(0, -value);
    auto& entries = matrix.entries;
    if (entries.empty() || entries.back().row != row / 2 || entries.back().column != column / 2)
      entries.push_back({row / 2, column / 2, 0});
    entries.back().value += part;
  }
  return matrix;
}

/// Whether it is a cascade of blocks, whose links cost KLU2 nothing and may fill the fronts.
bool feeds_forward(int size, const std::vector<FrontTree::Place>& pattern) {
  // The rows of boundary values are such blocks too, and are fewer than this share.
  constexpr double kFewStates = 0.2;
  std::vector<std::pair<int, int>> edges;
  edges.reserve(pattern.size());
  for (const auto& [row, column] : pattern) edges.emplace_back(row, column);
  const std::vector<int> blocks = strong_components(size, edges);
  std::vector<int> sizes(size, 0);
  for (const int block : blocks) ++sizes[block];
  return size - std::ranges::max(sizes) > kFewStates * size &&
         std::ranges::any_of(
             edges, [&](const auto& edge) { return blocks[edge.first] != blocks[edge.second]; });
}

/// `solve` overwrites host columns of `Scalar` with their solutions.
template <class Scalar, class Solve>
OperatorPtr solving_on_host(Solve solve) {
  return make_operator([own = std::move(solve)](const MultiVector& b) {
    constexpr Index kParts = std::is_same_v<Scalar, double> ? 1 : 2;
    Matrix parts = b.to_host();
    own(Eigen::Map<typename FrontalLu<Scalar>::Dense>(reinterpret_cast<Scalar*>(parts.data()),
                                                      parts.rows() / kParts, parts.cols()));
    return MultiVector::from_host(b.layout(), parts);
  });
}

}  // namespace

template <class Scalar, class Entries>
OperatorPtr ExactInverses::by_fronts(const Entries& matrix) {
  std::vector<FrontTree::Place> pattern;
  std::vector<Scalar> values;
  pattern.reserve(matrix.entries.size());
  values.reserve(matrix.entries.size());
  for (const auto& [row, column, value] : matrix.entries) {
    pattern.push_back({row, column});
    values.push_back(value);
  }
  if (!last_tree_ || last_tree_->pattern() != pattern) {
    if (feeds_forward(matrix.size, pattern)) return nullptr;
    last_tree_ = std::make_shared<FrontTree>(matrix.size, std::move(pattern));
  }
  auto lu = FrontalLu<Scalar>::factor(last_tree_, values);
  if (!lu) return nullptr;
  return solving_on_host<Scalar>([own = std::move(*lu)](auto b) { own.solve_in_place(b); });
}

OperatorPtr ExactInverses::of(const SparseMatrix& matrix, const Layout& layout) {
  if (layout.communicator().size() > 1) return make_direct_inverse(matrix, layout, {});
  if (layout.rows_per_state() == 1) {
    const OperatorPtr inverse = by_fronts<double>(matrix);
    return inverse ? inverse : make_direct_inverse(matrix, layout, {});
  }
  ComplexSparseMatrix complex = from_real_equivalent(matrix);
  if (OperatorPtr inverse = by_fronts<Complex>(complex)) return inverse;
  return solving_on_host<Complex>([lu = ComplexLu(std::move(complex))](auto b) {
    for (auto column : b.colwise()) column = lu.solve(column);
  });
}

}  // namespace rightmost::detail
