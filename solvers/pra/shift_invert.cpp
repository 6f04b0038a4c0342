#include "solvers/pra/shift_invert.hpp"

#include <algorithm>
#include <utility>

#include "solvers/dense/lapack.hpp"
#include "solvers/linear/preconditioners.hpp"
#include "solvers/pra/convergence_test.hpp"
#include "solvers/pra/orthonormal_basis.hpp"

namespace rightmost::detail {
namespace {

/// The Woodbury vectors take room in the space for good: so many for one member, and in all.
constexpr Index kLowRank = 8;
constexpr Index kMostWoodburyVectors = 24;
/// Each holds a factorization. The last two are for pairs that do not converge at all.
constexpr std::size_t kMostHeldPoles = 6;
constexpr std::size_t kMostCheapPoles = kMostHeldPoles - 2;
/// Up to here a factorization costs about as much as ten more directions.
constexpr Index kCheapToFactor = 50'000;

}  // namespace

ShiftInvert::ShiftInvert(const AffineFamily& family, SystemFactory systems,
                         const Settings& settings, const SolverOptions& options, Target target,
                         LinearWork& work)
    : family_(&family),
      systems_(std::move(systems)),
      settings_(settings),
      belos_settings_(options.linear.belos_settings),
      linear_tolerance_(options.residual_compression.value_or(kPaperResidualCompression)),
      target_(target),
      work_(&work),
      woodbury_vectors_(family.layout, 0) {}

ShiftInvert::Pole ShiftInvert::invert(std::span<const double> values, Complex shift) {
  const ShiftedInverse inverse(systems_, family().layout, values, shift, settings_.nudge,
                               belos_settings_, *work_);
  return {inverse, family().weights(values, inverse.shift())};
}

OperatorPtr ShiftInvert::mass_matrix(std::span<const double> values) const {
  Vector weights = Vector::Zero(family().count());
  for (Index i = 0; i < family().count(); ++i) {
    if (family().members[i].derivative) weights[i] = family().members[i].coefficient(values);
  }
  return family().combination(weights);
}

MultiVector ShiftInvert::low_rank_ranges() const {
  // Relative to the largest, what rounding leaves of a zero eigenvalue of a Gram matrix.
  constexpr double kZeroSquare = 1e-13;
  const MultiVector trials = MultiVector::random(family().layout, kLowRank + 1, 11);
  OrthonormalBasis ranges(family().layout);
  for (const auto& member : family().members) {
    if (!member.op || (member.coefficient.constant() && member.delay.constant())) continue;
    const MultiVector images = member.op->apply(trials);
    const auto [squares, combinations] = symmetric_eigensystem(images.inner(images));
    const Index rank = (squares.array() > kZeroSquare * squares[0]).count();
    if (rank > kLowRank || ranges.size() + rank > kMostWoodburyVectors) continue;
    ranges.absorb(images.times(combinations.leftCols(rank)));
  }
  return ranges.vectors();
}

MultiVector ShiftInvert::krylov_sequence(const ShiftedInverse& inverse, const OperatorPtr& op,
                                         Index depth, std::uint64_t seed) const {
  OrthonormalBasis sequence(family().layout);
  // One solve first, so that no rough vector enters the space and gives it spurious values.
  MultiVector last =
      inverse.solve(MultiVector::random(family().layout, 1, seed), linear_tolerance_);
  for (Index step = 0; step < depth; ++step) {
    const Index before = sequence.size();
    sequence.absorb(inverse.solve(op->apply(last.view(last.columns() - 1, 1)), linear_tolerance_));
    if (sequence.size() == before) break;
    last = sequence.vectors();
  }
  return sequence.vectors();
}

MultiVector ShiftInvert::start(std::span<const double> values) {
  // Every iteration relies on the Woodbury vectors, so they are solved for more closely.
  constexpr double kWoodburyAccuracy = 1e-8;
  // Uneven weights, with which the delayed members do not cancel.
  constexpr double kUnevenStep = 0.37;
  poles_ = {invert(values, settings_.shift)};
  const ShiftedInverse& inverse = poles_[0].inverse;
  woodbury_vectors_ =
      inverse.solve(low_rank_ranges(), std::min(linear_tolerance_, kWoodburyAccuracy));

  Vector feedback = Vector::Zero(family().count());
  for (Index i = 0; i < family().count(); ++i) {
    if (!family().members[i].delay.is_zero())
      feedback[i] = 1 / (1 + kUnevenStep * static_cast<double>(i));
  }
  const Index depth = settings_.start_depth;
  const OperatorPtr mass = mass_matrix(values);
  MultiVector directions =
      woodbury_vectors_.joined(krylov_sequence(inverse, mass, depth, settings_.seed));
  // The modes with the highest loop gain need not be the slowest.
  if (!feedback.isZero()) {
    directions = directions.joined(
        krylov_sequence(inverse, family().combination(feedback), depth, settings_.seed + 1));
  }
  if (settings_.wide_offset != 0) {
    const ShiftedInverse wide = invert(values, inverse.shift() + settings_.wide_offset).inverse;
    directions = directions.joined(krylov_sequence(wide, mass, 2 * depth, settings_.seed + 2));
  }
  return directions;
}

Index ShiftInvert::pole_for(const ProjectedFamily& space, const RitzPair& pair) const {
  if (poles_.size() == 1) return 0;
  RitzPairs differences(poles_.size(), pair);
  for (std::size_t i = 0; i < poles_.size(); ++i) differences[i].weights -= poles_[i].weights;
  Index best = 0;
  residual_norms(space, differences).minCoeff(&best);
  return best;
}

MultiVector ShiftInvert::solve(Index pole, const MultiVector& residuals) const {
  return poles_[pole].inverse.solve(residuals, linear_tolerance_);
}

bool ShiftInvert::is_pole_cheap() const {
  return settings_.adaptive && poles_.size() < kMostCheapPoles && poles_[0].inverse.is_exact() &&
         family().layout.rows() <= kCheapToFactor;
}

void ShiftInvert::add_pole(const ProjectedFamily& space, std::span<const double> values,
                           const RitzPair& pair) {
  // At the value itself the solve would only give back the Ritz vector. So the shift keeps off by
  // a share of the value's error, and of its distance from the old shift.
  constexpr double kShareOfError = 0.3;
  constexpr double kShareOfDistance = 0.05;
  // An iterative solver needs this much of that distance to converge. A complex shift costs
  // several times as much as a real one, and is taken only if that would stay as far.
  constexpr double kModestApproach = 0.3;
  if (!settings_.adaptive) return;
  const double distance = modulus(pair.value - poles_[pole_for(space, pair)].inverse.shift());
  const double offset = poles_[0].inverse.is_exact()
                            ? std::min(kShareOfError * pair.error, kShareOfDistance * distance) +
                                  kSameRitzValue * modulus(pair.value)
                            : kModestApproach * distance;
  const bool rightwards = target_.merit(pair.value + offset) >= target_.merit(pair.value);
  const bool complex = pair.value.imag() > std::max(offset, kModestApproach * distance);
  try {
    Pole pole = invert(values, {pair.value.real() + (rightwards ? offset : -offset),
                                complex ? pair.value.imag() : 0});
    if (poles_.size() >= kMostHeldPoles) poles_.erase(poles_.begin() + 1);
    poles_.push_back(std::move(pole));
  } catch (const SingularMatrix&) {
    // The pair goes on with the poles there are.
  }
}

// A shift inside a cluster converges to whichever value is nearest. From just outside, the nearest
// is the outermost.
MultiVector ShiftInvert::probe_cluster(const ProjectedFamily& space, std::span<const double> values,
                                       const RitzPairs& pairs) {
  // Enough Krylov steps for the nearest of a few values to stand out.
  constexpr Index kDepth = 8;
  // A_0 cannot tell values apart that are closer than this share of their distance from its shift.
  constexpr double kClustered = 0.03;
  const Complex value = pairs[0].value;
  MultiVector directions(family().layout, 0);
  const bool at_an_edge =
      target_.kind == Target::Kind::rightmost || target_.kind == Target::Kind::leftmost;
  if (!at_an_edge || !poles_[0].inverse.is_exact() || pole_for(space, pairs[0]) == 0)
    return directions;
  double spacing = 0;
  for (const RitzPair& other : pairs) {
    const double gap = modulus(other.value - value);
    if (gap < kClustered * modulus(value - poles_[0].inverse.shift()))
      spacing = std::max(spacing, gap);
  }
  if (spacing <= kSameRitzValue * modulus(value)) return directions;

  const Complex shift(value.real() + (target_.kind == Target::Kind::rightmost ? spacing : -spacing),
                      value.imag() > spacing ? value.imag() : 0);
  try {
    return krylov_sequence(invert(values, shift).inverse, mass_matrix(values), kDepth,
                           settings_.seed + 3);
  } catch (const SingularMatrix&) {
    return directions;
  }
}

}  // namespace rightmost::detail
