#include "solvers/roots/root_search.hpp"

#include <algorithm>

namespace rightmost::detail {
namespace {

constexpr double kWidestWindow = 0.5;
constexpr double kNarrowestWindow = 1e-7;
/// The width of the strip along the essential abscissa, in units of the scale. The cost of a
/// count is inversely proportional to it.
constexpr double kNarrowestStrip = 1e-3;
constexpr double kWidestStrip = 0.1;
/// Wider than that only for a form whose bound on the difference equation is loose.
constexpr double kHopelessStrip = 100;
/// Stands for the count on a line that could not be counted.
constexpr Index kUncounted = std::numeric_limits<Index>::max();
/// Not a half, so that lines miss the round numbers where roots like to sit.
constexpr double kSplit = 0.4817;
constexpr int kMaxLines = 120;
/// More unknown roots than kCrowd in a window of this width are a crowd.
constexpr double kCrowdWindow = 0.02;
constexpr Index kCrowd = 4;

}  // namespace

void RootSearch::start(CharacteristicFunction& f, std::span<const Complex> guesses,
                       std::span<const Excluded> excluded) {
  f_ = &f;
  found_.reset(f, excluded);
  lines_.clear();
  fruitless_counts_ = 0;
  stride_ = 0.3 * f.scale();
  for (const Complex guess : guesses) found_.refine(guess, false);
  // A weak loop can lift a mode past those that are followed.
  constexpr Index kLikelyLeaders = 3;
  const Root* best = found_.rightmost();
  for (const Complex guess :
       f.likely_roots(best != nullptr ? best->value.real() : -kInfinity, kLikelyLeaders))
    found_.refine(guess, false);
}

std::vector<CountedLine> RootSearch::counted_lines() const {
  std::vector<CountedLine> counted = lines_;
  std::erase_if(counted, [](const CountedLine& line) { return line.roots == kUncounted; });
  return counted;
}

RootSearch::Bracket RootSearch::bracket() const {
  Bracket result;
  for (const auto& [real, roots] : lines_) {
    const Index known = found_.weight_right_of(real);
    if (known > roots) result.consistent = false;
    if (known == roots) result.clear = std::min(result.clear, real);
  }
  for (const auto& [real, roots] : lines_) {
    if (real >= result.clear || real <= result.crowded) continue;
    result.crowded = real;
    result.missing = roots - found_.weight_right_of(real);
  }
  return result;
}

double RootSearch::line_in_gap(double lead, double window) {
  levels_.assign({lead, lead - window});
  for (const Root& root : found_.roots()) {
    if (root.value.real() < lead && root.value.real() > lead - window) {
      levels_.push_back(root.value.real());
    }
  }
  std::sort(levels_.begin(), levels_.end(), std::greater<>());
  // A gap further left must be much wider to win: more unknown roots may lie right of it.
  std::size_t best = 1;
  for (std::size_t i = 2; i < levels_.size(); ++i) {
    if (levels_[i - 1] - levels_[i] > 8 * (levels_[best - 1] - levels_[best])) best = i;
  }
  return levels_[best - 1] - kSplit * (levels_[best - 1] - levels_[best]);
}

double RootSearch::line_near_lead(double lead, const Bracket& known, double slack,
                                  const SearchLimits& limits) {
  const double gap = lead - known.crowded;
  if (limits.skip_crowds && met_crowd_) {
    // A wrong leader would only creep along the crowd, so two lines in three are for bisection.
    const bool bisect = known.missing > 2 && lines_.size() > 1 && lines_.size() % 3 != 1;
    return bisect ? line_to_narrow({lead, known.clear}) : lead + kSplit * slack;
  }
  // A chain of thousands of roots just behind the leader is not worth closing in on.
  const bool chain = known.missing > 1000 && known.clear - lead < f_->scale();
  if (gap < slack || chain) return lead + kSplit * slack;
  // Where many roots are missing, the leader is unlikely to be the true one, and lines further
  // right are cheaper.
  if (known.missing > 2 && known.clear - lead > 0.5 * f_->scale())
    return line_to_narrow({lead, known.clear});
  // The missing roots may be on either side of the leader: rule out the right before closing in.
  if (std::isfinite(gap) && known.clear - lead > 8 * gap && fruitless_counts_ > 0) {
    return lead + 1.1 * gap;
  }
  // A count far left of the true leader is dear, so first make sure that this one is not.
  if (lines_.empty() && lead * f_->longest_delay() < -2) {
    if (const double line = cheap_line_from(lead); line > lead) return line;
  }
  const double window = limits.skip_crowds ? std::min(window_, kCrowdWindow) : window_;
  const double preferred = std::max(window * f_->scale(), 16 * slack);
  return line_in_gap(lead, std::min({preferred, gap / 2, (lead - limits.essential) / 2}));
}

// Each step right divides the delayed terms, and with them the cost of a count.
double RootSearch::cheap_line_from(double line) {
  constexpr double kCheapTurns = 100;
  const double delay = f_->longest_delay();
  const auto turns_at = [&](double real) {
    const auto top = f_->open_line(real);
    return top ? top->height * delay : kInfinity;
  };
  for (double turns = turns_at(line); std::isfinite(turns) && turns > kCheapTurns;
       line += 2 / delay) {
    const double further = turns_at(line + 2 / delay);
    if (further > 0.9 * turns) break;
    turns = further;
  }
  return line;
}

double RootSearch::line_to_narrow(const Bracket& known) {
  if (std::isfinite(known.crowded) && std::isfinite(known.clear)) {
    return known.crowded + kSplit * (known.clear - known.crowded);
  }
  const double stride = stride_;
  if (std::isfinite(known.crowded)) {
    stride_ *= 3;
    return known.crowded + stride;
  }
  if (!std::isfinite(known.clear)) return cheap_line_from(-kSplit * stride);
  // Each step left multiplies the delayed terms, and the cost, by exp(stride delay).
  stride_ = std::min(2 * stride, 1.5 / f_->longest_delay());
  return known.clear - stride;
}

bool RootSearch::climb_from(Complex lead) {
  constexpr std::size_t kRootsTaken = 3;
  const std::vector<Complex> guesses = f_->roots_near(lead + 1e-3 * f_->scale());
  for (std::size_t i = 0; i < std::min(guesses.size(), kRootsTaken); ++i)
    found_.refine(guesses[i], false);
  return found_.rightmost()->value.real() > lead.real();
}

void RootSearch::examine(double line, Index attempts, const Collocation& collocation) {
  const auto count = count_right_of(*f_, line, samples_left_ / 3 + 1, hints_);
  samples_left_ -= std::ssize(hints_);
  const Index wanted = count.value_or(kUncounted);
  if (count && found_.weight_right_of(line) >= wanted) {
    lines_.push_back({line, wanted});
    return;
  }
  const Index before = found_.weight_right_of(line);
  bool gained = false;
  if (const Root* best = found_.rightmost(); best != nullptr && count && wanted - before > 4) {
    gained = climb_from(best->value);
  }
  if (!gained || attempts == kUncounted)
    gained = found_.follow_hints(hints_, attempts, line, wanted);
  if (count && found_.weight_right_of(line) < wanted) {
    // A root that the loop hardly moves leaves no trace in the samples.
    const Index most =
        attempts == kUncounted ? 2 * wanted : std::min(wanted, before + 2 * attempts);
    for (const Complex guess : f_->likely_roots(-kInfinity, most))
      gained |= found_.refine(guess, false);
  }
  // A count that failed at a root may succeed now that the root is known and can be avoided.
  if (count || !gained) lines_.push_back({line, wanted});
  if (found_.weight_right_of(line) > before || ++fruitless_counts_ % 8 != 3 || !collocation) return;
  for (const Complex guess : collocation(line, hints_.empty() ? 0 : hints_.back().point.imag())) {
    if (guess.real() < line - f_->scale() || found_.weight_right_of(line) >= wanted) break;
    if (!found_.refine(guess, false)) found_.refine(guess + 1e-6 * std::abs(guess), true);
  }
}

double RootSearch::strip_edge(double essential) {
  constexpr double kAffordableTurns = 5000;
  double width = kNarrowestStrip * f_->scale();
  while (std::isfinite(essential) && width < kHopelessStrip * f_->scale()) {
    const auto top = f_->open_line(essential + width);
    if (top && (top->height * f_->longest_delay() <= kAffordableTurns ||
                2 * width >= kWidestStrip * f_->scale()))
      break;
    width *= 2;
  }
  return essential + width;
}

SearchOutcome RootSearch::find_rightmost(const SearchLimits& limits,
                                         const Collocation& collocation) {
  constexpr Index kAttempts = 6;
  const double wall = strip_edge(limits.essential);
  samples_left_ = limits.max_samples;
  for (int round = 0; round < kMaxLines; ++round) {
    const Root* best = found_.rightmost();
    double lead = limits.floor;
    double slack = std::isfinite(lead) ? limits.tolerance * std::abs(lead) : 0;
    if (best != nullptr && best->value.real() >= lead) {
      lead = best->value.real();
      // A line beside the leader must keep far enough from it for its samples to be trusted.
      const double margin = best->counted ? 4 : 8 / kTrustedNoise;
      slack = std::max(limits.tolerance * modulus(best->value), margin * best->uncertainty);
    }
    slack = std::max(slack, 1e-14 * f_->scale());

    const Bracket known = bracket();
    if (!known.consistent) return SearchOutcome::undecided;
    if (known.clear <= lead + slack) {
      const bool window_was_crowded = known.crowded > lead - window_ * f_->scale();
      window_ =
          std::clamp(window_ * (window_was_crowded ? 0.5 : 1.25), kNarrowestWindow, kWidestWindow);
      return SearchOutcome::complete;
    }
    if (known.clear <= wall) {
      // The samples of the last count pass along the strip and reveal the roots in it.
      found_.follow_hints(hints_, 2 * kAttempts, wall, kUncounted);
      return SearchOutcome::complete_but_for_strip;
    }
    if (samples_left_ <= 0 || known.clear - known.crowded < 0.01 * slack) break;

    const bool lead_plausible = lead > wall && lead + kSplit * slack > known.crowded;
    const double line =
        lead_plausible ? line_near_lead(lead, known, slack, limits) : line_to_narrow(known);
    const Index known_before = found_.weight_right_of(line);
    examine(lead_plausible ? line : std::max(line, wall), kAttempts, collocation);
    if (limits.skip_crowds && line < lead && !lines_.empty())
      met_crowd_ = met_crowd_ || lines_.back().roots - known_before > kCrowd;
  }
  return SearchOutcome::undecided;
}

bool RootSearch::find_all(double line, Index count, const SearchLimits& limits,
                          const Collocation& collocation) {
  samples_left_ = limits.max_samples;
  lines_.push_back({line, count});
  const Index max_lines = kMaxLines + 10 * count;
  for (Index round = 0; round < max_lines && samples_left_ > 0; ++round) {
    const Bracket known = bracket();
    if (!known.consistent) return false;
    if (found_.weight_right_of(line) == count) return true;
    if (known.clear - known.crowded < 1e-13 * (std::abs(known.crowded) + f_->scale())) break;
    examine(round == 0 ? line : line_to_narrow(known), kUncounted, collocation);
  }
  return found_.weight_right_of(line) == count;
}

void RootSearch::leading_roots(std::vector<Complex>& guesses) const {
  constexpr std::size_t kMost = 12;
  guesses.clear();
  const Root* best = found_.rightmost();
  if (best == nullptr) return;
  const double cut = best->value.real() - 1.5 * window_ * f_->scale();
  for (const Root& root : found_.roots()) {
    if (root.value.real() >= cut && !found_.is_excluded(root)) guesses.push_back(root.value);
  }
  std::sort(guesses.begin(), guesses.end(),
            [](Complex a, Complex b) { return a.real() > b.real(); });
  if (guesses.size() > kMost) guesses.resize(kMost);
}

}  // namespace rightmost::detail
