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

  const MultiVector fresh = vectors().view(old, added);
  const Matrix sketch = fresh.sketch();
  std::vector<Border> borders;
  for (Index i = 0; i < family().count(); ++i) {
    if (const OperatorPtr& op = family().members[i].op) {
      const MultiVector image = op->apply(fresh);
      borders.push_back(
          {project(image), images_[i].vectors().inner(fresh).transpose(), image.sketch()});
      images_[i].append(image);
    } else {
      borders.push_back({Matrix::Identity(old + added, old + added).rightCols(added),
                         Matrix::Zero(added, old), sketch});
    }
  }
  extend(sketch, borders);
  ++revision_;
  return added;
}

void SearchSpace::restrict_to(const Matrix& kept) {
  vectors_.rotate(kept);
  for (GrowingBlock& image : images_) {
    if (image.size() > 0) image.rotate(kept);
  }
  restrict_coordinates(kept);
  ++revision_;
}

MultiVector SearchSpace::lift_outside(const Matrix& combinations) const {
  MultiVector sum(family().layout, combinations.cols());
  Matrix inside = Matrix::Zero(dimension(), combinations.cols());
  for (Index i = 0; i < family().count(); ++i) {
    if (!family().members[i].op) continue;
    const Matrix part = combinations.middleRows(i * dimension(), dimension());
    sum.add_product(1, image(i), part);
    inside += projected(i) * part;
  }
  sum.add_product(-1, vectors(), inside);
  return sum;
}

}  // namespace rightmost::detail
