#include "solvers/pra/pencil_batch.hpp"

#include <algorithm>

namespace rightmost::detail {
namespace {

/// The entries as the kernel reads them.
Vector parts_for_kernel(const ComplexVector& vector, bool is_complex) {
  if (!is_complex) return vector.real();
  return Eigen::Map<const Vector>(as_doubles(vector.data()), 2 * vector.size());
}

}  // namespace

// Along a line of a grid most coefficients do not change, and their members are summed beforehand.
void PencilBatch::weigh_members(const ProjectedFamily& space, const PointValues& path) {
  const AffineFamily& family = space.family();
  steady_.setZero(space.dimension(), space.dimension());
  members_.assign(1, {steady_.data(), false});
  weights_.reshape(family.count() + 1, kPack);
  std::fill_n(&weights_(0, 0), kPack, 1.0);
  for (Index i = 0; i < family.count(); ++i) {
    const AffineFamily::Member& member = family.members[i];
    const std::span<double> weights(&weights_(std::ssize(members_), 0), kPack);
    for (Index column = 0; column < kPack; ++column)
      weights[column] = member.coefficient(path.at(std::min(first_ + column, end_ - 1)));
    if (!member.derivative && std::ranges::count(weights, weights[0]) == kPack) {
      steady_ += weights[0] * space.projected(i);
    } else {
      members_.push_back({member.op ? space.projected(i).data() : nullptr, member.derivative});
    }
  }
}

void PencilBatch::run(const ReducedPencil& pencil, const FactoredPair& from,
                      const PointValues& path, Index point, double allowed_error, int lanes) {
  first_ = point;
  end_ = std::min(point + kPack, path.points);
  weigh_members(pencil.space(), path);
  const bool is_complex = from.is_complex;
  const Vector left = parts_for_kernel(from.left, is_complex);
  const Vector start = parts_for_kernel(from.right, is_complex);
  scratch_.reshape(2 * start.size(), kPack);
  pairs_.reshape(PencilKernel::kVectorRow + start.size(), kPack);
  run_on_this_thread(
      PencilKernel{.points = end_ - first_,
                   .members = members_.data(),
                   .member_count = std::ssize(members_),
                   .order = pencil.space().dimension(),
                   .is_complex = is_complex,
                   .factors = is_complex ? as_doubles(from.complex_lu.factors().data())
                                         : from.real_lu.factors().data(),
                   .pivots = (is_complex ? from.complex_lu.pivots() : from.real_lu.pivots()).data(),
                   .left = left.data(),
                   .start = start.data(),
                   .relative = pencil.relative_tolerance(),
                   .absolute = pencil.rounding_level() + allowed_error,
                   .weights = weights_.rows(),
                   .scratch = scratch_.rows(),
                   .pairs = pairs_.rows()},
      lanes);
}

bool PencilBatch::take(Index point, FactoredPair& pair) const {
  const Index column = point - first_;
  if (!(pairs_(PencilKernel::kExcessRow, column) <= 1)) return false;
  const Index parts = pair.is_complex ? 2 : 1;
  const auto number_at = [&](Index row) {
    return Complex(pairs_(row, column), pair.is_complex ? pairs_(row + 1, column) : 0);
  };
  pair.value = number_at(0);
  for (Index i = 0; i < pair.right.size(); ++i)
    pair.right[i] = number_at(PencilKernel::kVectorRow + parts * i);
  const double length = pair.right.norm();
  pair.right *= 1 / length;
  pair.mass = pairs_(PencilKernel::kMassRow, column) / length;
  return true;
}

}  // namespace rightmost::detail
