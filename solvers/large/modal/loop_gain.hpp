#pragma once

#include <vector>

#include "solvers/large/modal/channels.hpp"

namespace rightmost::detail {

/// The K(s) of a loop, at a point or over a cell: a sum of small matrices times exp(-s delay).
class LoopGain {
 public:
  struct Tap {
    Ball delay;
    Enclosure matrix;
    /// At least the modulus of its exponential, for every member, on or right of a line.
    [[nodiscard]] double weight_bound(double real) const;
  };
  /// Bounds for all members on or right of a line, up to some modulus of s.
  struct Bounds {
    Matrix size;
    /// The part of `size` that is not the midpoint of the first tap.
    Matrix beyond_undelayed;
    /// How far a member is from the centre as computed.
    Matrix spread;
    /// On the derivatives of the centre.
    Matrix slope, curvature;
  };

  /// `offset` is taken off the undelayed part.
  void load(std::span<const Channels::Gain> gains, const Matrix& offset,
            const Coefficients& coefficients);

  /// The first has no delay.
  [[nodiscard]] const std::vector<Tap>& taps() const { return taps_; }
  [[nodiscard]] double longest_delay() const { return longest_delay_; }
  /// The centre and its derivative.
  void evaluate(Complex s, ComplexMatrix& value, ComplexMatrix& slope) const;
  [[nodiscard]] Bounds bounds(double real, double outer) const;

 private:
  std::vector<Tap> taps_;
  double longest_delay_ = 0;
};

}  // namespace rightmost::detail
