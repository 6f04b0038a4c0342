#pragma once

#include <array>
#include <span>
#include <vector>

#include "solvers/forms/expansion.hpp"
#include "solvers/forms/taylor_series.hpp"

namespace rightmost::detail {

/// An expansion near a point z of a vertical line, as a polynomial in t = s - z with bounds on all
/// that this leaves out: docs/verification.md, (S1).
class TaylorModel {
 public:
  /// For |t| up to a radius, a member differs from the polynomial by at most data + rounding +
  /// remainder |t|^terms, besides the groups of a cell.
  struct Error {
    double data = 0;
    double rounding = 0;
    double remainder = 0;
    /// The sum of the moduli of all terms of f.
    double size = 0;

    [[nodiscard]] double noise() const { return data + rounding; }
  };
  enum class Region { line, disc };

  /// The expansion must outlive the use of this object.
  void reset(const Expansion& expansion);
  void move_to_line(double real);
  /// Computes that many terms at that height of the line.
  void expand(double height, int terms, Precision precision = Precision::standard);
  /// The same for the groups of a cell: the moduli of their terms, times their spreads.
  void expand_groups();
  /// Redoes the last expansion in the next precision, if that can shrink the noise much.
  bool raise_precision(const Error& error);

  [[nodiscard]] Error error(double radius, Region region) const;
  /// An estimate of the noise in the value alone, for the centre of a cell.
  [[nodiscard]] Error error_of_centre(double modulus) const;

  [[nodiscard]] Complex point() const { return {real_, height_}; }
  [[nodiscard]] int terms() const { return terms_; }
  [[nodiscard]] Precision precision() const { return precision_; }
  [[nodiscard]] Complex operator[](int k) const { return series_[k]; }
  [[nodiscard]] double spread(int k) const { return spreads_[k]; }
  /// The most that a member multiplies the polynomial of a summand by, on or right of the line.
  [[nodiscard]] double weight_bound(std::size_t summand) const { return bounds_[summand]; }
  /// The coefficients of a summand up to its last that is not zero.
  [[nodiscard]] std::span<const Expansion::Coefficient> polynomial(std::size_t summand) const {
    return expansion_->polynomial(summand).first(lengths_[summand]);
  }
  /// The relative rounding error of a value in double, but for the phases of its exponentials.
  [[nodiscard]] double rounding_level(int terms) const;

 private:
  /// Sums the group that starts at summand `first`, and returns where the next starts.
  template <int Capacity>
  std::size_t sum_group(std::size_t first, int terms, Complex* series) const;
  [[nodiscard]] double epsilon() const;

  const Expansion* expansion_ = nullptr;
  std::vector<std::size_t> lengths_;
  /// exp(-real delay) for each summand.
  std::vector<double> weights_;
  std::vector<double> bounds_;
  double real_ = kNaN;
  double height_ = 0;
  int terms_ = 0;
  Precision precision_ = Precision::standard;
  std::array<Complex, kLongestSeries> series_{};
  std::array<double, kLongestSeries> spreads_{};
};

}  // namespace rightmost::detail
