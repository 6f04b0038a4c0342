#include "solvers/pointwise/extreme_eigenvalue.hpp"

#include <algorithm>

#include "solvers/pointwise/local_solve.hpp"
#include "solvers/pointwise/spectrum_outline.hpp"

namespace rightmost::detail {
namespace {

constexpr std::size_t kMostLeading = 6;

void merge(std::vector<Eigenpair>& kept, const std::vector<Eigenpair>& found,
           const Target& target) {
  for (const Eigenpair& pair : found) {
    const auto same = std::find_if(kept.begin(), kept.end(), [&](const Eigenpair& old) {
      return modulus(old.value - pair.value) <=
             10 * (old.error + pair.error) + 1e-12 * modulus(pair.value);
    });
    if (same == kept.end()) {
      kept.push_back(pair);
    } else if (pair.residual < same->residual) {
      *same = pair;
    }
  }
  std::sort(kept.begin(), kept.end(), [&](const Eigenpair& a, const Eigenpair& b) {
    return target.merit(a.value) > target.merit(b.value);
  });
  if (kept.size() > kMostLeading) kept.resize(kMostLeading);
}

/// Looks for the rightmost (or leftmost) eigenvalue, which need not be near any one shift.
///
/// A real shift at distance d from the edge of the spectrum maps the half plane beyond the edge to
/// the outside of a circle, so modes up to a few d along the edge stand out. The search starts with
/// d as large as the spectrum is high, and comes closer until the leading values converge. Values
/// near the edge that stay unresolved get complex shifts; if they crowd it, all of it is covered.
class EdgeSearch {
 public:
  EdgeSearch(LocalSolver& solver, const SpectrumOutline& outline, const Target& target,
             double tolerance)
      : solver_(&solver),
        outline_(outline),
        target_(target),
        side_(side_of(target)),
        tolerance_(tolerance) {}

  PointSpectrum run(std::optional<Complex> estimate, Crowd crowd) {
    double edge = estimate ? estimate->real() : outline_.shift(side_);
    if (side_ * (outline_.edge - edge) > outline_.edge_error) edge = outline_.edge;
    approach(edge);
    if (crowded_up_to_ > 0 && crowd == Crowd::leave) return {spectrum_.leading, false};
    resolve_suspects();
    if (crowded_up_to_ > 0) cover_edge();
    if (spectrum_.leading.empty()) return spectrum_;
    const bool symmetric = outline_.height <= 1e-8 * outline_.radius;
    if (spectrum_.leading[0].residual > tolerance_ || (!symmetric && tolerance_ < kRoughTolerance))
      confirm();
    return spectrum_;
  }

 private:
  static constexpr LocalSolver::Effort kWide{2, 48, 3};
  static constexpr LocalSolver::Effort kGlance{1, 30, 2};
  static constexpr LocalSolver::Effort kFew{4, 40, 10};
  static constexpr LocalSolver::Effort kMany{16, 80, 10};
  /// From here up, the caller only wants to tell branches apart.
  static constexpr double kRoughTolerance = 1e-6;
  static constexpr int kMostShifts = 600;
  /// A mode with less damping than this, measured from the edge, is near the edge.
  static constexpr double kLightDamping = 0.1;

  struct Disc {
    Complex centre;
    double radius;
  };

  [[nodiscard]] double lead() const {
    return spectrum_.leading.empty() ? -kInfinity : target_.merit(spectrum_.leading[0].value);
  }

  /// Solves again from a shift beside the leader. Far from normal, whole regions have residuals at
  /// rounding level; a value from there is not found twice.
  void confirm() {
    const Eigenpair first = spectrum_.leading[0];
    const double offset = 1e-3 * modulus(first.value) + 100 * outline_.nudge();
    const auto again = solver_->nearest(first.value + side_ * offset, {1, 16, 20}).converged;
    const double allowed =
        1e-5 * modulus(first.value) + 1e3 * first.error + 1e-13 * outline_.radius;
    const auto same = std::find_if(again.begin(), again.end(), [&](const Eigenpair& pair) {
      return modulus(pair.value - first.value) <= allowed;
    });
    if (same == again.end()) {
      spectrum_.complete = false;
    } else if (same->residual < first.residual) {
      spectrum_.leading[0] = *same;
    }
  }

  void approach(double edge) {
    constexpr double kCloser = 16;
    constexpr double kReach = 400;
    double distance = std::max({outline_.height / 4, 1e-4 * outline_.radius, outline_.nudge()});
    for (int rung = 0; rung < 8; ++rung, distance /= kCloser) {
      const double shift = edge + side_ * distance;
      const auto believable = [&](Complex value) {
        return std::abs(value.imag()) <= 1.5 * outline_.height + 1e-3 * distance &&
               std::abs(value - shift) <= kReach * distance;
      };
      const auto outcome = solver_->best(
          shift,
          [&](Complex value) { return believable(value) ? target_.merit(value) : -kInfinity; },
          kWide);
      merge(spectrum_.leading, outcome.converged, target_);

      std::vector<Eigenpair> unresolved;
      for (const Eigenpair& ritz : outcome.ritz) {
        if (believable(ritz.value) && !is_known(ritz)) unresolved.push_back(ritz);
      }
      const auto close =
          std::find_if(unresolved.begin(), unresolved.end(), [&](const Eigenpair& ritz) {
            return ritz.value.imag() <= distance && ritz.residual < 0.3;
          });
      const bool closer =
          close != unresolved.end() && target_.merit(close->value) + close->error > lead();
      note_suspects(unresolved, closer ? target_.merit(close->value) : lead(),
                    closer ? distance / 4 : 0);
      if (!closer && !spectrum_.leading.empty()) return;
      if (closer) edge = close->value.real();
    }
    spectrum_.complete = false;
  }

  [[nodiscard]] bool is_known(const Eigenpair& ritz) const {
    return std::any_of(
        spectrum_.leading.begin(), spectrum_.leading.end(), [&](const Eigenpair& pair) {
          return ritz.residual <= tolerance_ &&
                 modulus(pair.value - ritz.value) <= 1e-4 * modulus(ritz.value) + ritz.error;
        });
  }

  /// Values up to `least_height` are left to the next, closer shift.
  void note_suspects(const std::vector<Eigenpair>& unresolved, double edge_merit,
                     double least_height) {
    int blurred = 0;
    double highest = 0;
    for (const Eigenpair& ritz : unresolved) {
      const double height = ritz.value.imag();
      const double behind = edge_merit - target_.merit(ritz.value);
      if (height <= least_height || behind > kLightDamping * height) continue;
      if (ritz.residual < 1e-4 && behind > 10 * ritz.error) continue;
      suspects_.push_back(ritz.value);
      blurred += ritz.residual > 1e-4 ? 1 : 0;
      highest = std::max(highest, height);
    }
    if (blurred >= 3)
      crowded_up_to_ = std::max(crowded_up_to_, std::min(1.5 * highest, outline_.height));
  }

  /// Finds the eigenvalues nearest a point; returns the radius within which it has them all.
  double examine(Complex point, LocalSolver::Effort effort) {
    if (std::ssize(discs_) >= kMostShifts) {
      spectrum_.complete = false;
      return kInfinity;
    }
    const Complex beside = point + side_ * (1e-4 * modulus(point) + outline_.nudge());
    const auto outcome = solver_->nearest(beside, effort);
    merge(spectrum_.leading, outcome.converged, target_);
    discs_.push_back({outcome.shift, outcome.radius});
    return outcome.radius;
  }

  [[nodiscard]] bool is_well_inside_a_disc(Complex point) const {
    return std::any_of(discs_.begin(), discs_.end(), [&](const Disc& disc) {
      return modulus(point - disc.centre) <= std::max(0.6 * disc.radius, 2e-4 * modulus(point));
    });
  }

  void resolve_suspects() {
    if (crowded_up_to_ > 0) return;
    for (const Complex suspect : suspects_) {
      // In a dense cluster the best value may be at the rim, with better ones beyond it.
      for (Complex point = suspect; !is_well_inside_a_disc(point) && spectrum_.complete;) {
        const double before = lead();
        examine(point, kFew);
        if (lead() > before) point = spectrum_.leading[0].value;
      }
    }
  }

  void cover_edge() {
    double covered = 0;
    double stride = 0;
    while (covered < crowded_up_to_ && !spectrum_.leading.empty()) {
      const Complex point(spectrum_.leading[0].value.real(), covered + stride);
      // Where the edge is empty, the nearest eigenvalues are too far and alike to converge.
      const double clear =
          stride > 0.1 * covered ? 0.7 * solver_->nearest(point, kGlance).clearance : 0;
      const double radius = clear > stride ? clear : examine(point, kMany);

      if (radius == 0 && stride == 0) spectrum_.complete = false;
      if (!spectrum_.complete) return;
      if (radius > stride) covered += stride + radius;
      stride = 0.8 * radius;
    }
  }

  LocalSolver* solver_;
  SpectrumOutline outline_;
  Target target_;
  double side_;
  double tolerance_;
  PointSpectrum spectrum_;
  std::vector<Complex> suspects_;
  std::vector<Disc> discs_;
  double crowded_up_to_ = 0;
};

}  // namespace

PointSpectrum extreme_eigenvalue(SparseProblem& sparse, std::span<const double> values,
                                 double tolerance, std::optional<Complex> estimate,
                                 const MultiVector& warm, Crowd crowd) {
  const Target& target = sparse.problem.target;
  PointSpectrum spectrum;
  if (target.kind == Target::Kind::dominant) {
    merge(spectrum.leading,
          LocalSolver(sparse, values, tolerance, 0, warm).dominant({3, 60, 1000}).converged,
          target);
    return spectrum;
  }
  const SpectrumOutline outline = outline_spectrum(sparse, values, side_of(target));
  LocalSolver solver(sparse, values, tolerance, outline.nudge(), warm);
  if (target.kind != Target::Kind::nearest)
    return EdgeSearch(solver, outline, target, tolerance).run(estimate, crowd);
  merge(spectrum.leading, solver.nearest(target.point, {3, 40, 200}).converged, target);
  return spectrum;
}

}  // namespace rightmost::detail
