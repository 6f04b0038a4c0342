#pragma once

#include <optional>
#include <span>
#include <vector>

#include "solvers/certificate/abscissa.hpp"
#include "solvers/certificate/cell_counter.hpp"
#include "solvers/certificate/certificate.hpp"
#include "solvers/certificate/known_root.hpp"
#include "solvers/certificate/point_forms.hpp"

#include "solvers/roots/root_search.hpp"

namespace rightmost::detail {

/// Proposes and certifies the rightmost root of one subsystem, point after point.
///
/// Inside a counted cell, Newton's method follows the roots right of the cell's line, and a disc
/// around each completes the proof. Elsewhere, and where that fails, a search counts at the point
/// itself, in one form of the characteristic function after another until the bounds are sharp.
class SubsystemSolver {
 public:
  explicit SubsystemSolver(const PreparedSubsystem& subsystem)
      : subsystem_(&subsystem), forms_(subsystem) {}

  struct Task {
    std::span<const double> parameters;
    /// The known roots of the whole model.
    std::span<const Excluded> excluded;
    /// Another method's answer.
    std::optional<Complex> guess;
    /// Roots left of this are of no interest, because another subsystem has one there.
    double floor = -kInfinity;
    /// What batch() has made of each of its starts at this point, if it was run.
    std::span<const Disc> batched = {};
  };
  /// Leaves out the excluded roots. Throws IllPosed.
  Abscissa rightmost(const Task& task);
  /// For a block, as of the last call.
  Chain chain_right_of(double floor);
  /// Whether the reduced form alone gives tight bounds at a point.
  bool is_served_by_reduction(std::span<const double> parameters);
  /// The discs at the excluded roots, as of the last call.
  [[nodiscard]] const std::vector<Disc>& excluded_discs() const { return excluded_discs_; }

  /// The points of later calls must lie in this cell, unless it is null.
  void enter(const CellCount* cell);
  /// The kernels that can follow the roots of the last point, which they get as `starts`. Null
  /// outside a cell, and unless all are simple.
  RootBatch* batch(std::vector<Complex>& starts);
  /// Whether the last call had any use for Task::batched.
  [[nodiscard]] bool took_batch() const { return took_batch_; }
  /// The leading roots of the last point, from which the next starts.
  std::vector<Complex>& guesses() { return guesses_; }

 private:
  using Form = PointForms::Form;
  struct Followed {
    Complex value;
    int multiplicity = 1;
    /// Its move from the point before.
    Complex drift;

    void move_to(Complex next, double scale);
  };

  void confirm_excluded(const Task& task);
  /// Whether there are finitely many roots, and all are excluded.
  bool has_only_excluded_roots(CharacteristicFunction& f);
  [[nodiscard]] Form first_dense_form();
  /// From proven discs alone, with no form at the point.
  std::optional<Abscissa> take_discs(const Task& task);
  std::optional<Abscissa> follow(CharacteristicFunction& f, const Task& task);
  static std::optional<Disc> follow_root(CharacteristicFunction& f, const Followed& root);
  /// Nothing unless the discs and the cell's count give sharp bounds.
  std::optional<Abscissa> conclude_followed(double essential, double floor);
  [[nodiscard]] double scale_of(const CharacteristicFunction& f) const {
    return subsystem_->is_block() ? subsystem_->block_rate() : f.scale();
  }
  [[nodiscard]] bool is_sharp(const Abscissa& answer, double floor) const;
  Abscissa search(Form first, double floor);
  /// These return the form in which to close in, or null if nothing is left to do.
  CharacteristicFunction* search_reduced(double floor, Abscissa& answer);
  CharacteristicFunction* search_dense(double floor, Abscissa& answer);
  /// Searches in one form, and says whether the search came to an end.
  bool search_in(CharacteristicFunction& f, double floor, double milliseconds, Abscissa& answer);
  void enclose_found(CharacteristicFunction& f);
  /// Takes the bounds from the certificate, and its leader if that is no worse than the proposal.
  void conclude(Abscissa& answer);

  const PreparedSubsystem* subsystem_;

  PointForms forms_;

  RootSearch search_;
  Certificate certificate_;
  KnownRootTest known_root_;
  const CellCount* cell_ = nullptr;
  std::vector<Followed> followed_;
  /// That of the last form in which they were followed. No bound rests on it.
  double followed_scale_ = 0;
  bool took_batch_ = false;
  std::vector<Complex> guesses_;
  std::vector<Excluded> excluded_;
  std::vector<Disc> excluded_discs_;
};

}  // namespace rightmost::detail
