#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "models/parameter_range.hpp"
#include "solvers/boxes/affine_range.hpp"
#include "solvers/certificate/prepared_model.hpp"

namespace rightmost::detail {

/// The extent of a cell in each direction.
using Sides = std::vector<Interval>;

/// A problem in which some parameters, the directions, take whole intervals. The others keep their
/// points. It serves any number of threads.
class BoxModel {
 public:
  /// The problem must be as it was read. Throws InputError if nothing can be proven of its cells.
  BoxModel(const Problem& problem, std::span<const ParameterRange> ranges);

  [[nodiscard]] const PreparedModel& prepared() const { return prepared_; }
  [[nodiscard]] const std::vector<ParameterRange>& ranges() const { return ranges_; }
  [[nodiscard]] const std::vector<int>& directions() const { return directions_; }
  /// The points of the other parameters.
  [[nodiscard]] const ParameterSet& others() const { return others_; }
  /// All parameters that vary, in the order of the study.
  [[nodiscard]] const std::vector<int>& varying() const { return varying_; }
  /// Of all terms, each once.
  [[nodiscard]] const std::vector<Expression>& coefficients() const { return coefficients_; }
  [[nodiscard]] const std::vector<Expression>& delays() const { return delays_; }
  /// Where the box means something else than a map.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  /// The ranges, with both readings of their ends.
  [[nodiscard]] Sides whole() const;
  /// Where to halve a cell in one direction.
  [[nodiscard]] double middle(std::size_t direction, Interval side) const;
  /// "a = 1, b = 2", for messages.
  [[nodiscard]] std::string describe(std::span<const double> values) const;
  /// As many cells as take about `seconds`. No clock enters it.
  [[nodiscard]] Index cells_in(double seconds) const;

  void set_design(std::span<const double> design) { others_.set_design(design); }

 private:
  void check_subsystems(const std::string& place);
  void check_excluded(const std::string& place) const;

  PreparedModel prepared_;
  std::vector<ParameterRange> ranges_;
  std::vector<int> directions_;
  ParameterSet others_;
  std::vector<int> varying_;
  std::vector<Expression> coefficients_;
  std::vector<Expression> delays_;
  double milliseconds_for_sample_ = 0;
  std::vector<std::string> warnings_;
};

/// Whether it calls a function of the caller, of which only values at points are known; with that
/// parameter, if one is given.
bool calls_opaque(const Expression& expression, std::optional<int> parameter = {});

/// The point at the same share of each side.
Sides point_in(const Sides& sides, double share);
/// A share that no round number of a study is likely to meet, as it may meet the centre.
inline constexpr double kOffCentre = 0.4812118250596;

}  // namespace rightmost::detail
