#include "solvers/pra/shift_invert_corrector.hpp"

#include <algorithm>
#include <utility>

#include "solvers/dense/lapack.hpp"
#include "solvers/linear/preconditioners.hpp"
#include "solvers/pra/orthonormal_basis.hpp"

namespace rightmost::detail {
namespace {

constexpr Index kLowRank = 8;
constexpr Index kMostKept = 24;
constexpr std::size_t kMostPoles = 6;
/// Up to here a factorization costs about as much as ten more directions.
constexpr Index kCheapToFactor = 50'000;

}  // namespace

ShiftInvertCorrector::ShiftInvertCorrector(const AffineFamily& family, SystemFactory systems,
                                           const Settings& settings, const SolverOptions& options,
                                           Target target, LinearWork& work)
    : Corrector(family),
      systems_(std::move(systems)),
      settings_(settings),
      belos_settings_(options.linear.belos_settings),
      linear_tolerance_(options.residual_compression.value_or(kPaperResidualCompression)),
      target_(target),
      work_(&work),
      kept_(family.layout, 0) {}

ShiftInvertCorrector::Pole ShiftInvertCorrector::invert(std::span<const double> values,
                                                        Complex shift) {
  const ShiftedInverse inverse(systems_, family().layout, values, shift, settings_.nudge,
                               belos_settings_, *work_);
  return {inverse, family().weights(values, inverse.shift())};
}

OperatorPtr ShiftInvertCorrector::mass_matrix(std::span<const double> values) const {
  Vector weights = Vector::Zero(family().count());
  for (Index i = 0; i < family().count(); ++i) {
    if (family().members[i].derivative) weights[i] = family().members[i].coefficient(values);
  }
  return family().combination(weights);
}

MultiVector ShiftInvertCorrector::low_rank_ranges() const {
  const MultiVector trials = MultiVector::random(family().layout, kLowRank + 1, 11);
  OrthonormalBasis ranges(family().layout);
  for (const auto& member : family().members) {
    if (!member.op || (member.coefficient.constant() && member.delay.constant())) continue;
    const MultiVector images = member.op->apply(trials);
    const auto [squares, combinations] = symmetric_eigensystem(images.inner(images));
    const Index rank = (squares.array() > 1e-13 * squares[0]).count();
    if (rank > kLowRank || ranges.size() + rank > kMostKept) continue;
    ranges.absorb(images.times(combinations.leftCols(rank)));
  }
  return ranges.vectors();
}

MultiVector ShiftInvertCorrector::krylov_sequence(const ShiftedInverse& inverse,
                                                  const OperatorPtr& op, Index depth,
                                                  std::uint64_t seed) const {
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

MultiVector ShiftInvertCorrector::start(std::span<const double> values) {
  poles_ = {invert(values, settings_.shift)};
  const ShiftedInverse& inverse = poles_[0].inverse;
  kept_ = inverse.solve(low_rank_ranges(), std::min(linear_tolerance_, 1e-8));

  Vector feedback = Vector::Zero(family().count());
  for (Index i = 0; i < family().count(); ++i) {
    if (!family().members[i].delay.is_zero()) feedback[i] = 1 / (1 + 0.37 * static_cast<double>(i));
  }
  const Index depth = settings_.start_depth;
  const OperatorPtr mass = mass_matrix(values);
  MultiVector directions = kept_.joined(krylov_sequence(inverse, mass, depth, settings_.seed));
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

// The best inverse is that of the matrix which acts most like the pair's own on its vector.
Index ShiftInvertCorrector::group_of(const ProjectedFamily& space, const RitzPair& pair) const {
  if (poles_.size() == 1) return 0;
  RitzPairs differences(poles_.size(), pair);
  for (std::size_t i = 0; i < poles_.size(); ++i) differences[i].weights -= poles_[i].weights;
  Index best = 0;
  residual_norms(space, differences).minCoeff(&best);
  return best;
}

MultiVector ShiftInvertCorrector::correct(Index group, const MultiVector& residuals) {
  return poles_[group].inverse.solve(residuals, linear_tolerance_);
}

bool ShiftInvertCorrector::adapts_cheaply() const {
  return settings_.adaptive && poles_.size() < kMostPoles - 2 && poles_[0].inverse.is_exact() &&
         family().layout.rows() <= kCheapToFactor;
}

void ShiftInvertCorrector::adapt(const ProjectedFamily& space, std::span<const double> values,
                                 const RitzPair& pair) {
  if (!settings_.adaptive) return;
  // At the value itself the solve would only give back the Ritz vector.
  const double distance = modulus(pair.value - poles_[group_of(space, pair)].inverse.shift());
  const double offset = poles_[0].inverse.is_exact() ? std::min(0.3 * pair.error, 0.05 * distance) +
                                                           1e-7 * modulus(pair.value)
                                                     : 0.3 * distance;
  const bool rightwards = target_.merit(pair.value + offset) >= target_.merit(pair.value);
  // A complex shift costs several times as much, so it must come much closer than a real one.
  const bool complex = pair.value.imag() > std::max(offset, 0.3 * distance);
  try {
    Pole pole = invert(values, {pair.value.real() + (rightwards ? offset : -offset),
                                complex ? pair.value.imag() : 0});
    if (poles_.size() >= kMostPoles) poles_.erase(poles_.begin() + 1);
    poles_.push_back(std::move(pole));
  } catch (const SingularMatrix&) {
    // The pair goes on with the inverses there are.
  }
}

// A shift inside a crowd converges to whichever value is nearest. From just outside, the nearest
// is the outermost.
MultiVector ShiftInvertCorrector::look_beyond(const ProjectedFamily& space,
                                              std::span<const double> values,
                                              const RitzPairs& pairs) {
  constexpr Index kDepth = 8;
  const Complex value = pairs[0].value;
  MultiVector directions(family().layout, 0);
  const bool at_an_edge =
      target_.kind == Target::Kind::rightmost || target_.kind == Target::Kind::leftmost;
  if (!at_an_edge || !poles_[0].inverse.is_exact() || group_of(space, pairs[0]) == 0)
    return directions;
  double spacing = 0;
  for (const RitzPair& rival : pairs) {
    const double gap = modulus(rival.value - value);
    if (gap < 0.03 * modulus(value - poles_[0].inverse.shift())) spacing = std::max(spacing, gap);
  }
  if (spacing <= 1e-7 * modulus(value)) return directions;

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
