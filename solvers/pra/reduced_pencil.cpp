#include "solvers/pra/reduced_pencil.hpp"

#include <type_traits>
#include <utility>

#include "solvers/cancellation.hpp"

namespace rightmost::detail {
namespace {

/// The part of the tolerance that the solution of the reduced problem may use up.
constexpr double kInnerShare = 1e-2;

template <class Scalar>
auto narrowed(const ComplexVector& vector) {
  if constexpr (std::is_same_v<Scalar, double>) {
    return Vector(vector.real());
  } else {
    return vector;
  }
}

}  // namespace

ReducedPencil::ReducedPencil(const ProjectedFamily& space, double tolerance)
    : space_(&space),
      relative_tolerance_(kInnerShare * tolerance),
      identity_mass_(space.family().has_identity_mass()) {}

void ReducedPencil::move_to(std::span<const double> values) {
  const AffineFamily& family = space_->family();
  state_weights_.setZero(family.count());
  rate_weights_.setZero(family.count());
  for (Index i = 0; i < family.count(); ++i) {
    const auto& member = family.members[i];
    (member.derivative ? rate_weights_ : state_weights_)[i] = member.coefficient(values);
  }
  is_assembled_ = false;
}

void ReducedPencil::assemble() {
  // What rounding leaves of a residual, over the norm of the matrix.
  constexpr double kAttainable = 4 * kEpsilon;
  if (std::exchange(is_assembled_, true)) return;
  const Index size = space_->dimension();
  state_.setZero(size, size);
  if (!identity_mass_) rate_.setZero(size, size);
  for (Index i = 0; i < state_weights_.size(); ++i) {
    if (!space_->family().members[i].derivative) {
      state_ += state_weights_[i] * space_->projected(i);
    } else if (!identity_mass_) {
      rate_ += rate_weights_[i] * space_->projected(i);
    }
  }
  rounding_level_ = kAttainable * state_.norm() / (identity_mass_ ? 1 : rate_.norm());
}

ComplexVector ReducedPencil::spectrum() {
  assemble();
  return identity_mass_ ? eigenvalues(state_) : eigenvalues(state_, -rate_);
}

bool ReducedPencil::inverse_iteration(Complex shift, FactoredPair& pair) {
  assemble();
  pair.is_complex = shift.imag() != 0;
  return pair.is_complex ? iterate(shift, pair.complex_lu, pair)
                         : iterate(shift.real(), pair.real_lu, pair);
}

template <class Scalar>
void ReducedPencil::factor(Scalar shift, DenseLu<Scalar>& lu) const {
  lu.matrix() = state_.cast<Scalar>();
  if (identity_mass_) {
    lu.matrix().diagonal().array() -= shift;
  } else {
    lu.matrix() += shift * rate_.cast<Scalar>();
  }
  lu.factor();
}

template <class Scalar>
bool ReducedPencil::iterate(Scalar shift, DenseLu<Scalar>& lu, FactoredPair& pair) const {
  using Column = typename DenseLu<Scalar>::Column;
  // As many solves cost about one factorization. A start that needs a third shift was no good.
  constexpr int kStepsPerShift = 5;
  constexpr int kSteps = 2 * kStepsPerShift;
  Column x = narrowed<Scalar>(pair.right);
  Scalar value = shift;
  bool converged = false;
  for (int step = 0; step < kSteps && !converged; ++step) {
    poll_cancellation();
    if (step % kStepsPerShift == 0) factor(shift = value, lu);
    // (A + shift B)^-1 B x = x / (shift - s) for an eigenpair (s, x).
    const Column y = lu.solve(identity_mass_ ? Column(-x) : Column(rate_ * x));
    const double growth = y.norm();
    const Column next = y / growth;
    const Scalar overlap = next.dot(x);
    value = shift - overlap / growth;
    converged = (x - overlap * next).norm() / growth <=
                relative_tolerance_ * std::abs(value) + rounding_level_;
    x = next;
  }
  pair.value = value;
  pair.right = x.template cast<Complex>();
  pair.mass = identity_mass_ ? 1 : (rate_ * x).norm();
  if (pair.left.size() > 0) {
    const Column old = narrowed<Scalar>(pair.left);
    pair.left = lu.solve_transposed(identity_mass_ ? old : Column(rate_.transpose() * old))
                    .normalized()
                    .template cast<Complex>();
  }
  return converged;
}

}  // namespace rightmost::detail
