// Branch and bound: docs/verification.md, (B9). A climb from the best point gives the lower bound.
// Then a line above it is cleared over the whole box, cell by cell, and becomes the upper bound. A
// cell that fails is halved, unless it shows a higher point. The lines close in on the lower bound
// in stages, so that a run which stops early has an upper bound too.

#include "solvers/boxes/worst_case.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "rightmost/error.hpp"

namespace rightmost::detail {
namespace {

/// The default gap, relative to the leading root, for a verdict and for an optimizer.
constexpr double kVerdictGap = 1e-3;
constexpr double kObjectiveGap = 1e-5;
/// A climb ends when its steps change the abscissa by less than this share of the gap.
constexpr double kClimbShare = 1.0 / 16;
/// The default budget is worth about this long on one thread.
constexpr double kBoxSeconds = 30;
/// Rounding keeps a line from being cleared closer to a root than this share of it.
constexpr double kClosestLine = 1e-13;
/// A task tries this many cells. Those that it leaves open start their line anew, on any thread.
constexpr Index kCellsInTask = 256;
constexpr Index kTasksInRound = 256;

/// The share of the box that a cell has.
double volume_of(const Sides& sides, const Sides& whole) {
  double volume = 1;
  for (std::size_t j = 0; j < sides.size(); ++j) {
    if (!whole[j].is_point())
      volume *= (sides[j].high - sides[j].low) / (whole[j].high - whole[j].low);
  }
  return volume;
}

/// A value after a step by a share of its range, which it does not leave.
double stepped(double value, const ParameterRange& range, double share, bool upwards) {
  return std::clamp(value + (upwards ? share : -share) * (range.high - range.low), range.low,
                    range.high);
}

}  // namespace

struct WorstCaseSearch::Report {
  /// `value` is the lower bound at a `point`, and the number of cells for `cost`.
  enum class Kind : std::uint8_t { open, point, stuck, cost };
  Kind kind = Kind::cost;
  double value = 0;
  Task task = {};
};

WorstCaseSearch::WorstCaseSearch(const BoxModel& model, BoxGoal goal, Use use)
    : model_(&model),
      goal_(goal),
      use_(use),
      budget_(goal.budget.value_or(model.cells_in(kBoxSeconds) + model.others().size())),
      worst_{0, point_in(model.whole(), 0.5)} {
  if (!std::isfinite(goal.below)) throw InputError("", "the level to stay below must be finite");
  if (goal.gap && !(*goal.gap > 0)) throw InputError("", "the gap must be positive");
  if (budget_ < 1) throw InputError("", "the budget must be at least one cell");
}

double WorstCaseSearch::size() const {
  // A root at 0 has no size of its own.
  constexpr double kLeastShareOfScale = 1e-3;
  const double root = answer_.is_essential() || !answer_.root
                          ? std::max(std::abs(bounds_.lower), answer_.scale)
                          : modulus(answer_.root->value);
  return std::max(root, kLeastShareOfScale * answer_.scale);
}

double WorstCaseSearch::gap() const {
  return goal_.gap.value_or((use_ == Use::verdict ? kVerdictGap : kObjectiveGap) * size());
}

std::optional<double> WorstCaseSearch::next_offset(bool seeks_verdict) const {
  // Each stage narrows the bounds by this factor, or by up to four times more to be the last.
  constexpr double kStage = 16;
  constexpr double kStretched = 4;
  constexpr double kShortOfLevel = 0.9;
  const double width = bounds_.upper - bounds_.lower;
  const double to_level = kShortOfLevel * (goal_.below - bounds_.lower);
  const double closest = kClosestLine * size();
  const bool is_open = seeks_verdict && bounds_.upper >= goal_.below && to_level > closest;
  const bool is_wide = width > std::max(gap(), 2 * closest);
  if (!is_open && !is_wide) return std::nullopt;
  const double next = (std::isfinite(width) ? width : 2 * size()) / kStage;
  const double aim =
      std::min(is_open ? to_level : kInfinity, is_wide ? std::max(gap() / 2, closest) : kInfinity);
  if (aim * kStretched >= next) return aim;
  return is_open && to_level * kStretched >= next ? std::min(to_level, next) : next;
}

/// Calls `work(task, reports)` on some thread of some rank, and gives all reports in task order.
template <class Work>
std::vector<WorstCaseSearch::Report> WorstCaseSearch::share_out(const Execution& execution,
                                                                Index tasks, Work work) {
  const Communicator& ranks = execution.ranks;
  std::vector<std::vector<Report>> by_task(tasks);
  for_each_chunk(execution, tasks, 1, [&](Index task, Index /*end*/) {
    if (task % ranks.size() == ranks.rank()) work(task, by_task[task]);
  });
  std::vector<double> words;
  for (Index task = 0; task < tasks; ++task) {
    for (const auto& [kind, value, cell] : std::exchange(by_task[task], {})) {
      words.insert(words.end(),
                   {static_cast<double>(task), static_cast<double>(kind), value,
                    static_cast<double>(cell.held), static_cast<double>(cell.sides.size())});
      for (const Interval side : cell.sides) words.insert(words.end(), {side.low, side.high});
    }
  }
  words = ranks.all_gather(std::move(words));
  for (auto word = words.begin(); word != words.end();) {
    Report& report = by_task[std::lround(word[0])].emplace_back();
    report = {static_cast<Report::Kind>(std::lround(word[1])),
              word[2],
              {std::lround(word[3]), Sides(std::lround(word[4]))}};
    word += 5;
    for (Interval& side : report.task.sides) side = {*word++, *word++};
  }
  std::vector<Report> reports;
  for (const auto& own : by_task) reports.insert(reports.end(), own.begin(), own.end());
  return reports;
}

// A compass search that follows the leading root by Newton's method. Its first steps reach the
// faces of the box, where the worst point mostly lies.
void WorstCaseSearch::climb(Index held, Sides point, double tolerance) {
  constexpr int kMostSweeps = 200;
  // Around a smooth maximum, a step of this share of the range changes nothing but last digits.
  constexpr double kShortestStep = 1e-9;
  CellProver prover(*model_);
  prover.hold(held);
  std::optional<Lead> lead;
  const auto certify = [&](const Sides& where) {
    auto answer = prover.at(where, lead ? std::optional(lead->root) : std::nullopt);
    if (answer && answer->bounds.lower > bounds_.lower) {
      bounds_.lower = answer->bounds.lower;
      worst_ = {held, where};
      answer_ = *answer;
    }
    return answer;
  };
  const auto lead_of = [&](const Abscissa& answer) -> std::optional<Lead> {
    if (!answer.root || answer.is_essential()) return std::nullopt;
    return prover.follow(point, {answer.subsystem, answer.root->value});
  };
  const auto start = certify(point);
  if (!start) return;
  lead = lead_of(*start);
  double value = start->value();
  double step = 1;
  for (int sweeps = 0; sweeps < kMostSweeps && step > kShortestStep; ++sweeps) {
    const double before = value;
    double change = 0;
    for (std::size_t move = 0; move < 2 * point.size(); ++move) {
      const double x =
          stepped(point[move / 2].low, model_->ranges()[move / 2], step, move % 2 == 0);
      if (x == point[move / 2].low) continue;
      Sides trial = point;
      trial[move / 2] = {x, x};
      const auto moved = lead ? prover.follow(trial, *lead) : std::nullopt;
      const auto answer = moved ? std::nullopt : certify(trial);
      if (!moved && !answer) continue;
      const double found = moved ? moved->root.real() : answer->value();
      change = std::max(change, std::abs(found - value));
      if (!(found > value)) continue;
      std::tie(point, value, lead) = std::tie(trial, found, moved);
      if (answer) lead = lead_of(*answer);
    }
    if (change <= tolerance * size() && step < 1) break;
    if (value == before) step /= 3;
  }
  certify(point);
}

void WorstCaseSearch::survey(const Execution& execution) {
  constexpr Index kPointsInTask = 64;
  const Index points = model_->others().size();
  const auto work = [&](Index task, std::vector<Report>& reports) {
    CellProver prover(*model_);
    Report& best = reports.emplace_back(Report{Report::Kind::point, -kInfinity, stuck_});
    for (Index held = task * kPointsInTask; held < std::min(points, (task + 1) * kPointsInTask);
         ++held) {
      prover.hold(held);
      const auto answer = prover.at(best.task.sides);
      if (!answer || !(answer->bounds.lower > best.value)) continue;
      best.value = answer->bounds.lower;
      best.task.held = held;
    }
  };
  stuck_ = {0, point_in(model_->whole(), kOffCentre)};
  if (points > 1) {
    const auto reports = share_out(execution, (points + kPointsInTask - 1) / kPointsInTask, work);
    stuck_ = std::ranges::max(reports, {}, &Report::value).task;
  }
  run_apart(execution.ranks, [&] { climb(stuck_.held, stuck_.sides, kClimbShare * kVerdictGap); });
}

void WorstCaseSearch::explore(const Task& task, double line, Index allowance,
                              std::vector<Report>& reports) const {
  // A point that takes this share of the way from the lower bound to the line is worth a new one.
  constexpr double kWorthwhile = 0.25;
  const double higher = std::lerp(bounds_.lower, line, kWorthwhile);
  CellProver prover(*model_);
  prover.hold(task.held);
  // Says whether the task ends at this point.
  const auto ends_at = [&](const Sides& point, const std::optional<Abscissa>& answer) {
    if (answer && !(answer->bounds.lower > higher)) return false;
    reports.push_back({answer ? Report::Kind::point : Report::Kind::stuck,
                       answer ? answer->bounds.lower : 0,
                       {task.held, point}});
    return true;
  };
  std::vector<Cell> open{prover.fresh(task.sides)};
  const bool is_anchored = task.held == worst_.held && answer_.bounds.upper < line;
  if (task.is_whole && !is_anchored) {
    const Sides point = point_in(task.sides, kOffCentre);
    const auto answer = prover.at(point);
    if (ends_at(point, answer)) return;
    if (prover.side_at(point, answer, line) != Side::below)
      return reports.push_back({Report::Kind::stuck, 0, {task.held, point}});
  }
  if (task.sides.empty()) return;
  Index cost = 0;
  for (; !open.empty() && cost < allowance; cost += prover.take_cost()) {
    Cell cell = std::move(open.back());
    open.pop_back();
    std::optional<Abscissa> answer;
    Sides point = point_in(cell.sides, kOffCentre);
    if (prover.leaves_out_roots()) {
      if (prover.judge(cell, line, answer) == Side::below) continue;
      if (ends_at(point, answer)) break;
    } else {
      if (prover.clear(cell, line)) continue;
      prover.follow_lead(cell);
      point = point_in(cell.sides, 0.5);
      if ((!cell.lead || cell.lead->root.real() > higher) && ends_at(point, prover.at(point)))
        break;
    }
    const auto direction = prover.direction_to_halve(cell);
    if (!direction) {
      reports.push_back({Report::Kind::stuck, 0, {task.held, point}});
      break;
    }
    auto [first, second] = prover.halves(cell, *direction);
    open.push_back(std::move(second));
    open.push_back(std::move(first));
  }
  for (Cell& cell : open)
    reports.push_back({Report::Kind::open, 0, {task.held, std::move(cell.sides)}});
  reports.push_back({Report::Kind::cost, static_cast<double>(cost + prover.take_cost())});
}

WorstCaseSearch::Outcome WorstCaseSearch::prove_below(double line, const Execution& execution) {
  const Sides whole = model_->whole();
  const Index boxes = model_->others().size();
  std::vector<Task> open;
  for (Index started = 0; started < boxes || !open.empty();) {
    const Index left = budget_ - cells_;
    if (left <= 0) return Outcome::out_of_budget;
    for (; started < boxes && std::ssize(open) < kTasksInRound; ++started)
      open.push_back({started, whole, true});
    auto done = static_cast<double>(started);
    for (const Task& task : open) done -= volume_of(task.sides, whole);
    execution.check_in(std::max(done / static_cast<double>(boxes),
                                static_cast<double>(cells_) / static_cast<double>(budget_)));

    const Index count =
        std::min({std::ssize(open), kTasksInRound, (left + kCellsInTask - 1) / kCellsInTask});
    const std::vector<Task> round(open.end() - count, open.end());
    open.resize(open.size() - round.size());
    std::vector<Report> reports = share_out(execution, count, [&](Index task, auto& own) {
      explore(round[task], line, std::min(kCellsInTask, left / count), own);
    });
    const Report* highest = nullptr;
    bool is_stuck = false;
    for (Report& report : reports) {
      if (report.kind == Report::Kind::cost) cells_ += std::llround(report.value);
      if (report.kind == Report::Kind::open) open.push_back(std::move(report.task));
      if (report.kind == Report::Kind::stuck && !std::exchange(is_stuck, true))
        stuck_ = report.task;
      if (report.kind == Report::Kind::point &&
          (highest == nullptr || report.value > highest->value))
        highest = &report;
    }
    if (highest != nullptr) {
      ++cells_;
      run_apart(execution.ranks, [&] {
        climb(highest->task.held, highest->task.sides,
              std::min(line - bounds_.lower, gap()) / size() * kClimbShare);
      });
      return Outcome::higher_point;
    }
    if (is_stuck) return Outcome::stuck;
  }
  return Outcome::proven;
}

void WorstCaseSearch::run(const Execution& execution) {
  const SerialBlas serial;
  survey(execution);
  Outcome outcome = std::isfinite(bounds_.lower) ? Outcome::proven : Outcome::stuck;
  // Each such climb gains a share of the root itself.
  constexpr int kMostUnboundedClimbs = 12;
  for (int climbs = 0; outcome == Outcome::proven || outcome == Outcome::higher_point; ++climbs) {
    if (climbs > kMostUnboundedClimbs && std::isinf(bounds_.upper) && bounds_.lower > goal_.below) {
      warnings_.emplace_back("the abscissa keeps growing, and may have no upper bound in the box");
      break;
    }
    const auto offset = next_offset(use_ == Use::verdict);
    if (!offset) break;
    const double line = bounds_.lower + *offset;
    outcome = prove_below(line, execution);
    if (outcome == Outcome::proven) bounds_.upper = line;
  }
  run_apart(execution.ranks, [&] {
    // The last digits of the worst point may decide a verdict that no line can.
    const bool is_close = bounds_.upper - bounds_.lower <= gap() && bounds_.lower <= goal_.below &&
                          goal_.below <= bounds_.upper;
    if (use_ == Use::objective || is_close)
      climb(worst_.held, worst_.sides, is_close ? kEpsilon : kClosestLine);
    if (outcome == Outcome::out_of_budget)
      warnings_.push_back(fmt::format("the budget of {} cells has ended", budget_));
    if (outcome != Outcome::stuck) return;
    CellProver prover(*model_);
    prover.hold(stuck_.held);
    const bool has_abscissa = prover.at(stuck_.sides).has_value();
    // An earlier stage has then passed over this point on an assumption.
    if (!has_abscissa) bounds_.upper = kInfinity;
    warnings_.push_back(has_abscissa ? fmt::format("no narrower bound could be proven near {}",
                                                   model_->describe(prover.values_at(stuck_.sides)))
                                     : prover.fault());
  });
  is_finished_ = true;
}

BoxCertificate WorstCaseSearch::result() const {
  BoxCertificate found;
  found.bounds = bounds_;
  if (bounds_.lower > bounds_.upper) found.bounds.upper = kInfinity;
  if (found.bounds.upper < goal_.below) found.verdict = Verdict::stable;
  if (bounds_.lower > goal_.below) found.verdict = Verdict::unstable;
  std::vector<double> values = model_->others().values_at(worst_.held);
  for (std::size_t j = 0; j < worst_.sides.size(); ++j) {
    const ParameterRange& range = model_->ranges()[j];
    values[range.parameter] = std::clamp(worst_.sides[j].low, range.low, range.high);
  }
  for (const int parameter : model_->varying()) {
    found.parameter_names.push_back(model_->others().names()[parameter]);
    found.worst.push_back(values[parameter]);
  }
  if (answer_.root) found.imag = answer_.root->value.imag();
  if (answer_.is_essential()) found.imag = kInfinity;
  found.below = goal_.below;
  found.gap = std::isfinite(bounds_.lower) ? gap() : goal_.gap.value_or(kNaN);
  found.cells = cells_;
  found.budget = budget_;
  found.warnings = model_->warnings();
  std::ranges::copy(warnings_, std::back_inserter(found.warnings));
  if (!is_finished_) {
    found.warnings.emplace_back("the run was cancelled, and these are the bounds so far");
  } else if (found.verdict == Verdict::undecided && warnings_.empty()) {
    found.warnings.push_back(fmt::format("the worst abscissa cannot be told from {}", goal_.below));
  }
  return found;
}

}  // namespace rightmost::detail
