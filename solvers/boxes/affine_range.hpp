#pragma once

#include <span>
#include <vector>

#include "models/written_model.hpp"

namespace rightmost::detail {

/// The values of an expression over a cell: docs/verification.md, (B1). A direction is a parameter
/// in which cells are wide. With each scaled to an offset from -1 to 1, a value is `centre` plus
/// slopes times offsets, up to `rest`.
struct AffineRange {
  double centre = 0;
  std::vector<double> slopes;
  double rest = 0;
  /// No value is further from the centre.
  double radius = 0;
  /// About how much of the radius is owed to each direction.
  std::vector<double> sways;
};

/// The shapes and delays of a model over a cell, with how they move together.
class AffineCoefficients {
 public:
  /// The expressions must outlive this object.
  AffineCoefficients(std::span<const Expression> shapes, std::span<const Expression> delays,
                     std::span<const int> directions);

  /// Says whether all are finite and defined throughout the box, and no delay is negative.
  bool evaluate(const ParameterBox& box);

  [[nodiscard]] const std::vector<AffineRange>& shapes() const { return shapes_; }
  [[nodiscard]] const std::vector<AffineRange>& delays() const { return delays_; }
  [[nodiscard]] std::size_t directions() const { return directions_.size(); }
  /// Whether any of them depends on this direction.
  [[nodiscard]] bool uses(std::size_t direction) const;

 private:
  bool enclose(const Expression& expression, std::span<const std::size_t> used,
               const ParameterBox& box, AffineRange& range);

  std::span<const Expression> shape_expressions_;
  std::span<const Expression> delay_expressions_;
  std::vector<int> directions_;
  /// The directions in each shape, and then in each delay.
  std::vector<std::vector<std::size_t>> used_;
  ParameterBox centre_;
  std::vector<AffineRange> shapes_;
  std::vector<AffineRange> delays_;
};

}  // namespace rightmost::detail
