#include "solvers/large/like_units.hpp"

#include <boost/pending/disjoint_sets.hpp>

#include "solvers/forms/moduli.hpp"

namespace rightmost::detail {
namespace {

/// Osborne's balancing, with one scale for the states that the mass couples. All 1 unless that
/// lowers the norm by far.
Vector balancing_by_groups(const BallMatrix& sizes, const BallMatrix& mass) {
  constexpr int kSweeps = 12;
  constexpr double kWorthwhileGain = 4;
  boost::disjoint_sets_with_storage<> sets(mass.size);
  for (const auto& entry : mass.entries) sets.union_set(entry.row, entry.column);
  std::vector<Index> group(mass.size);
  for (int i = 0; i < mass.size; ++i) group[i] = static_cast<Index>(sets.find_set(i));

  Vector scales = Vector::Ones(mass.size);
  double first = 0;
  double last = 0;
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    Vector rows = Vector::Zero(mass.size);
    Vector columns = rows;
    last = 0;
    for (const auto& [row, column, value] : sizes.entries) {
      const double size = value.size() * scales[group[column]] / scales[group[row]];
      last += size * size;
      if (group[row] == group[column]) continue;
      rows[group[row]] += size * size;
      columns[group[column]] += size * size;
    }
    if (sweep == 0) first = last;
    // Half of Osborne's step, since all groups move at once.
    const Eigen::ArrayXd ratios = rows.array() / columns.array();
    scales.array() *= (ratios > 0 && ratios.isFinite()).select(ratios.sqrt().sqrt().sqrt(), 1);
  }
  if (!(first > kWorthwhileGain * kWorthwhileGain * last)) return Vector::Ones(mass.size);
  return powers_of_two(scales(group));
}

}  // namespace

void bring_to_like_units(std::span<BallTerm> terms, const Coefficients& centre) {
  const BallMatrix mass = mass_of(terms, centre);
  Vector diagonal = Vector::Zero(mass.size);
  for (const auto& [row, column, value] : mass.entries) {
    if (row == column) diagonal[row] = value.mid;
  }
  if (!(diagonal.minCoeff() > 0)) return;
  const Vector units = powers_of_two(diagonal.cwiseSqrt().cwiseInverse());
  BallMatrix sizes{mass.size, {}};
  for (const BallTerm& term : terms) {
    if (!term.derivative) sizes.add(centre.shapes[term.shape], term.matrix);
  }
  sizes.scale(units, units);
  const Vector scales = balancing_by_groups(sizes, mass);
  for (BallTerm& term : terms)
    term.matrix.scale(units.cwiseQuotient(scales), units.cwiseProduct(scales));
}

}  // namespace rightmost::detail
