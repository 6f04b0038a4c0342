#include "solvers/boxes/cell_prover.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "models/interval_functions.hpp"
#include "solvers/cancellation.hpp"

namespace rightmost::detail {

CellProver::CellProver(const BoxModel& model)
    : model_(&model),
      terms_(model.coefficients(), model.delays(), model.directions()),
      finder_(model.prepared()) {
  for (const PreparedSubsystem& subsystem : model.prepared().subsystems())
    subsystems_.emplace_back(subsystem, model.directions());
}

void CellProver::hold(Index point) {
  model_->others().values_at(point, values_);
  box_at(values_, box_);
  left_out_.reset();
  for (SubsystemCell& subsystem : subsystems_) subsystem.enter(box_);
  fault_.clear();
  avoided_ = kNaN;
}

void CellProver::enter(const Sides& sides) {
  bool moved = false;
  for (std::size_t j = 0; j < sides.size(); ++j) {
    Interval& side = box_[model_->directions()[j]];
    moved = moved || side.low != sides[j].low || side.high != sides[j].high;
    side = sides[j];
  }
  if (!moved) return;
  left_out_.reset();
  for (SubsystemCell& subsystem : subsystems_) subsystem.enter(box_);
}

Cell CellProver::fresh(Sides sides) const {
  Cell cell{std::move(sides), {}};
  for (std::size_t index = 0; index < subsystems_.size(); ++index) cell.doubts.push_back({index});
  return cell;
}

std::pair<Cell, Cell> CellProver::halves(const Cell& cell, std::size_t direction) const {
  std::pair<Cell, Cell> parts{cell, cell};
  parts.first.sides[direction].high = parts.second.sides[direction].low =
      model_->middle(direction, cell.sides[direction]);
  return parts;
}

bool CellProver::is_defined(Cell& cell) {
  enter(cell.sides);
  cell.is_defined = cell.is_defined || terms_.evaluate(box_);
  return cell.is_defined;
}

// Samples in the middle of each piece. Where one fails, the members differ too much, so the piece
// is left to smaller cells.
void CellProver::narrow(Cell::Doubt doubt, double line, Index& samples_left, Cell& cell) {
  // Of its reach a sample is relied on for this much, which leaves room for rounding the heights.
  constexpr double kReliedShare = 0.98;
  // A reach this short, relative to the height, has few doubles in it.
  constexpr double kShortestReach = 128 * kEpsilon;
  // A cell that has failed works on for its halves, but only so long: it may be far too large.
  constexpr Index kSamplesAfterFailure = 1024;
  constexpr Index kMostFailures = 16;
  SubsystemCell& subsystem = subsystems_[doubt.subsystem];
  const auto top = std::isinf(doubt.high) ? subsystem.top(line) : doubt.high;
  if (!top) return cell.doubts.push_back(doubt);
  pieces_.clear();
  if (*top > doubt.low) pieces_.push_back({doubt.low, *top});
  for (; !pieces_.empty(); --samples_left) {
    poll_cancellation();
    const auto [low, high] = pieces_.back();
    pieces_.pop_back();
    const double middle = low / 2 + high / 2;
    const double least = kShortestReach * middle;
    const double limit = (high - middle + 2 * least) / (kReliedShare * kReliedShare);
    const auto [behind, ahead] =
        samples_left > 0 ? subsystem.clearance(line, middle, limit) : Clearance{};
    if (!(std::min(behind, ahead) > least)) {
      if (!obstacle_) obstacle_ = {doubt.subsystem, {line, middle}};
      cell.doubts.push_back({doubt.subsystem, low, high});
      samples_left =
          std::min(samples_left, kSamplesAfterFailure) - kSamplesAfterFailure / kMostFailures;
      continue;
    }
    if (const double end = middle + kReliedShare * ahead; end < high)
      pieces_.push_back({end, high});
    if (const double end = middle - kReliedShare * behind; end > low) pieces_.push_back({low, end});
  }
}

// docs/verification.md, (B5).
bool CellProver::clear(Cell& cell, double line) {
  poll_cancellation();
  ++cells_;
  obstacle_.reset();
  if (!is_defined(cell)) return false;
  Index samples_left = kMostSamplesInCell * std::ssize(subsystems_);
  for (const Cell::Doubt& doubt : std::exchange(cell.doubts, {}))
    narrow(doubt, line, samples_left, cell);
  return cell.doubts.empty();
}

std::optional<Lead> CellProver::follow(const Sides& sides, Lead guess) {
  enter(sides);
  const auto root = subsystems_[guess.subsystem].follow(guess.root, scale_);
  if (!root || may_be_left_out(*root, 0)) return std::nullopt;
  return Lead{guess.subsystem, *root};
}

bool CellProver::follow_lead(Cell& cell) {
  const bool had_lead = cell.lead.has_value();
  if (cell.lead) cell.lead = follow(cell.sides, *cell.lead);
  const bool lost = had_lead && !cell.lead;
  const auto other = obstacle_ ? follow(cell.sides, *obstacle_) : std::nullopt;
  if (other && (!cell.lead || other->root.real() > cell.lead->root.real())) cell.lead = other;
  return !lost;
}

std::optional<std::size_t> CellProver::direction_to_halve(const Cell& cell) {
  // A side that is this short, relative to its ends or its range, has few doubles in it.
  constexpr double kShortestSide = 1e-14;
  enter(cell.sides);
  std::vector<double> blame(cell.sides.size(), 0.0);
  if (obstacle_ && blame.size() > 1)
    blame = subsystems_[obstacle_->subsystem].blame(obstacle_->root);
  // Without it, the direction that has been halved least is the likeliest cause.
  std::vector<double> shares(blame.size(), 0.0);
  for (std::size_t j = 0; j < blame.size(); ++j) {
    const ParameterRange& range = model_->ranges()[j];
    const Ball side = cell.sides[j].ball();
    const double length = range.high - range.low;
    if (terms_.uses(j) && side.radius > kShortestSide * std::max(std::abs(side.mid),
                                                                 range.logarithmic ? 0 : length)) {
      shares[j] = side.radius / length;
    } else {
      blame[j] = 0;
    }
  }
  for (const auto& weights : {blame, shares}) {
    const auto most = std::ranges::max_element(weights);
    if (*most > 0 && std::ranges::all_of(weights, [](double x) { return std::isfinite(x); }))
      return static_cast<std::size_t>(most - weights.begin());
  }
  return std::nullopt;
}

bool CellProver::leaves_out_roots() const {
  return !model_->prepared().excluded().empty() || !model_->prepared().added_roots().empty();
}

const std::vector<CellProver::LeftOut>& CellProver::left_out() {
  // The certificate at a point takes a root this close for the one that the study names.
  constexpr double kNamedSlack = 1e-6;
  if (left_out_) return *left_out_;
  std::vector<LeftOut>& roots = left_out_.emplace();
  for (const auto& [real, imag, by_chance] : model_->prepared().added_roots()) {
    roots.push_back({range_of(real, box_), range_of(Expression::Op::abs, range_of(imag, box_), {}),
                     imag.is_zero() ? 1 : 2});
  }
  for (const Expression& root : model_->prepared().excluded()) {
    const Interval range = range_of(root, box_);
    const double slack = kNamedSlack * (range.ball().size() + scale_);
    roots.push_back({{range.low - slack, range.high + slack}, {0, slack}});
  }
  return roots;
}

bool CellProver::may_be_left_out(Complex root, double distance) {
  // Covers the rounding of a root that Newton's method has found.
  constexpr double kFoundSlack = 1e-12;
  distance += kFoundSlack * (modulus(root) + scale_);
  const auto is_near = [&](double x, Interval range) {
    return !(x + distance < range.low || x - distance > range.high);
  };
  return std::ranges::any_of(left_out(), [&](const LeftOut& known) {
    return is_near(root.real(), known.real) && is_near(root.imag(), known.imag);
  });
}

bool CellProver::is_taken(const Cell& cell, double line) {
  enter(cell.sides);
  return line == avoided_ || std::ranges::any_of(left_out(), [&](const LeftOut& root) {
           return root.real.holds(line);
         });
}

void CellProver::try_line(const Sides& point, double line) {
  const auto is_reduced = [](const PreparedSubsystem& part) { return part.reduction() != nullptr; };
  if (std::ranges::none_of(model_->prepared().subsystems(), is_reduced)) return;
  if (Cell cell = fresh(point); !clear(cell, line)) avoided_ = line;
}

// docs/verification.md, (B6).
bool CellProver::is_above(const Cell& cell, double line) {
  // A line keeps this many times its movement away from a root, or its samples would crowd.
  constexpr double kRoomToMove = 1.5;
  if (!cell.is_defined) return false;
  enter(cell.sides);
  for (const Cell::Doubt& doubt : cell.doubts) {
    if (std::isinf(doubt.high) && subsystems_[doubt.subsystem].outgrows(line)) return true;
  }
  if (!cell.lead || !(cell.lead->root.real() > line)) return false;
  const auto [index, root] = *cell.lead;
  SubsystemCell& subsystem = subsystems_[index];
  const auto& parts = model_->prepared().subsystems();
  const bool is_block = parts[index].is_block();
  if (const auto reach = is_block ? std::nullopt : subsystem.reach_right_of(root, line))
    return !may_be_left_out(root, *reach);
  if (subsystem.is_tangent() && !is_block && !is_taken(cell, line)) return false;

  const double leftmost = root.real() - kRoomToMove * subsystem.movement(root);
  if (!(leftmost > line)) return false;
  const double between = std::lerp(line, leftmost, kOffCentre);
  Index roots = 0;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    // Blocks are coupled, so the count of one holds only together with those of the others.
    if (i != index && !(is_block && parts[i].is_block())) continue;
    const std::optional<Index> count = subsystems_[i].count(between);
    if (!count) return false;
    roots += *count * parts[i].copies();
  }
  for (const LeftOut& known : left_out()) roots -= known.real.high < between ? 0 : known.weight;
  return roots > 0;
}

Side CellProver::judge(Cell& cell, double line, std::optional<Abscissa>& answer) {
  const Sides point = point_in(cell.sides, kOffCentre);
  answer = at(point);
  const Side side = side_at(point, answer, line);
  if (!is_taken(cell, line)) {
    if (clear(cell, line)) return side;
  } else if (answer && answer->bounds.upper < line) {
    Cell other = fresh(cell.sides);
    other.is_defined = is_defined(cell);
    if (clear(other, std::lerp(line, answer->bounds.upper, kOffCentre))) return Side::below;
  } else {
    ++cells_;
    obstacle_.reset();
    is_defined(cell);
  }
  if (side == Side::below || !answer) return Side::unknown;
  if (answer->root) {
    const Lead found{answer->subsystem, answer->root->value};
    cell.lead = follow(cell.sides, found).value_or(found);
  }
  return is_above(cell, line) ? Side::above : Side::unknown;
}

std::vector<double> CellProver::values_at(const Sides& point) const {
  std::vector<double> values = values_;
  for (std::size_t j = 0; j < point.size(); ++j) {
    const ParameterRange& range = model_->ranges()[j];
    values[range.parameter] = std::clamp(point[j].low, range.low, range.high);
  }
  return values;
}

std::optional<Abscissa> CellProver::at(const Sides& point, std::optional<Complex> guess) {
  const std::vector<double> values = values_at(point);
  try {
    for (const Expression& coefficient : model_->coefficients()) {
      if (!std::isfinite(coefficient(values))) throw IllPosed("a coefficient is not finite");
    }
    for (const Expression& delay : model_->delays()) {
      if (const double value = delay(values); !(value >= 0 && value < kInfinity))
        throw IllPosed("a delay is negative or not finite");
    }
    Abscissa answer = finder_.rightmost(values, guess);
    if (std::isfinite(answer.scale)) scale_ = answer.scale;
    left_out_.reset();
    return answer;
  } catch (const IllPosed& error) {
    if (fault_.empty()) fault_ = fmt::format("at {}, {}", model_->describe(values), error.what());
    return std::nullopt;
  }
}

Side CellProver::side_at(const Sides& point, const std::optional<Abscissa>& answer, double line) {
  if (!answer) return Side::unknown;
  if (answer->bounds.upper < line) return Side::below;
  if (answer->bounds.lower > line) return Side::above;
  // The bounds of a neutral system or of a cluster are wide, and a count on this line may tell.
  enter(point);
  const auto has_none = [&](SubsystemCell& subsystem) { return subsystem.count(line) == 0; };
  return answer->value() < line && std::ranges::all_of(subsystems_, has_none) ? Side::below
                                                                              : Side::unknown;
}

Index CellProver::take_cost() {
  constexpr Index kSamplesForCell = 64;
  Index samples = 0;
  for (SubsystemCell& subsystem : subsystems_) samples += subsystem.take_samples();
  return std::exchange(cells_, 0) + samples / (kSamplesForCell * std::ssize(subsystems_));
}

}  // namespace rightmost::detail
