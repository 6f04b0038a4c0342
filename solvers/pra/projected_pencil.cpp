#include <algorithm>
#include <type_traits>

#include "solvers/cancellation.hpp"
#include "solvers/dense/lapack.hpp"
#include "solvers/pra/chord.hpp"
#include "solvers/pra/projected_problem.hpp"

namespace rightmost::detail {
namespace {

/// The part of the tolerance that the solution of the projected problem may use up.
constexpr double kInnerShare = 1e-2;

/// An eigenvalue of the projected pencil as it moves from point to point.
struct Branch {
  Complex value;
  ComplexVector right;
  /// Empty if the branch is not to be predicted.
  ComplexVector left;
  /// left^T A_i right, from which the value follows to first order at any point.
  ComplexVector moments;
  Complex predicted;
  bool followed = true;
  Chord<double> real_chord = {};
  Chord<Complex> complex_chord = {};
};

template <class Scalar>
auto narrowed(const ComplexVector& vector) {
  if constexpr (std::is_same_v<Scalar, double>) {
    return Vector(vector.real());
  } else {
    return vector;
  }
}

/// state + s rate, where both are sums of the projected members.
class ProjectedPencil final : public ProjectedProblem {
 public:
  ProjectedPencil(const ProjectedFamily& space, SelectionRule rule, double tolerance)
      : space_(&space),
        rule_(rule),
        tolerance_(tolerance),
        identity_mass_(space.family().has_identity_mass()) {}

  RitzPairs survey(std::span<const double> values, const RitzPairs& /*previous*/) override {
    assemble(values);
    branches_.clear();
    RitzPairs pairs;
    for (const Complex value : candidates()) {
      Branch branch{value, scattered_vector(), scattered_vector(), {}, value};
      if (!converge(branch)) branch.value = value;
      if (!branch.right.allFinite()) continue;
      pairs.push_back(pair_of(branch));
      branches_.push_back(std::move(branch));
    }
    return pairs;
  }

  RitzPairs refine(std::span<const double> values, std::span<const RitzPair> previous) override {
    assemble(values);
    RitzPairs pairs;
    for (const RitzPair& old : previous) {
      ComplexVector vector = ComplexVector::Zero(space_->dimension());
      vector.head(old.vector.size()) = old.vector;
      Branch branch{old.value, vector.normalized(), {}, {}, old.value};
      const auto same = [&](const RitzPair& pair) {
        return modulus(pair.vector.dot(branch.right)) > 1 - 1e-9;
      };
      if (!converge(branch) || std::any_of(pairs.begin(), pairs.end(), same)) return {};
      if (old.value.imag() != 0 && branch.value.imag() < 1e-3 * old.value.imag()) return {};
      pairs.push_back(pair_of(branch));
    }
    std::sort(pairs.begin(), pairs.end(), [&](const RitzPair& a, const RitzPair& b) {
      return merit(a.value) > merit(b.value);
    });
    return pairs;
  }

  std::optional<RitzPair> follow(std::span<const double> values) override {
    if (branches_.empty()) return std::nullopt;
    assemble(values);
    // A branch may be off its first-order prediction by half of the way it has moved.
    // Roots of delay systems meet often, and near such a meeting no prediction is safe.
    const auto doubt = [&](const Branch& branch) {
      return 0.5 * modulus(branch.predicted - branch.value) + 1e-8 * modulus(branch.value) +
             (rule_.near_shift ? 0.1 * modulus(branch.value - *rule_.near_shift) : 0);
    };
    double assured = -kInfinity;
    for (Branch& branch : branches_) {
      branch.predicted =
          -divide(state_weights_.dot(branch.moments), rate_weights_.dot(branch.moments));
      if (!is_finite(branch.predicted)) return std::nullopt;
      if (branch.followed) assured = std::max(assured, merit(branch.predicted) - doubt(branch));
    }

    const Branch* best = nullptr;
    for (Branch& branch : branches_) {
      if (!branch.followed || merit(branch.predicted) + doubt(branch) < assured) continue;
      // If the last candidate can win, so may one that the survey left out.
      if (truncated_ && &branch == &branches_.back()) return std::nullopt;
      if (!converge(branch) || !kept_its_branch(branch)) return std::nullopt;
      if (best == nullptr || merit(branch.value) > merit(best->value)) best = &branch;
    }
    return best == nullptr ? std::nullopt : std::optional(pair_of(*best));
  }

  void keep_following(const RitzPairs& kept) override {
    for (Branch& branch : branches_) {
      branch.followed = std::any_of(kept.begin(), kept.end(), [&](const RitzPair& pair) {
        return pair.value == branch.value;
      });
    }
  }

 private:
  [[nodiscard]] double merit(Complex value) const { return rule_.target.merit(value); }

  /// Counts the points, and the steps in a row that were alike.
  void step_to(std::span<const double> values) {
    const Eigen::Map<const Vector> here(values.data(), std::ssize(values));
    if (place_.size() != here.size()) place_ = step_ = here;
    const bool alike = ((here - place_ - step_).array().abs() <= 0.3 * step_.array().abs()).all();
    even_steps_ = alike ? even_steps_ + 1 : 1;
    step_ = here - place_;
    place_ = here;
    ++point_;
  }

  void assemble(std::span<const double> values) {
    step_to(values);
    const AffineFamily& family = space_->family();
    const Index size = space_->dimension();
    state_weights_.setZero(family.count());
    rate_weights_.setZero(family.count());
    state_.setZero(size, size);
    if (!identity_mass_) rate_.setZero(size, size);
    for (Index i = 0; i < family.count(); ++i) {
      const auto& member = family.members[i];
      const double weight = member.coefficient(values);
      (member.derivative ? rate_weights_ : state_weights_)[i] = weight;
      if (member.derivative && identity_mass_) continue;
      (member.derivative ? rate_ : state_) += weight * space_->projected(i);
    }
  }

  std::vector<Complex> candidates() {
    std::vector<Complex> values;
    for (const Complex value : identity_mass_ ? eigenvalues(state_) : eigenvalues(state_, -rate_)) {
      if (is_finite(value) && value.imag() >= 0) values.push_back(value);
    }
    const auto better = [&](Complex a, Complex b) { return merit(a) > merit(b); };
    if (const auto shift = rule_.near_shift) {
      std::sort(values.begin(), values.end(),
                [&](Complex a, Complex b) { return modulus(a - *shift) < modulus(b - *shift); });
    } else {
      std::sort(values.begin(), values.end(), better);
    }
    truncated_ = !rule_.near_shift && std::ssize(values) > rule_.candidates;
    values.resize(std::min(std::ssize(values), rule_.candidates));
    std::sort(values.begin(), values.end(), better);
    return values;
  }

  /// A start for inverse iteration; each differs, so a repeated value gets independent vectors.
  ComplexVector scattered_vector() {
    ComplexVector vector(space_->dimension());
    for (Complex& entry : vector) entry = std::fmod(++scatter_ * 0.7548776662466927, 1.0) - 0.5;
    return vector.normalized();
  }

  bool converge(Branch& branch) {
    return branch.predicted.imag() == 0
               ? converge(branch, branch.predicted.real(), branch.real_chord)
               : converge(branch, branch.predicted, branch.complex_chord);
  }

  template <class Scalar>
  bool converge(Branch& branch, Scalar shift, Chord<Scalar>& chord) const {
    const double attainable = 4 * kEpsilon * state_.norm() / (identity_mass_ ? 1 : rate_.norm());
    const auto found = chord.follow(state_, identity_mass_ ? nullptr : &rate_, point_, even_steps_,
                                    kInnerShare * tolerance_, attainable);
    if (found) {
      branch.value = found->value;
      branch.right = found->vector.template cast<Complex>();
    } else {
      const bool converged = inverse_iteration(branch, shift, attainable, chord.lu());
      chord.anchor(narrowed<Scalar>(branch.left));
      if (!converged) return false;
    }
    chord.remember(narrowed<Scalar>(branch.right), point_);
    return branch.value.imag() >= 0;
  }

  template <class Scalar>
  void factor(Scalar shift, DenseLu<Scalar>& lu) const {
    lu.matrix() = state_.cast<Scalar>();
    if (identity_mass_) {
      lu.matrix().diagonal().array() -= shift;
    } else {
      lu.matrix() += shift * rate_.cast<Scalar>();
    }
    lu.factor();
  }

  template <class Scalar>
  bool inverse_iteration(Branch& branch, Scalar shift, double attainable,
                         DenseLu<Scalar>& lu) const {
    using Column = typename DenseLu<Scalar>::Column;
    constexpr int kStepsPerShift = 5;
    constexpr int kSteps = 2 * kStepsPerShift;
    Column x = narrowed<Scalar>(branch.right);
    Scalar value = shift;
    bool converged = false;
    for (int step = 0; step < kSteps && !converged; ++step) {
      poll_cancellation();
      if (step % kStepsPerShift == 0) factor(shift = value, lu);
      const Column y = lu.solve(identity_mass_ ? Column(-x) : Column(rate_ * x));
      const double growth = y.norm();
      const Column next = y / growth;
      const Scalar overlap = next.dot(x);
      value = shift - overlap / growth;
      converged = (x - overlap * next).norm() / growth <=
                  kInnerShare * tolerance_ * std::abs(value) + attainable;
      x = next;
    }
    branch.value = value;
    branch.right = x.template cast<Complex>();
    if (branch.left.size() > 0) update_moments(branch, x, lu);
    return converged;
  }

  template <class Column, class Lu>
  void update_moments(Branch& branch, const Column& x, const Lu& lu) const {
    const Column old_left = narrowed<typename Column::Scalar>(branch.left);
    Column left =
        lu.solve_transposed(identity_mass_ ? old_left : Column(rate_.transpose() * old_left));
    left /= left.norm();
    branch.left = left.template cast<Complex>();
    branch.moments.resize(space_->family().count());
    for (Index i = 0; i < branch.moments.size(); ++i) {
      branch.moments[i] = space_->family().members[i].op
                              ? left.cwiseProduct(space_->projected(i) * x).sum()
                              : left.cwiseProduct(x).sum();
    }
  }

  /// Whether the value came out much closer to its own prediction than that is to any other.
  [[nodiscard]] bool kept_its_branch(const Branch& branch) const {
    const double surprise =
        4 * modulus(branch.value - branch.predicted) - 1e-11 * modulus(branch.value);
    if (branch.predicted.imag() != 0 && surprise > branch.predicted.imag()) return false;
    return std::all_of(branches_.begin(), branches_.end(), [&](const Branch& other) {
      const double distance = modulus(other.predicted - branch.predicted);
      return distance >= surprise || distance <= 1e-9 * modulus(branch.value);
    });
  }

  [[nodiscard]] RitzPair pair_of(const Branch& branch) const {
    return {branch.value, branch.right, state_weights_ + branch.value * rate_weights_,
            identity_mass_ ? 1 : (rate_ * branch.right).norm()};
  }

  const ProjectedFamily* space_;
  SelectionRule rule_;
  double tolerance_;
  bool identity_mass_;
  Vector state_weights_;
  Vector rate_weights_;
  Matrix state_;
  Matrix rate_;
  std::vector<Branch> branches_;
  bool truncated_ = false;
  double scatter_ = 0;
  Vector place_;
  Vector step_;
  Index point_ = 0;
  Index even_steps_ = 1;
};

}  // namespace

ProjectionFactory pencil_projections(const SelectionRule& rule, double tolerance) {
  return [rule, tolerance](const ProjectedFamily& space) {
    return std::make_unique<ProjectedPencil>(space, rule, tolerance);
  };
}

}  // namespace rightmost::detail
