#pragma once

#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "solvers/roots/subsystem_solver.hpp"

namespace rightmost::detail {

/// A delay model split into subsystems, ready for root finding from any number of threads.
class PreparedModel {
 public:
  /// Beyond this many coupled states, a count takes minutes a point.
  static constexpr int kLargestCountable = 300;

  explicit PreparedModel(const Model& model);

  [[nodiscard]] const std::deque<PreparedSubsystem>& subsystems() const { return subsystems_; }
  [[nodiscard]] int largest_subsystem() const { return largest_; }
  [[nodiscard]] bool is_countable() const { return largest_ <= kLargestCountable; }
  /// Whether a count takes milliseconds at most.
  [[nodiscard]] bool is_cheap_to_count() const {
    return largest_ <= PreparedSubsystem::kLargestCheap;
  }
  /// Whether every subsystem is either that cheap or has a band.
  [[nodiscard]] bool is_banded() const;

 private:
  std::deque<PreparedSubsystem> subsystems_;
  int largest_ = 0;
};

/// Finds and counts the roots of a whole model. Each call starts from the roots of the last, so
/// an object serves one thread and is fastest on neighbouring points. All calls throw IllPosed.
class RootFinder {
 public:
  RootFinder(const PreparedModel& model, double tolerance, Storage storage = Storage::dense);

  struct Answer {
    Abscissa abscissa;
    /// The real part of the best root that the starting values led to before any count.
    double followed = -kInfinity;
    /// The subsystem that sets the abscissa.
    std::size_t subsystem = 0;

    [[nodiscard]] PointResult result() const;
    /// Whether a method that answered `real` was wrong by more than refinement accounts for.
    [[nodiscard]] bool overrules(double real) const;
  };
  Answer rightmost(std::span<const double> parameters, std::optional<Complex> guess = {});

  static constexpr Index kMostListed = 10'000;
  /// The roots with Re s >= `line`, rightmost first. Throws InputError if there are too many, and
  /// std::runtime_error if some cannot be found.
  std::vector<CharacteristicRoot> list_right_of(std::span<const double> parameters, double line);

  /// A height that the roots right of `line` do not exceed.
  double height_of_roots(std::span<const double> parameters, double line);
  /// The strong abscissa of the difference equation; -infinity for a retarded system.
  double essential_abscissa(std::span<const double> parameters);
  bool has_roots(std::span<const double> parameters);

 private:
  const PreparedModel* model_;
  std::vector<SubsystemSolver> solvers_;
  std::size_t last_winner_ = 0;
};

}  // namespace rightmost::detail
