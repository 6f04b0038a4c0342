#pragma once

// The arguments of the kernels that work on many points at once. They are plain data, free of
// Kokkos, and point into the memory of the space that the kernel runs on.

#include <cstdint>

#include "models/interval.hpp"
#include "solvers/kernels/point_rows.hpp"

namespace rightmost::detail {

/// One step of a straight-line program on balls. A ball takes two rows, for its midpoint and its
/// radius, and is named by the first.
struct BallInstruction {
  enum class Op : std::uint8_t {
    constant,
    /// Both readings of the number in the first row of `left`.
    as_written,
    /// result += constant left
    add_scaled,
    /// result += sign left right, with the sign in `constant`
    add_product,
    divide,
    square_root
  };
  Op op = Op::constant;
  int result = 0;
  int left = 0;
  int right = 0;
  Ball constant;
};

/// Encloses the coefficients of a model at each point.
struct CoefficientKernel {
  static constexpr const char* kLabel = "rightmost::coefficients";
  Index points = 0;
  const BallInstruction* program = nullptr;
  Index length = 0;
  PointRows balls;
};

/// Where Newton's method starts at every point: real and imaginary parts, in turn.
struct NewtonStarts {
  const double* parts = nullptr;
  Index count = 0;
};

/// After a step this small, relative to the root, the next is at rounding level.
inline constexpr double kLastNewtonStep = 1e-7;
/// A start that needs more has probably left its root for another.
inline constexpr int kMostNewtonSteps = 12;

// The rows of a root: its real and imaginary parts, which are NaN if it was lost; the radius of a
// disc that holds it, or infinity; and its relative residual.
inline constexpr Index kRadiusRow = 2;
inline constexpr Index kResidualRow = 3;
inline constexpr Index kRowsOfRoot = 4;

/// Follows and encloses simple roots of an expanded determinant.
struct ExpansionKernel {
  static constexpr const char* kLabel = "rightmost::expansion_newton";
  struct Summand {
    /// Its part of `coefficient_rows`, in ascending powers.
    int first = 0;
    int length = 0;
    /// Negative if it has no delay.
    int delay_row = -1;
  };
  Index points = 0;
  const Summand* summands = nullptr;
  Index summand_count = 0;
  const int* coefficient_rows = nullptr;
  Index degree = 0;
  PointRows balls;
  NewtonStarts starts;
  PointRows roots;
};

/// Follows simple roots of a plant in a loop, given the modes of the plant.
struct ModalKernel {
  static constexpr const char* kLabel = "rightmost::modal_newton";
  /// It adds value shape exp(-s delay) to one entry of K.
  struct Gain {
    Index input = 0;
    Index output = 0;
    double value = 0;
    int shape_row = 0;
    int delay_row = 0;
  };
  Index points = 0;
  /// Those with the same delay stand together.
  const Gain* gains = nullptr;
  Index gain_count = 0;
  Index inputs = 0;
  Index outputs = 0;
  Index modes = 0;
  /// Complex. The residues have a row for each mode and a column for each entry of G.
  const double* poles = nullptr;
  const double* residues = nullptr;
  /// Real: G at infinity.
  const double* direct = nullptr;
  /// Complex, for each start.
  const double* nearest_poles = nullptr;
  PointRows balls;
  NewtonStarts starts;
  PointRows scratch;
  PointRows roots;

  [[nodiscard]] Index scratch_rows() const { return 4 * inputs * (outputs + inputs); }
};

/// Follows one eigenpair of a projected pencil, the sum of weight_i A_i with some times s. Its
/// factors, vectors and values are all real, or all complex.
struct PencilKernel {
  static constexpr const char* kLabel = "rightmost::projected_pencil";
  /// As many steps cost about as much as new factors.
  static constexpr int kMostSteps = 20;
  // The rows of a pair: its value; the norm of B x; its error over what is allowed; and x.
  static constexpr Index kMassRow = 2;
  static constexpr Index kExcessRow = 3;
  static constexpr Index kVectorRow = 4;
  struct Member {
    /// Real and by columns; null for the identity.
    const double* matrix = nullptr;
    bool derivative = false;
  };
  Index points = 0;
  const Member* members = nullptr;
  Index member_count = 0;
  Index order = 0;
  bool is_complex = false;
  /// As LAPACK leaves them.
  const double* factors = nullptr;
  const int* pivots = nullptr;
  const double* left = nullptr;
  const double* start = nullptr;
  /// The error may be `relative` times the value, plus `absolute`.
  double relative = 0;
  double absolute = 0;
  /// A real row for each member.
  PointRows weights;
  /// Room for two vectors.
  PointRows scratch;
  PointRows pairs;
};

/// The norms of the residuals of Ritz pairs, whose weights and vectors are all real, or all
/// complex.
struct ResidualKernel {
  static constexpr const char* kLabel = "rightmost::residual_norms";
  Index points = 0;
  /// S [A_1 V, ..., A_m V], by columns.
  const double* images = nullptr;
  Index rows = 0;
  Index order = 0;
  Index member_count = 0;
  bool is_complex = false;
  PointRows weights;
  PointRows vectors;
  PointRows norms;
};

/// The most points that a vector register of this processor holds: 2, 4 or 8.
int widest_lanes();

/// Runs a kernel on the calling thread, with that many points at a time.
template <class Kernel>
void run_on_this_thread(const Kernel& kernel, int lanes = widest_lanes());

}  // namespace rightmost::detail
