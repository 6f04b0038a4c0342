#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "models/scalar.hpp"

namespace rightmost::detail {

/// The named parameters of a study and the points they take: a tensor grid over its axes,
/// numbered with the last axis fastest.
class ParameterSet {
 public:
  /// Parameters that vary together: one swept parameter, or the columns of scattered points.
  struct Axis {
    std::vector<int> parameters;
    std::vector<std::vector<double>> columns;
    /// For scattered points, their numbers in an order that keeps close ones together.
    std::vector<Index> path;
    bool is_sample = false;

    [[nodiscard]] Index size() const { return std::ssize(columns.front()); }
    [[nodiscard]] bool is_swept() const { return path.empty(); }
    [[nodiscard]] Index along_path(Index step) const { return path.empty() ? step : path[step]; }
    void write(Index position, std::span<double> values) const;
  };

  struct DesignVariable {
    int parameter;
    double lower = -kInfinity;
    double upper = kInfinity;
  };

  /// Adds a fixed parameter and returns the index that expressions use for it.
  int add(std::string name, double value);
  /// Makes parameters vary along a new axis, which is the fastest so far.
  void add_axis(Axis axis);
  void add_design_variable(DesignVariable variable) { design_.push_back(variable); }
  /// Turns the design variables into fixed parameters at their present values.
  void hold_design() { design_.clear(); }
  /// A value for each design variable.
  void set_design(std::span<const double> design);
  /// Makes the flagged points take the values of one that is not, so that no method meets a model
  /// that is undefined. No flags undo this.
  void set_aside(std::vector<bool> flags);
  [[nodiscard]] bool has_set_aside() const { return !aside_.empty(); }
  [[nodiscard]] bool is_set_aside(Index point) const { return has_set_aside() && aside_[point]; }

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] const std::vector<Axis>& axes() const { return axes_; }
  [[nodiscard]] const std::vector<DesignVariable>& design() const { return design_; }
  /// For each parameter its value, or nothing if it varies or is a design variable.
  [[nodiscard]] std::vector<std::optional<double>> fixed() const;
  /// The parameters that vary, in the order they were added.
  [[nodiscard]] std::vector<int> varying() const;
  [[nodiscard]] Index size() const { return size_; }

  /// The values of all parameters at a point.
  void values_at(Index point, std::vector<double>& values) const;
  [[nodiscard]] std::vector<double> values_at(Index point) const;
  [[nodiscard]] Index centre() const;
  /// The point at `step` of a path through all points on which each is next to the one before.
  [[nodiscard]] Index walk(Index step) const;
  /// The same parameters, held at one point.
  [[nodiscard]] ParameterSet only(Index point) const;
  /// The same parameters and design variables, with those that vary held at the value given to
  /// add().
  [[nodiscard]] ParameterSet nominal() const;
  /// "a = 1, b = 2", for messages.
  [[nodiscard]] std::string describe(Index point) const;

 private:
  std::vector<std::string> names_;
  std::vector<double> values_;
  std::vector<Axis> axes_;
  std::vector<DesignVariable> design_;
  Index size_ = 1;
  std::vector<bool> aside_;
  Index stand_in_ = 0;
};

/// `count` values from `first` to `last`, both exact, evenly spaced or evenly in the logarithm.
std::vector<double> spaced_values(double first, double last, Index count, bool logarithmic);

}  // namespace rightmost::detail
