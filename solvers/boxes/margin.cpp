// Margins by bisection: docs/verification.md, (B8). A cell is done once no root can cross the level
// in it, or once it is proven unstable. What is left are narrow gaps around the crossings.

#include "solvers/boxes/margin.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "solvers/boxes/cell_prover.hpp"

namespace rightmost::detail {
namespace {

/// The widest gaps, relative to the parameter, of a line that is verified and of one that is
/// converged. Rounding leaves a double root in doubt by a hundredth of the second.
constexpr double kVerifiedGap = 1e-9;
constexpr double kConvergedGap = 1e-5;
/// Bisection stops at this width, so that gaps which touch are still narrow enough together.
constexpr double kFinalGap = kVerifiedGap / 4;
/// Lines of one chunk start from each other's roots.
constexpr Index kLinesInChunk = 8;

class MarginLine {
 public:
  MarginLine(const BoxModel& model, CellProver& prover, double level)
      : range_(&model.ranges().front()), whole_(model.whole()), prover_(&prover), level_(level) {}

  void solve(Index line, Index budget, std::vector<MarginSearch::Row>& rows) {
    prover_->hold(line);
    MarginSearch::Row last{.line = line, .is_last = true, .status = Status::verified};
    last.cells = bisect(budget);
    label();
    double widest = 0;
    for (std::size_t i = 0; i < parts_.size(); ++i) {
      const Part& part = parts_[i];
      if (part.kind == Kind::below) {
        const auto [from, from_imag] = end_of(i, false);
        const auto [to, to_imag] = end_of(i, true);
        rows.push_back({line, from, to, from_imag, to_imag});
      } else if (part.kind == Kind::gap && !(relative_width(part.side) < widest)) {
        widest = relative_width(part.side);
        last.from = std::max(part.side.low, range_->low);
        last.to = std::min(part.side.high, range_->high);
      }
    }
    if (widest > kVerifiedGap) last.status = Status::converged;
    if (widest > kConvergedGap || (parts_.size() == 1 && parts_[0].kind == Kind::gap))
      last.status = Status::failed;
    rows.push_back(last);
  }

 private:
  /// In a `clear` part no root crosses, but its side is not known yet.
  enum class Kind : std::uint8_t { below, above, gap, clear };
  struct Part {
    Interval side;
    Kind kind;
  };

  static Kind kind_of(Side side) {
    if (side == Side::unknown) return Kind::gap;
    return side == Side::below ? Kind::below : Kind::above;
  }

  [[nodiscard]] double relative_width(Interval side) const {
    const double unit = range_->logarithmic ? 0 : std::min(1.0, range_->high - range_->low);
    return (side.high - side.low) /
           std::max({std::abs(side.low), std::abs(side.high), unit, kUnderflow});
  }

  Side side_at(Interval side, double share) {
    const Sides point = point_in({side}, share);
    return prover_->side_at(point, prover_->at(point), level_);
  }

  void find_lead(Cell& cell, const std::optional<Abscissa>& answer) {
    if (!answer || !answer->root) return;
    if (const auto lead = prover_->follow(cell.sides, {answer->subsystem, answer->root->value}))
      cell.lead = lead;
  }

  Kind examine(Cell& cell) {
    if (prover_->is_taken(cell, level_)) {
      std::optional<Abscissa> answer;
      return kind_of(prover_->judge(cell, level_, answer));
    }
    if (prover_->clear(cell, level_)) return Kind::clear;
    if (!prover_->follow_lead(cell)) find_lead(cell, prover_->at(point_in(cell.sides, kOffCentre)));
    return prover_->is_above(cell, level_) ? Kind::above : Kind::gap;
  }

  static Interval extent(std::span<const Cell> run) {
    return {run.front().sides[0].low, run.back().sides[0].high};
  }

  /// Whether a run of open cells is as narrow as it needs to be, or as it can get.
  [[nodiscard]] bool is_final(std::span<const Cell> run) const {
    // A narrow run of this many cells, which keeps this share of its width, is blurred by rounding.
    constexpr std::size_t kBlurredRun = 32;
    constexpr double kStalled = 0.8;
    constexpr double kFewestDoubles = 16;
    const Interval side = extent(run);
    const Ball first = run.front().sides[0].ball();
    if (relative_width(side) <= kFinalGap ||
        first.radius <= kFewestDoubles * kEpsilon * std::abs(first.mid))
      return true;
    if (run.size() < kBlurredRun || relative_width(side) > kConvergedGap) return false;
    const Interval before = *std::ranges::upper_bound(runs_before_, side.low, {}, &Interval::high);
    return side.high - side.low > kStalled * (before.high - before.low);
  }

  void halve(std::span<const Cell> run, std::vector<Cell>& open) const {
    for (const Cell& cell : run) {
      auto [left, right] = prover_->halves(cell, 0);
      open.push_back(std::move(left));
      open.push_back(std::move(right));
    }
  }

  /// A long run is looked at in some points. Between two that cannot be proven even as cells by
  /// themselves, as where a root stays on the level, the cells are given up. One that is unstable
  /// gives its root to its neighbours.
  void halve_long(std::span<Cell> run, std::vector<Cell>& open) {
    constexpr std::size_t kPieces = 8;
    std::optional<Abscissa> answer;
    const auto judge = [&](Interval side, double share) {
      Cell point = prover_->fresh(point_in({side}, share));
      return prover_->judge(point, level_, answer);
    };
    Side before = judge(extent(run), 0);
    for (std::size_t i = 0; i < kPieces; ++i) {
      const std::size_t first = i * run.size() / kPieces;
      const auto piece = run.subspan(first, (i + 1) * run.size() / kPieces - first);
      const Side side = judge(extent(piece), 1);
      for (Cell& cell : piece) {
        if (side == Side::above && answer && answer->root)
          cell.lead = {answer->subsystem, answer->root->value};
      }
      if (std::exchange(before, side) == Side::unknown && side == Side::unknown) {
        parts_.push_back({extent(piece), Kind::gap});
      } else {
        halve(piece, open);
      }
    }
  }

  /// Level by level, so that a budget which ends leaves even gaps. Returns the cost.
  Index bisect(Index budget) {
    // A crossing keeps a few cells open, unless its root mostly slides along the line. Cells that
    // each need a point of their own are looked at sooner.
    constexpr std::size_t kLongRun = 128;
    constexpr std::size_t kLongTakenRun = 16;
    parts_.clear();
    std::vector<Cell> open{prover_->fresh(whole_)};
    const Sides point = point_in(whole_, kOffCentre);
    const auto answer = prover_->at(point);
    if (prover_->side_at(point, answer, level_) != Side::unknown) prover_->try_line(point, level_);
    find_lead(open[0], answer);
    std::vector<Cell> failed;
    Index cost = 0;
    for (std::vector<Interval> runs; !open.empty(); runs_before_ = std::exchange(runs, {})) {
      failed.clear();
      for (Cell& cell : open) {
        if (const Kind kind = examine(cell); kind == Kind::gap) {
          failed.push_back(std::move(cell));
        } else {
          parts_.push_back({cell.sides[0], kind});
        }
      }
      open.clear();
      cost += prover_->take_cost();
      for (std::size_t first = 0, next = 1; first < failed.size(); ++next) {
        if (next < failed.size() && failed[next].sides[0].low == failed[next - 1].sides[0].high)
          continue;
        const auto run = std::span(failed).subspan(first, next - first);
        first = next;
        runs.push_back(extent(run));
        if (cost + 2 * std::ssize(failed) > budget || is_final(run)) {
          parts_.push_back({extent(run), Kind::gap});
        } else if (run.size() <
                   (prover_->is_taken(run.front(), level_) ? kLongTakenRun : kLongRun)) {
          halve(run, open);
        } else {
          halve_long(run, open);
        }
      }
    }
    return cost;
  }

  /// Neighbours share a point, so a clear part is on the side of one that it touches.
  void join() {
    std::vector<Part> joined;
    for (const Part& part : parts_) {
      const auto takes = [](Kind known, Kind other) {
        return known != Kind::gap && other == Kind::clear;
      };
      if (joined.empty() ||
          !(joined.back().kind == part.kind || takes(joined.back().kind, part.kind) ||
            takes(part.kind, joined.back().kind))) {
        joined.push_back(part);
        continue;
      }
      joined.back() = {{joined.back().side.low, part.side.high},
                       std::min(joined.back().kind, part.kind)};
    }
    parts_ = std::move(joined);
  }

  void label() {
    std::ranges::sort(parts_, {}, [](const Part& part) { return part.side.low; });
    join();
    for (Part& part : parts_) {
      // Rounding leaves such islands inside a gap.
      if (part.kind != Kind::above && parts_.size() > 1 && relative_width(part.side) < kFinalGap)
        part.kind = Kind::gap;
      if (part.kind == Kind::clear) part.kind = kind_of(side_at(part.side, kOffCentre));
    }
    join();
  }

  /// An end of a stable part, and the frequency that crosses there. In a narrow gap the end is
  /// where the real part of the leading root meets the level, by the secant.
  std::pair<double, double> end_of(std::size_t index, bool upper) {
    const double range_end = upper ? range_->high : range_->low;
    if (index == (upper ? parts_.size() - 1 : 0)) return {range_end, kNaN};
    const std::size_t next = upper ? index + 1 : index - 1;
    const Interval gap = parts_[next].side;
    const bool is_narrow = relative_width(gap) <= kConvergedGap;
    if (is_narrow && gap.holds(range_end)) return {range_end, kNaN};
    const double proven = upper ? gap.low : gap.high;
    const double middle = is_narrow ? gap.ball().mid : proven;
    const auto answer = prover_->at({{middle, middle}});
    if (!answer) return {middle, kNaN};
    if (answer->is_essential()) return {middle, kInfinity};
    if (!answer->root) return {middle, kNaN};
    const Lead lead{answer->subsystem, answer->root->value};
    const auto left = is_narrow ? prover_->follow(point_in({gap}, 0), lead) : std::nullopt;
    const auto right = left ? prover_->follow(point_in({gap}, 1), lead) : std::nullopt;
    const double share =
        left && right ? (level_ - left->root.real()) / (right->root - left->root).real() : kNaN;
    if (!left || !right || !(share >= 0 && share <= 1)) return {middle, lead.root.imag()};
    return {std::lerp(gap.low, gap.high, share),
            std::lerp(left->root.imag(), right->root.imag(), share)};
  }

  const ParameterRange* range_;
  Sides whole_;
  CellProver* prover_;
  double level_;
  std::vector<Part> parts_;
  /// The runs of open cells on the level before, ascending.
  std::vector<Interval> runs_before_;
};

}  // namespace

MarginSearch::MarginSearch(const BoxModel& model, double level, Index budget)
    : model_(&model),
      level_(level),
      budget_(budget),
      rows_((model.others().size() + kLinesInChunk - 1) / kLinesInChunk) {}

void MarginSearch::run(const Execution& execution) {
  const SerialBlas serial;
  const Index lines = model_->others().size();
  for_each_chunk(execution, lines, kLinesInChunk, [&](Index first, Index last) {
    const Index chunk = first / kLinesInChunk;
    if (chunk % execution.ranks.size() != execution.ranks.rank()) return;
    CellProver prover(*model_);
    MarginLine solver(*model_, prover, level_);
    for (Index line = first; line < last; ++line) {
      if (execution.progress) note_progress(static_cast<double>(line) / static_cast<double>(lines));
      std::vector<Row> rows;
      solver.solve(line, budget_, rows);
      rows_[chunk].insert(rows_[chunk].end(), rows.begin(), rows.end());
    }
  });
}

std::string MarginSearch::explain(const Row& last) const {
  CellProver prover(*model_);
  prover.hold(last.line);
  const Sides point = point_in({{last.from, last.to}}, kOffCentre);
  const auto answer = prover.at(point);
  std::string cause = prover.fault();
  if (last.status == Status::converged) {
    cause = "rounding blurs the crossing";
  } else if (answer) {
    cause =
        prover.side_at(point, answer, level_) == Side::unknown
            ? fmt::format(
                  "the abscissa cannot be told from {} there; a known root goes in 'exclude'",
                  level_)
            : fmt::format("no cell could be proven there, or the budget of {} has ended", budget_);
  }
  const ParameterSet& others = model_->others();
  return fmt::format("{} is undecided from {} to {}{}: {}", others.names()[model_->directions()[0]],
                     last.from, last.to,
                     others.axes().empty() ? "" : ", at " + others.describe(last.line), cause);
}

Margins MarginSearch::result(const Communicator& ranks) const {
  std::vector<Row> rows;
  for (const auto& chunk : rows_) rows.insert(rows.end(), chunk.begin(), chunk.end());
  rows = ranks.all_gather(std::move(rows));
  std::ranges::stable_sort(rows, {}, &Row::line);

  const ParameterSet& others = model_->others();
  const std::vector<int> varying = others.varying();
  Margins margins;
  margins.warnings = model_->warnings();
  for (const int parameter : varying) margins.parameter_names.push_back(others.names()[parameter]);
  const Row* worst = nullptr;
  Index unfinished = 0;
  for (Index line = 0; line < others.size(); ++line) {
    const std::vector<double> all = others.values_at(line);
    std::vector<double> values(varying.size());
    std::ranges::transform(varying, values.begin(), [&](int parameter) { return all[parameter]; });
    const std::span own(std::ranges::lower_bound(rows, line, {}, &Row::line),
                        std::ranges::upper_bound(rows, line, {}, &Row::line));
    if (own.empty()) {
      ++unfinished;
      margins.stretches.push_back({values});
      continue;
    }
    const Row& last = own.back();
    margins.cells += last.cells;
    if (last.status > (worst != nullptr ? worst->status : Status::verified)) worst = &last;
    for (const Row& row : own.first(own.size() - 1))
      margins.stretches.push_back(
          {values, row.from, row.to, row.from_imag, row.to_imag, last.status});
    if (own.size() == 1 && last.status == Status::failed) margins.stretches.push_back({values});
  }
  if (unfinished > 0) {
    margins.warnings.push_back(
        fmt::format("the run was cancelled, and {} unfinished rows are marked failed", unfinished));
  } else if (worst != nullptr) {
    margins.warnings.push_back(explain(*worst));
  }
  return margins;
}

}  // namespace rightmost::detail
