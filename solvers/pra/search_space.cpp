#include "solvers/pra/search_space.hpp"

#include <algorithm>
#include <utility>

namespace rightmost::detail {

Index SearchSpace::append(const MultiVector& directions, Index most) {
  const Index old = dimension();
  if (directions.columns() == 0 || old >= most || !directions.norms().allFinite()) return 0;
  vectors_.absorb(directions.clone());
  vectors_.truncate(most);
  const Index added = vectors_.size() - old;
  if (added == 0) return 0;

  const auto& members = family().members;
  const MultiVector fresh = vectors().view(old, added);
  const Index operators =
      std::count_if(members.begin(), members.end(), [](const auto& member) { return member.op; });
  const MultiVector block = MultiVector::unfilled(family().layout, (operators + 1) * added);
  block.view(0, added).update(1, fresh, 0);
  std::vector<Index> first_column;
  Index next = added;
  for (const auto& member : members) {
    first_column.push_back(member.op ? next : 0);
    if (!member.op) continue;
    block.view(next, added).update(1, member.op->apply(fresh), 0);
    next += added;
  }
  const Matrix coordinates = frame_.absorb(block);

  const Index size = old + added;
  Matrix larger_basis = Matrix::Zero(frame_.size(), size);
  larger_basis.topLeftCorner(basis().rows(), old) = basis();
  larger_basis.rightCols(added) = coordinates.leftCols(added);
  Matrix larger_images = Matrix::Zero(frame_.size(), family().count() * size);
  for (Index i = 0; i < family().count(); ++i) {
    larger_images.block(0, i * size, images().rows(), old) = images().middleCols(i * old, old);
    larger_images.middleCols(i * size + old, added) =
        coordinates.middleCols(first_column[i], added);
  }
  assign(std::move(larger_basis), std::move(larger_images), old);
  return added;
}

void SearchSpace::restrict_to(const Matrix& kept) {
  vectors_.rotate(kept);
  frame_.rotate(restrict_coordinates(kept));
}

}  // namespace rightmost::detail
