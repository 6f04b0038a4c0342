#include "models/parameter_set.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace rightmost::detail {

void ParameterSet::Axis::write(Index position, std::span<double> values) const {
  for (std::size_t i = 0; i < parameters.size(); ++i) values[parameters[i]] = columns[i][position];
}

int ParameterSet::add(std::string name, double value) {
  names_.push_back(std::move(name));
  values_.push_back(value);
  return static_cast<int>(names_.size()) - 1;
}

void ParameterSet::add_axis(Axis axis) {
  size_ *= axis.size();
  axes_.push_back(std::move(axis));
}

void ParameterSet::set_design(std::span<const double> design) {
  for (std::size_t i = 0; i < design.size(); ++i) values_[design_[i].parameter] = design[i];
}

void ParameterSet::set_aside(std::vector<bool> flags) {
  aside_ = std::move(flags);
  // Methods start from the centre, so its stand-in should be near it.
  stand_in_ = centre();
  for (Index tried = 1; tried < size_ && is_set_aside(stand_in_); ++tried)
    stand_in_ = (stand_in_ + 1) % size_;
}

std::vector<std::optional<double>> ParameterSet::fixed() const {
  std::vector<std::optional<double>> values(values_.begin(), values_.end());
  for (const int parameter : varying()) values[parameter].reset();
  for (const DesignVariable& variable : design_) values[variable.parameter].reset();
  return values;
}

std::vector<int> ParameterSet::varying() const {
  std::vector<int> indices;
  for (const Axis& axis : axes_) {
    indices.insert(indices.end(), axis.parameters.begin(), axis.parameters.end());
  }
  std::sort(indices.begin(), indices.end());
  return indices;
}

void ParameterSet::values_at(Index point, std::vector<double>& values) const {
  if (is_set_aside(point)) point = stand_in_;
  values = values_;
  for (auto axis = axes_.rbegin(); axis != axes_.rend(); ++axis) {
    axis->write(point % axis->size(), values);
    point /= axis->size();
  }
}

std::vector<double> ParameterSet::values_at(Index point) const {
  std::vector<double> values;
  values_at(point, values);
  return values;
}

Index ParameterSet::centre() const {
  Index point = 0;
  for (const Axis& axis : axes_) point = point * axis.size() + axis.along_path(axis.size() / 2);
  return point;
}

Index ParameterSet::walk(Index step) const {
  Index point = 0;
  Index stride = 1;
  for (auto axis = axes_.rbegin(); axis != axes_.rend(); ++axis) {
    const Index length = axis->size();
    const Index along = step % length;
    step /= length;
    point += stride * axis->along_path(step % 2 == 0 ? along : length - 1 - along);
    stride *= length;
  }
  return point;
}

ParameterSet ParameterSet::only(Index point) const {
  ParameterSet single;
  single.names_ = names_;
  single.values_ = values_at(point);
  return single;
}

ParameterSet ParameterSet::nominal() const {
  ParameterSet single;
  single.names_ = names_;
  single.values_ = values_;
  single.design_ = design_;
  return single;
}

std::string ParameterSet::describe(Index point) const {
  const std::vector<double> values = values_at(point);
  std::string text;
  for (const int parameter : varying()) {
    text +=
        fmt::format("{}{} = {}", text.empty() ? "" : ", ", names_[parameter], values[parameter]);
  }
  return text.empty() ? "the only point" : text;
}

std::vector<double> spaced_values(double first, double last, Index count, bool logarithmic) {
  std::vector<double> values(count, first);
  // Extended precision rounds a grid such as 0, 0.1, ..., 1 to the numbers one would type.
  const auto steps = static_cast<long double>(count - 1);
  for (Index i = 1; i < count; ++i) {
    const auto done = static_cast<long double>(i);
    values[i] = static_cast<double>(
        logarithmic ? first * std::pow(static_cast<long double>(last) / first, done / steps)
                    : (first * (steps - done) + last * done) / steps);
  }
  if (count > 1) values.back() = last;
  return values;
}

}  // namespace rightmost::detail
