#include "solvers/boxes/subsystem_cell.hpp"

#include <algorithm>
#include <numbers>

namespace rightmost::detail {

SubsystemCell::SubsystemCell(const PreparedSubsystem& subsystem, std::span<const int> directions)
    : subsystem_(&subsystem),
      directions_(directions.begin(), directions.end()),
      counter_(subsystem) {
  if (const DeterminantPlan* plan = subsystem.cell_plan()) {
    coefficients_.emplace(subsystem.written().shapes, subsystem.written().delays, directions);
    tangent_.emplace(*plan);
  }
}

void SubsystemCell::enter(const ParameterBox& box) {
  box_ = &box;
  loaded_tangent_.reset();
  loaded_general_.reset();
  open_line_ = kNaN;
}

TangentForm* SubsystemCell::tangent() {
  if (loaded_tangent_) return *loaded_tangent_;
  if (!tangent_ || !coefficients_ || !coefficients_->evaluate(*box_))
    return loaded_tangent_.emplace(nullptr);
  tangent_->load(*coefficients_);
  return loaded_tangent_.emplace(&*tangent_);
}

CharacteristicFunction* SubsystemCell::general() {
  return loaded_general_ ? *loaded_general_ : loaded_general_.emplace(load(*box_));
}

CharacteristicFunction* SubsystemCell::load(const ParameterBox& box) {
  if (CharacteristicFunction* f = counter_.load(box)) return f;
  // A reduced form gives up where its plant varies. A map then counts at points, which no box can.
  Coefficients coefficients;
  if (subsystem_->reduction() == nullptr || !subsystem_->is_dense() ||
      !coefficients.evaluate(subsystem_->written(), box))
    return nullptr;
  dense_.reset(UncertainSystem(subsystem_->written(), coefficients, subsystem_->varying_shapes()));
  return &dense_;
}

std::optional<double> SubsystemCell::top(double line) {
  if (line == open_line_) return top_;
  open_line_ = line;
  const auto found = general() != nullptr ? general()->open_line(line) : std::nullopt;
  top_ = found ? std::optional(found->height) : std::nullopt;
  return top_;
}

Clearance SubsystemCell::tangent_clearance(double line, double height, double limit) {
  // Where the exponentials turn by more than this, dominance may reach further than a series.
  constexpr double kShortTurn = 0.5;
  // Each try for dominance takes this share of the window before.
  constexpr double kNarrowing = 0.25;
  constexpr int kMostWindows = 5;
  TangentForm& form = *tangent();
  const auto dominates = [&](double reach) {
    return form.turn(height, reach) > kShortTurn &&
           form.dominates(line, height - reach, height + reach);
  };
  if (dominates(limit)) return {limit, limit};
  const Clearance found = form.clearance({line, height}, limit);
  double reach = limit;
  for (int tries = 1; tries < kMostWindows; ++tries) {
    reach *= kNarrowing;
    if (reach < found.behind + found.ahead) break;
    if (dominates(reach)) return {reach, reach};
  }
  return found;
}

Clearance SubsystemCell::clearance(double line, double height, double limit) {
  ++samples_;
  if (tangent() != nullptr) return tangent_clearance(line, height, limit);
  if (!top(line)) return {};
  const LineSample sample = general()->sample(height, limit);
  return {sample.behind, sample.ahead};
}

std::optional<Complex> SubsystemCell::follow(Complex guess, double scale) {
  // After a step this small, relative to the root, the next is at rounding level.
  constexpr double kLastStep = 1e-8;
  // A root that rounding blurs by more than this share is a multiple one.
  constexpr double kMostBlur = 1e-5;
  // A root at 0 is measured against this share of the scale.
  constexpr double kShareOfScale = 1e-3;
  constexpr int kMostSteps = 10;
  TangentForm* form = tangent();
  if (form == nullptr && general() == nullptr) return std::nullopt;
  double size = modulus(guess) + kShareOfScale * scale;
  for (int steps = 0; steps < kMostSteps; ++steps) {
    const Probe probe =
        form != nullptr ? Probe{form->newton_step(guess), 0, 0} : general()->probe(guess);
    if (!is_finite(probe.step)) break;
    guess -= probe.step;
    size = std::max(size, modulus(guess));
    if (modulus(probe.step) <= kLastStep * size + std::min(probe.uncertainty, kMostBlur * size))
      return Complex(guess.real(), std::abs(guess.imag()));
  }
  return std::nullopt;
}

std::optional<double> SubsystemCell::reach_right_of(Complex root, double line) {
  const auto range = tangent() != nullptr ? tangent()->root_range(root) : std::nullopt;
  return range && range->left > line ? std::optional(range->reach) : std::nullopt;
}

double SubsystemCell::movement(Complex root) {
  return general() != nullptr ? general()->movement(root) : kInfinity;
}

std::optional<Index> SubsystemCell::count(double line) {
  if (general() == nullptr) return std::nullopt;
  open_line_ = kNaN;
  const auto roots = count_right_of(*general(), line, kMostSamplesInCell, hints_);
  samples_ += std::ssize(hints_);
  return roots;
}

// docs/verification.md, (N2), which holds for all members.
bool SubsystemCell::outgrows(double line) {
  // Half turns are the worst phases of a scalar equation. They are tried for this many delays.
  constexpr std::size_t kMostTurned = 4;
  Coefficients coefficients;
  if (subsystem_->is_explicit() || subsystem_->is_block() || !subsystem_->is_dense() ||
      !coefficients.evaluate(subsystem_->written(), *box_))
    return false;
  const UncertainSystem system(subsystem_->written(), coefficients, subsystem_->varying_shapes());
  const auto& taps = system.centre.taps;
  for (std::size_t k = 1; k < taps.size(); ++k) {
    if (!(taps[k].delay > system.errors[k].delay)) return false;
  }
  const FarField far_field(system);
  std::vector<double> phases(taps.size());
  for (unsigned turned = 0;
       taps.size() > 1 && turned < 1U << std::min(taps.size() - 1, kMostTurned); ++turned) {
    for (std::size_t k = 1; k < taps.size(); ++k) {
      // Equal delays share a phase.
      const auto first = static_cast<std::size_t>(
          std::ranges::find(taps, taps[k].delay, &DelaySystem::Tap::delay) - taps.begin());
      phases[k] =
          first <= kMostTurned && ((turned >> (first - 1)) & 1U) != 0 ? std::numbers::pi : 0;
    }
    if (far_field.outgrows(line, phases)) return true;
  }
  return false;
}

std::vector<double> SubsystemCell::blame(Complex point) {
  std::vector<double> blame(directions_.size(), 0.0);
  if (TangentForm* form = tangent()) {
    form->add_blame(point, blame);
    return blame;
  }
  ParameterBox centre = *box_;
  for (const int parameter : directions_)
    centre[parameter] = as_written(centre[parameter].ball().mid);
  for (std::size_t j = 0; j < blame.size(); ++j) {
    ParameterBox along = centre;
    along[directions_[j]] = (*box_)[directions_[j]];
    CharacteristicFunction* f = load(along);
    blame[j] = f != nullptr ? f->movement(point) : kInfinity;
  }
  enter(*box_);
  return blame;
}

}  // namespace rightmost::detail
