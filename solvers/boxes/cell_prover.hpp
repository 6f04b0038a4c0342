#pragma once

#include <deque>
#include <optional>
#include <string>
#include <utility>

#include "solvers/boxes/box_model.hpp"
#include "solvers/boxes/subsystem_cell.hpp"
#include "solvers/certificate/root_finder.hpp"

namespace rightmost::detail {

/// A root of one subsystem.
struct Lead {
  std::size_t subsystem = 0;
  Complex root;
};

/// A cell, with what is still to be proven of one line over it. Its halves inherit that, so close
/// to a crossing only a short piece of the line is ever looked at again.
struct Cell {
  /// Heights between which a member of a subsystem may have a root on the line.
  struct Doubt {
    std::size_t subsystem = 0;
    double low = 0;
    double high = kInfinity;
  };

  Sides sides;
  std::vector<Doubt> doubts;
  /// Whether the model is known to be defined throughout.
  bool is_defined = false;
  /// The rightmost root known at the centre, or at that of the cell that this one is a part of.
  std::optional<Lead> lead = {};
};

/// Where the abscissa lies throughout a cell, against a line.
enum class Side : std::uint8_t { below, above, unknown };

/// Proves where the roots lie over cells: docs/verification.md, (B5) and (B6). It serves one
/// thread.
class CellProver {
 public:
  explicit CellProver(const BoxModel& model);
  CellProver(const CellProver&) = delete;
  CellProver& operator=(const CellProver&) = delete;

  /// Selects a point of the other parameters.
  void hold(Index point);
  /// A cell of which nothing is proven yet.
  [[nodiscard]] Cell fresh(Sides sides) const;
  [[nodiscard]] std::pair<Cell, Cell> halves(const Cell& cell, std::size_t direction) const;

  /// Removes the doubts that it can, and says whether no member has a root on the line.
  bool clear(Cell& cell, double line);
  /// After clear() has failed: updates the lead, from the old one and from where the line failed.
  /// Says whether the old one could be followed, if there was one.
  bool follow_lead(Cell& cell);
  /// After clear() has failed: the direction in which halving helps most, if any is left.
  std::optional<std::size_t> direction_to_halve(const Cell& cell);
  /// Whether every member is proven to have its abscissa right of the line, by way of the lead or
  /// of a difference equation.
  bool is_above(const Cell& cell, double line);
  /// Whether the line can never be cleared, since a root that is left out may lie on it, or it is
  /// one to avoid.
  bool is_taken(const Cell& cell, double line);
  /// Avoids the line if it cannot be cleared even at this point, which must be decided. A plant's
  /// own pole on the line does that to a modal form.
  void try_line(const Sides& point, double line);
  /// Decides a cell by itself, from a point in it, whose roots it leaves in `answer`.
  Side judge(Cell& cell, double line, std::optional<Abscissa>& answer);

  /// The certificate at a point, moved into the ranges. Nothing where the model has no abscissa.
  std::optional<Abscissa> at(const Sides& point, std::optional<Complex> guess = {});
  /// The side of the point at which `answer` was found.
  Side side_at(const Sides& point, const std::optional<Abscissa>& answer, double line);
  /// By Newton's method, at the centre. Nothing for a root that is left out.
  std::optional<Lead> follow(const Sides& sides, Lead guess);
  /// The values of all parameters at a point, moved into the ranges.
  [[nodiscard]] std::vector<double> values_at(const Sides& point) const;

  [[nodiscard]] bool leaves_out_roots() const;
  /// Why the first point without an abscissa has none; empty if there was no such point.
  [[nodiscard]] const std::string& fault() const { return fault_; }
  /// One for each cell tried, and more for those that took many samples.
  Index take_cost();

 private:
  /// Holds a root that is left out, in the upper half plane.
  struct LeftOut {
    Interval real;
    Interval imag;
    /// With its conjugate.
    Index weight = 1;
  };

  void enter(const Sides& sides);
  bool is_defined(Cell& cell);
  const std::vector<LeftOut>& left_out();
  [[nodiscard]] bool may_be_left_out(Complex root, double distance);
  void narrow(Cell::Doubt doubt, double line, Index& samples_left, Cell& cell);

  const BoxModel* model_;
  std::vector<double> values_;
  ParameterBox box_;
  AffineCoefficients terms_;
  std::deque<SubsystemCell> subsystems_;
  RootFinder finder_;
  std::optional<std::vector<LeftOut>> left_out_;
  /// The time scale of the last point.
  double scale_ = 0;
  /// The first point at which the last line could not be cleared.
  std::optional<Lead> obstacle_;
  double avoided_ = kNaN;
  std::vector<Interval> pieces_;
  std::string fault_;
  Index cells_ = 0;
};

}  // namespace rightmost::detail
