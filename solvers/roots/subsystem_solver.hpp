#pragma once

#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "models/subsystems.hpp"
#include "rightmost/results.hpp"
#include "solvers/roots/band_form.hpp"
#include "solvers/roots/matrix_form.hpp"
#include "solvers/roots/root_search.hpp"
#include "solvers/roots/scalar_form.hpp"

namespace rightmost::detail {

/// A subsystem, with what is worked out once for all points and threads.
class PreparedSubsystem {
 public:
  /// Up to this size, a count with dense matrices takes milliseconds at most.
  static constexpr int kLargestCheap = 24;

  explicit PreparedSubsystem(Subsystem subsystem);

  [[nodiscard]] const Model& model() const { return subsystem_.model; }
  [[nodiscard]] int copies() const { return subsystem_.copies; }
  /// Whether it is x' = sum of A x(t - delay) at every point.
  [[nodiscard]] bool is_explicit() const { return explicit_; }
  /// Whether the scalar form is the one to try first.
  [[nodiscard]] bool prefers_scalar() const { return prefers_scalar_; }
  /// Null if the determinant has too many terms.
  [[nodiscard]] const DeterminantPlan* plan() const;
  /// Set for a larger explicit subsystem that is affordable to count as a band.
  [[nodiscard]] const std::optional<BandOrder>& band() const { return band_; }

 private:
  Subsystem subsystem_;
  bool explicit_;
  bool prefers_scalar_;
  std::optional<BandOrder> band_;
  mutable std::once_flag planned_;
  mutable std::optional<DeterminantPlan> plan_;
};

/// What is known about the right end of a spectrum.
struct Abscissa {
  Status status = Status::failed;
  /// The rightmost root found. A subsystem with none right of the floor may have none here.
  std::optional<Root> root;
  /// The strong abscissa of the difference equation.
  double essential = -kInfinity;
  /// How far right of `root` rounding leaves room for a root.
  double uncertainty = 0;
  /// The root whose own uncertainty sets that.
  Root vaguest{};
  double scale = 1;
  /// Whether a different root is level with `root`.
  bool tied = false;
  /// Whether a count on a band has met many roots just behind the leader.
  bool crowded = false;

  /// Whether the difference equation, and no root, sets the abscissa.
  [[nodiscard]] bool is_essential() const;
  [[nodiscard]] double value() const;
};

/// The outcome of a search on `f` as an Abscissa.
Abscissa conclude(const RootSearch& search, SearchOutcome outcome, const CharacteristicFunction& f,
                  const SearchLimits& limits);

/// Dense collocation on `system` for a search that is stuck, of a size that takes under a second.
std::vector<Complex> collocation_guesses(const DelaySystem& system, double line, double height);

/// Whether the rightmost root of a subsystem that has a band is sought on that band.
enum class Storage { dense, banded };

/// Finds the roots of one subsystem, point after point, in whichever form of its characteristic
/// function determines them. Both searches throw IllPosed.
class SubsystemSolver {
 public:
  SubsystemSolver(const PreparedSubsystem& subsystem, double tolerance, Storage storage)
      : subsystem_(&subsystem),
        tolerance_(tolerance),
        banded_(storage == Storage::banded && subsystem.band()) {}

  /// Starts from `guess`, if any, and from the leading roots of the last call.
  Abscissa rightmost(std::span<const double> parameters, std::optional<Complex> guess,
                     double floor);
  /// The real part of the best root that the starting values of the last call led to by themselves.
  [[nodiscard]] double followed() const { return followed_; }

  enum class Listing { complete, infinite, too_many, undecided };
  /// Appends the roots with Re s >= `line`, unless there are more than `most`.
  Listing list_right_of(std::span<const double> parameters, double line, Index most,
                        std::vector<Root>& roots);

  /// A height that the roots right of `line` do not exceed.
  double height_of_roots(std::span<const double> parameters, double line);
  /// The strong abscissa of the difference equation; -infinity for a retarded system.
  double essential_abscissa(std::span<const double> parameters);
  bool has_roots(std::span<const double> parameters);

 private:
  enum class Form { scalar, matrix };

  Abscissa rightmost_on_band(double floor);
  void load(std::span<const double> parameters);
  void load_quasipolynomial();
  /// Null if this form cannot serve at the loaded point.
  CharacteristicFunction* function(Form form);
  [[nodiscard]] bool expand();
  [[nodiscard]] Index sample_budget(Form form) const;
  [[nodiscard]] RootSearch::Collocation collocation();

  const PreparedSubsystem* subsystem_;
  double tolerance_;
  bool banded_;
  TermValues values_;
  std::optional<NormalForm> normal_;
  double essential_ = -kInfinity;
  bool has_roots_ = true;
  std::optional<bool> scalar_usable_;
  bool matrix_ready_ = false;
  Expansion expansion_;
  ScalarForm scalar_;
  MatrixForm matrix_;
  BandForm band_;
  RootSearch search_;
  std::vector<Complex> guesses_;
  double followed_ = -kInfinity;
};

}  // namespace rightmost::detail
