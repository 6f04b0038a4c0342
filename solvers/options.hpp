#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "models/scalar.hpp"

namespace rightmost::detail {

enum class Method { automatic, shift_invert_pra, pra, delay_pra, track, pointwise, follow };

/// The names of the methods in a study, in the order of the enumeration.
inline const std::vector<std::string_view> kMethodNames = {
    "auto", "shift-invert-pra", "pra", "delay-pra", "track", "pointwise", "follow"};

inline std::string_view name_of(Method method) {
  return kMethodNames[static_cast<std::size_t>(method)];
}

/// Which eigenvalue is wanted.
struct Target {
  enum class Kind { rightmost, leftmost, dominant, nearest };
  Kind kind = Kind::rightmost;
  /// For `nearest`; in the upper half plane.
  Complex point;

  /// Larger for a better eigenvalue, and the same for its conjugate.
  [[nodiscard]] double merit(Complex value) const {
    switch (kind) {
      case Kind::rightmost:
        return value.real();
      case Kind::leftmost:
        return -value.real();
      case Kind::dominant:
        return std::abs(value);
      default:
        return -std::abs(Complex(value.real(), std::abs(value.imag())) - point);
    }
  }
};

/// Settings passed through to a Trilinos package. A '>' in a name leads into a sublist.
struct PassedSettings {
  std::map<std::string, std::variant<bool, int, double, std::string>> values;
  std::string place;
};

struct LinearOptions {
  enum class Preconditioner { automatic, klu2, ilu, multigrid };
  Preconditioner preconditioner = Preconditioner::automatic;
  PassedSettings preconditioner_settings;
  PassedSettings belos_settings;
};

enum class Choice { automatic, yes, no };

/// The eta_R of the paper's experiments.
inline constexpr double kPaperResidualCompression = 1e-3 / (2 + 1e-3);

struct SolverOptions {
  Method method = Method::automatic;
  /// Where the method and the nodes were written, for messages.
  std::string method_place;
  std::string nodes_place;
  std::optional<int> nodes;
  double tolerance = 1e-9;
  std::optional<int> max_subspace;
  std::optional<int> max_iterations;
  std::optional<Complex> shift;
  /// The paper's eta_R: the relative error allowed in the residuals and in the linear solves.
  std::optional<double> residual_compression;
  /// The paper's eta_X, for the eigenvectors. Unset, it follows the residual.
  std::optional<double> eigenvector_compression;
  /// Grow the space at every point of a grid, as the paper does, instead of at the worst few.
  bool all_points_active = false;
  bool coarse_to_fine = true;
  Choice tensor_train = Choice::automatic;
  bool verify = true;
  /// Whether the caller keeps or brings a search space, so that `auto` must take a method with one.
  bool wants_subspace = false;
  std::optional<int> spot_checks;
  LinearOptions linear;
  /// Whether ranks share the rows of the matrices, besides the points.
  Choice distribute_rows = Choice::automatic;

  [[nodiscard]] bool distributes_rows(Index size) const {
    // Below this a rank solves with the whole matrix sooner than ranks exchange their parts.
    constexpr Index kLargeModel = 200'000;
    return distribute_rows == Choice::automatic ? size >= kLargeModel
                                                : distribute_rows == Choice::yes;
  }
};

}  // namespace rightmost::detail
