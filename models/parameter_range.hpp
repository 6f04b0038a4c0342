#pragma once

#include <string>

namespace rightmost::detail {

/// The interval from which a swept or an uncertain parameter takes its points. That of a normal
/// distribution is the whole axis.
struct ParameterRange {
  int parameter = 0;
  double low = 0;
  double high = 0;
  bool logarithmic = false;
  /// Where it was written, for messages.
  std::string place;
};

}  // namespace rightmost::detail
