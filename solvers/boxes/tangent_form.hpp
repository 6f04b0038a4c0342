#pragma once

#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "solvers/boxes/affine_range.hpp"
#include "solvers/forms/determinant_plan.hpp"
#include "solvers/forms/taylor_series.hpp"

namespace rightmost::detail {

/// No member has a root on the line from `behind` below a point to `ahead` above it.
struct Clearance {
  double behind = 0;
  double ahead = 0;
};

/// The expanded determinant over a cell, exact to first order in the real offsets of the
/// parameters: docs/verification.md, (B2) to (B4).
///
/// A CharacteristicFunction knows only how far the members move a root. This form knows in which
/// direction, so a root that slides along the line does not force the cells to be small.
class TangentForm {
 public:
  /// The plan must outlive this object.
  explicit TangentForm(const DeterminantPlan& plan);

  /// `coefficients` must not change while this object is used.
  void load(const AffineCoefficients& coefficients);

  [[nodiscard]] double longest_delay() const { return longest_delay_; }
  /// About how far the exponentials turn, over the cell and within `distance` of a height.
  [[nodiscard]] double turn(double height, double distance) const {
    return height * widest_delay_ + distance * longest_delay_;
  }
  [[nodiscard]] double samples_per_millisecond() const;
  /// f / f' at the centre of the cell.
  Complex newton_step(Complex s);

  /// Vouches for no more than `limit` either way.
  Clearance clearance(Complex z, double limit);
  /// Adds what each direction contributes to the spread of f at z.
  void add_blame(Complex z, std::span<double> blame);
  /// Whether the delay-free part outweighs all others on the line, between two positive heights.
  [[nodiscard]] bool dominates(double line, double low, double high) const;
  /// Every member has a root within `reach` of the point, and none of these is left of `left`.
  struct RootRange {
    double reach = 0;
    double left = 0;
  };
  /// For a point close to a simple root of the centre.
  std::optional<RootRange> root_range(Complex z);
  /// The value of the centre at z, and a radius up to `limit` within which no member is further
  /// from it than it is from 0. The radius is 0 if there is none.
  std::pair<Complex, double> steady_disc(Complex z, double limit);

 private:
  /// The most terms of a Taylor series.
  static constexpr int kLongSeries = 8;

  /// A polynomial times exp(-s delay), times the offsets of the shapes of a group.
  struct Part {
    int group = 0;
    const std::vector<int>* delays = nullptr;
    std::size_t length = 0;
    AffineRange delay;
    /// Whether the delay moves by more than rounding.
    bool moves = false;
    /// At the point of the expansion: |exp(-z delay)|, the Taylor series, and if the delay moves,
    /// the moduli of that series and of the one of s times the part.
    double weight = 0;
    std::array<Complex, kLongSeries> series;
    std::array<double, kLongSeries> sizes;
    std::array<double, kLongSeries> lever_sizes;
  };
  /// What a member differs by from the affine function, at most: a polynomial in |t|.
  struct Rest {
    double constant = 0;
    double linear = 0;
    double quadratic = 0;
    /// The modulus of the quadratic term of the centre, which is not in `quadratic`.
    double curvature = 0;

    [[nodiscard]] double at(double t) const {
      return constant + (linear + (quadratic + curvature) * t) * t;
    }
  };

  [[nodiscard]] std::span<const Ball> polynomial(std::size_t part) const {
    return std::span(coefficients_).subspan(part * width_, parts_[part].length);
  }
  [[nodiscard]] double rounding_level(int terms) const;
  template <int Capacity>
  void expand_part(std::size_t index, int terms);
  void expand_parts(Complex z, int terms, bool centre_only);
  /// Leaves the affine function in `centre_` and `gradient_`.
  void linearize(Complex z);
  /// For |t| up to `radius` and |Re t| up to `across`.
  [[nodiscard]] Rest rest(double radius, double across) const;
  [[nodiscard]] Clearance clearance_towards(Complex direction, const Rest& rest,
                                            double limit) const;

  const DeterminantPlan* plan_;
  const AffineCoefficients* ranges_ = nullptr;
  Coefficients balls_;
  std::vector<Ball> slots_;
  /// Ordered by group. The first of each group has no delay.
  std::vector<Part> parts_;
  std::vector<std::size_t> part_of_monomial_;
  std::vector<std::size_t> first_of_group_;
  std::size_t width_;
  std::vector<Ball> coefficients_;
  std::vector<double> spreads_;
  std::size_t degree_ = 0;
  double longest_delay_ = 0;
  double widest_delay_ = 0;

  Complex point_;
  int terms_ = 0;
  std::array<Complex, kLongSeries> centre_{};
  std::vector<Complex> gradient_;
  /// The part of the rest that does not depend on the radius, by powers of |t|.
  std::array<double, kLongSeries> fixed_rest_{};
  std::vector<double> group_sizes_;
};

}  // namespace rightmost::detail
