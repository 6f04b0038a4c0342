#include "solvers/roots/slow_modes.hpp"

#include <algorithm>

#include "solvers/roots/inverse_iteration.hpp"

namespace rightmost::detail {
namespace {

/// The Schatten 8-norm, which is a little above the 2-norm and takes only two products.
double norm_bound(const Matrix& a) {
  const double size = a.norm();
  if (!(size > 0)) return size;
  const Matrix unit = a / size;
  const Matrix gram = unit * unit.transpose();
  return size * std::pow((gram * gram).norm(), 0.25);
}

DelaySystem leading_block(DelaySystem system, Index size) {
  for (auto& tap : system.taps) {
    tap.state = Matrix(tap.state.topLeftCorner(size, size));
    if (tap.rate.size() > 0) tap.rate = Matrix(tap.rate.topLeftCorner(size, size));
  }
  return system;
}

/// Right of `line`, eliminating the fast modes changes the characteristic matrix of the slow ones
/// by at most this: the couplings there and back, over the distance of the numerical range of the
/// fast block from the line.
double influence_of_fast_modes(const DelaySystem& system, Index slow, double line) {
  const Index fast = system.size() - slow;
  double there = 0;
  double back = 0;
  double distance = line;
  for (const auto& [delay, state, rate] : system.taps) {
    const double weight = std::exp(-line * delay);
    there += weight * norm_bound(state.topRightCorner(slow, fast));
    back += weight * norm_bound(state.bottomLeftCorner(fast, slow).transpose());
    Matrix block = state.bottomRightCorner(fast, fast);
    if (delay == 0) {
      distance -= block.diagonal().maxCoeff();
      block = Matrix(block + block.transpose()) / 2;
      block.diagonal().setZero();
    }
    distance -= weight * norm_bound(block);
  }
  return distance > 0 ? there * back / distance : kInfinity;
}

}  // namespace

std::vector<Complex> SlowModeSearch::leading_roots(const DelaySystem& system,
                                                   std::span<const Complex> guesses) {
  constexpr Index kSmallestWorthSplitting = 24;
  if (system.size() < kSmallestWorthSplitting || pause_-- > 0) return {};
  const Matrix& state = system.taps[0].state;
  if (basis_.rows() != system.size())
    basis_ = symmetric_eigensystem(state + state.transpose()).vectors;
  DelaySystem rotated = system;
  for (auto& tap : rotated.taps) tap.state = basis_.transpose() * tap.state * basis_;

  std::vector<Complex> roots = attempt(rotated, guesses);
  if (roots.empty()) {
    basis_.resize(0, 0);
    slow_ = kFewestModes;
    pause_ = next_pause_;
  }
  next_pause_ = roots.empty() ? std::min(2 * next_pause_ + 1, 63) : 0;
  return roots;
}

std::vector<Complex> SlowModeSearch::attempt(const DelaySystem& system,
                                             std::span<const Complex> guesses) {
  constexpr Index kMostSamples = 2000;
  for (; 3 * slow_ <= 2 * system.size(); slow_ += slow_ / 2) {
    const DelaySystem slow = leading_block(system, slow_);
    form_.reset(UncertainSystem(slow), MatrixForm::Scaling::as_given);
    search_.start(form_, guesses);
    const SearchOutcome outcome = search_.find_rightmost({.max_samples = kMostSamples}, nullptr);
    const double line = search_.clear_line();
    const Index wanted = search_.found().weight_right_of(line);
    if (outcome != SearchOutcome::complete || wanted == 0) return {};

    form_.tolerate(influence_of_fast_modes(system, slow_, line));
    if (count_right_of(form_, line, kMostSamples, hints_) != wanted) continue;
    std::vector<Complex> roots;
    for (const Root& root : search_.found().roots()) {
      if (root.value.real() < line) continue;
      const auto exact =
          root.multiplicity == 1 ? residual_inverse_iteration(system, root.value) : std::nullopt;
      const double room = std::min(search_.found().isolation(root) / 2, root.value.real() - line);
      if (!exact || !(modulus(*exact - root.value) < room)) return {};
      roots.push_back(*exact);
    }
    std::sort(roots.begin(), roots.end(), [](Complex a, Complex b) { return a.real() > b.real(); });
    return roots;
  }
  return {};
}

}  // namespace rightmost::detail
