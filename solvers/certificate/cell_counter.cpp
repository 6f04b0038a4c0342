#include "solvers/certificate/cell_counter.hpp"

#include <algorithm>

namespace rightmost::detail {
namespace {

/// Following more roots than this from point to point costs about as much as a count at each.
constexpr Index kMostFollowed = 8;
/// A line keeps this many times its movement away from a root, or its samples would crowd.
constexpr double kClearance = 1.4;
/// A count that fails shows a root that was not known, and the next try goes around it.
constexpr int kMostLinesTried = 4;
/// A count at a single point takes about twice as many.
constexpr Index kSamplesForEachPoint = 15;
constexpr double kLongestCountMilliseconds = 500;

}  // namespace

CharacteristicFunction* CellCounter::load(const ParameterBox& box) {
  if (!coefficients_.evaluate(subsystem_->written(), box)) return nullptr;
  if (reduced_ && reduced_->load(coefficients_)) return reduced_.get();
  if (subsystem_->model().size > (reduced_ ? kLargestCheapCount : kLargestCountable))
    return nullptr;
  if (const DeterminantPlan* plan = subsystem_->cell_plan()) {
    const Expansion& expansion = expander_.expand(*plan, coefficients_);
    if (!expansion.is_usable()) return nullptr;
    scalar_.reset(expansion);
    return &scalar_;
  }
  matrix_.reset(
      UncertainSystem(subsystem_->written(), coefficients_, subsystem_->varying_shapes()));
  return &matrix_;
}

std::optional<double> CellCounter::line_in_gap(CharacteristicFunction& f, double floor,
                                               double lead) {
  struct Range {
    Complex root;
    double reach;
    [[nodiscard]] double right() const { return root.real() + reach; }
  };
  std::vector<Range> ranges;
  for (const Root& root : roots_.roots()) {
    // A multiple root has no first-order movement, but a little way off it has that of the cluster.
    const double offset = root.multiplicity > 1 ? 0.01 * f.scale() : 0;
    const double movement = f.movement(root.value + offset);
    // One that would pass its neighbour meets it, and goes on like a square root.
    const double gap = roots_.isolation(root);
    const double reach = gap < movement ? std::sqrt(movement * gap) : movement;
    ranges.push_back({root.value, kClearance * reach + offset});
  }
  if (ranges.empty()) return std::isfinite(floor) ? std::optional(floor) : std::nullopt;
  std::ranges::sort(ranges, std::greater<>(), &Range::right);
  if (ranges[0].right() < floor)
    return floor - std::min((floor - ranges[0].right()) / 2, f.scale());

  double edge = kInfinity;
  double widest = -1;
  for (Index passed = 0; passed < std::min(std::ssize(ranges), kMostFollowed); ++passed) {
    const auto& [root, reach] = ranges[passed];
    if (!(reach <= widest)) obstacle_ = root;
    widest = std::max(widest, reach);
    edge = std::min(edge, root.real() - reach);
    // Far to the left the exponentials bring in more roots than can be followed.
    if (!((std::min(lead, ranges[0].root.real()) - edge) * f.longest_delay() < 1.5)) break;
    const double next = passed + 1 < std::ssize(ranges) ? ranges[passed + 1].right() : -kInfinity;
    if (next < edge && edge < std::max(lead, floor))
      return edge - std::min((edge - next) / 2, reach / 2 + 0.05 * f.scale());
  }
  return std::nullopt;
}

std::optional<CellCount> CellCounter::count(const ParameterBox& box,
                                            std::span<const Complex> guesses, double floor,
                                            Index points) {
  obstacle_ = guesses.empty() ? 0 : guesses[0];
  CharacteristicFunction* f = load(box);
  if (f == nullptr) return std::nullopt;
  roots_.reset(*f);
  for (const Complex guess : guesses) roots_.refine(guess, false);
  // The line must pass this root, as those that turn up right of it may be excluded ones.
  const double lead = roots_.roots().empty() ? kInfinity : roots_.rightmost()->value.real();
  for (const Complex guess : f->likely_roots(-kInfinity, kMostFollowed + 1))
    roots_.refine(guess, false);
  Index samples_left =
      std::min(kSamplesForEachPoint * points,
               std::max<Index>(
                   std::llround(kLongestCountMilliseconds * f->samples_per_millisecond()), 2000));
  for (int tries = 0; tries < kMostLinesTried && samples_left > 0; ++tries) {
    const std::optional<double> line = line_in_gap(*f, floor, lead);
    if (!line) break;
    const std::optional<Index> count = count_right_of(*f, *line, samples_left, hints_);
    samples_left -= std::ssize(hints_);
    if (!count) {
      if (hints_.empty() || !roots_.follow_hints(hints_, 2, *line, kMostFollowed * 4)) break;
      continue;
    }
    if (*count > 2 * kMostFollowed) break;
    if (roots_.weight_right_of(*line) < *count)
      roots_.follow_hints(hints_, 2 * kMostFollowed, *line, *count);
    CellCount cell{{*line, *count}, {}};
    std::ranges::copy_if(roots_.roots(), std::back_inserter(cell.roots),
                         [&](const Root& root) { return root.value.real() > *line; });
    return cell;
  }
  return std::nullopt;
}

int CellCounter::parameter_to_split(const ParameterBox& box, std::span<const int> parameters) {
  if (parameters.size() == 1) return parameters[0];
  const auto& shapes = subsystem_->written().shapes;
  for (int shape = 1; reduced_ && shape < std::ssize(shapes); ++shape) {
    const auto found = std::ranges::find_first_of(parameters, shapes[shape].written().parameters());
    if (found != parameters.end() && subsystem_->reduction()->needs_fixed(shape)) return *found;
  }
  ParameterBox centre = box;
  for (const int parameter : parameters) centre[parameter] = as_written(box[parameter].ball().mid);
  int worst = parameters[0];
  double furthest = 0;
  for (const int parameter : parameters) {
    ParameterBox along = centre;
    along[parameter] = box[parameter];
    CharacteristicFunction* f = load(along);
    const double movement = f != nullptr ? f->movement(obstacle_) : kInfinity;
    if (movement > furthest) {
      furthest = movement;
      worst = parameter;
    }
  }
  return worst;
}

}  // namespace rightmost::detail
