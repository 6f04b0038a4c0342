#pragma once

#include <optional>
#include <span>
#include <vector>

#include "solvers/options.hpp"
#include "solvers/pencil/nearby_modes.hpp"

namespace rightmost::detail {

/// Carries the leading eigenvalues of a sparse matrix problem from one point to the next. Each is
/// predicted by its two-sided Rayleigh quotient, and solved for only where it could lead. A solve
/// brings in the neighbours of its mode, so the follower also climbs along the edge.
class ModeFollower {
 public:
  struct Leader {
    Complex value;
    double residual = 0;
    /// The same for as long as one mode leads.
    Index track = 0;
  };

  /// Takes its units from the model at these values. The model must hold all its rows.
  ModeFollower(const Model& model, std::span<const double> values, const Target& target,
               double tolerance);

  /// The best of the modes at another point; nothing if one that could lead is lost, or too
  /// ill-conditioned.
  std::optional<Leader> move_to(std::span<const double> values);
  /// Also follows these eigenvalues of the point that it was moved to last, or else starts at.
  void take_in(std::span<const double> values, std::span<const Complex> known);

 private:
  struct Track {
    enum class State { stale, neighbour, solved };
    /// Which tracks are let go first.
    enum class Rank { passing, surveyed, has_led };

    /// Where it was seen last.
    PencilMode mode;
    /// left^T A_i right for each term.
    ComplexVector moments;
    /// About the distance to the next eigenvalue.
    double spacing = 0;
    Index number = 0;
    State state = State::solved;
    Rank rank = Rank::passing;
    /// For a stale track: where it is expected at this point, and the best merit it may have there.
    Complex predicted = {};
    double hope = 0;
  };

  [[nodiscard]] Complex predict(const Track& track, std::span<const double> values) const;
  [[nodiscard]] double offset(Complex value, double least) const;
  [[nodiscard]] bool is_trusted(const PencilMode& mode) const;
  /// Solves for the mode of a track that is not in the list, and says whether that worked.
  bool solve(const SparsePencil& pencil, const Track& guess);
  std::size_t adopt(const PencilMode& mode, double spacing);
  void forget();

  Units units_;
  Model model_;
  Target target_;
  double tolerance_;
  std::vector<Track> tracks_;
  Index next_number_ = 0;
};

}  // namespace rightmost::detail
