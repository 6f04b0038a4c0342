// SubsystemSolver inside a counted cell, where a disc around each root completes the proof.

#include <algorithm>

#include "solvers/certificate/subsystem_solver.hpp"

namespace rightmost::detail {
namespace {

/// What a root is measured against: itself, or near the origin a tenth of the scale.
double yardstick_of(Complex root, double scale) { return modulus(root) + 0.1 * scale; }

/// A disc at a root of the batch, unless the form shows that Newton's method has more to do.
std::optional<Disc> disc_at_converged(CharacteristicFunction& f, Complex root) {
  // The residual that rounding leaves, with room for a sum over thousands of modes.
  constexpr double kConverged = 64 * kEpsilon;
  if (!is_finite(root)) return std::nullopt;
  const std::optional<Disc> disc = f.enclose(root, 1);
  return disc && disc->multiplicity == 1 && disc->residual <= kConverged ? disc : std::nullopt;
}

}  // namespace

void SubsystemSolver::Followed::move_to(Complex next, double scale) {
  // A longer move was a jump to another part of the cell, and predicts nothing.
  constexpr double kLongestDrift = 0.02;
  drift = modulus(next - value) < kLongestDrift * yardstick_of(value, scale) ? next - value : 0;
  value = next;
}

void SubsystemSolver::enter(const CellCount* cell) {
  cell_ = cell;
  followed_.clear();
  followed_scale_ = 0;
  if (cell == nullptr) return;
  for (const Root& root : cell->roots) followed_.push_back({root.value, root.multiplicity, 0});
}

RootBatch* SubsystemSolver::batch(std::vector<Complex>& starts) {
  if (cell_ == nullptr || followed_.empty() || followed_scale_ == 0) return nullptr;
  starts.clear();
  for (const Followed& root : followed_) {
    if (root.multiplicity > 1) return nullptr;
    starts.push_back(root.value);
  }
  return forms_.batch();
}

// The cell's count holds only where the system is well posed, and right of the essential abscissa.
std::optional<Abscissa> SubsystemSolver::take_discs(const Task& task) {
  const auto is_proven = [](const Disc& disc) { return disc.radius < kInfinity; };
  if (task.batched.empty() || !task.excluded.empty() ||
      !std::ranges::all_of(task.batched, is_proven))
    return std::nullopt;
  certificate_.start({});
  certificate_.add(cell_->line);
  for (const Disc& disc : task.batched) certificate_.add(disc);
  std::optional<Abscissa> answer = conclude_followed(-kInfinity, task.floor);
  took_batch_ = answer.has_value();
  for (std::size_t i = 0; took_batch_ && i < followed_.size(); ++i)
    followed_[i].move_to(task.batched[i].centre, followed_scale_);
  return answer;
}

std::optional<Disc> SubsystemSolver::follow_root(CharacteristicFunction& f, const Followed& root) {
  const double size = yardstick_of(root.value, f.scale());
  Complex s = root.value + root.drift;
  for (int steps = 0; steps < kMostNewtonSteps; ++steps) {
    const Complex step = static_cast<double>(root.multiplicity) * f.probe(s).step;
    if (!(modulus(step) < size + f.scale())) break;
    s -= step;
    if (modulus(step) <= kLastNewtonStep * size) return f.enclose(s, root.multiplicity);
  }
  return std::nullopt;
}

std::optional<Abscissa> SubsystemSolver::follow(CharacteristicFunction& f, const Task& task) {
  followed_scale_ = scale_of(f);
  for (std::size_t i = 0; i < followed_.size(); ++i) {
    std::optional<Disc> disc;
    if (!task.batched.empty()) disc = disc_at_converged(f, task.batched[i].centre);
    took_batch_ = took_batch_ || disc.has_value();
    if (!disc) disc = follow_root(f, followed_[i]);
    if (!disc) return std::nullopt;
    certificate_.add(*disc);
    followed_[i].move_to(disc->centre, f.scale());
  }
  for (const Excluded& root : excluded_) {
    if (!root.is_claimed || root.value.real() > cell_->line.real) continue;
    if (const auto disc = f.enclose(root.value, 1)) certificate_.add(*disc);
  }
  return conclude_followed(forms_.essential(), task.floor);
}

std::optional<Abscissa> SubsystemSolver::conclude_followed(double essential, double floor) {
  Abscissa answer{.root = std::nullopt, .essential = essential, .scale = followed_scale_};
  conclude(answer);
  if (!is_sharp(answer, floor) || answer.is_essential()) return std::nullopt;
  answer.followed = answer.value();
  if (answer.root) guesses_.clear();
  for (const Disc& disc : certificate_.discs()) {
    if (!certificate_.is_excluded(disc)) guesses_.push_back(disc.centre);
  }
  std::ranges::sort(guesses_, std::greater<>(), [](Complex root) { return root.real(); });
  return answer;
}

}  // namespace rightmost::detail
