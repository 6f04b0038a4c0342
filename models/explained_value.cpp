#include "models/explained_value.hpp"

#include <utility>

namespace rightmost::detail {

std::string why_undefined(const Expression& expression, std::span<const double> parameters) {
  const auto leaf = [parameters](const Expression::Instruction& step) {
    const auto* explained = step.function ? step.function->value.target<ExplainedValue>() : nullptr;
    return explained == nullptr || std::isfinite(explained->value(parameters))
               ? std::string()
               : explained->why_undefined(parameters);
  };
  return expression.fold_written<std::string>(
      leaf, [](Expression::Op /*op*/, const std::string& x, const std::string& y) {
        return x.empty() ? y : x;
      });
}

Expression one_where(std::function<bool(std::span<const double>)> holds,
                     std::vector<int> parameters, std::string reason, std::uint64_t identity,
                     std::function<bool(std::span<const Interval>)> holds_over) {
  const ExplainedValue value{
      [holds = std::move(holds)](std::span<const double> at) { return holds(at) ? 1 : kNaN; },
      [reason = std::move(reason)](std::span<const double> /*at*/) { return reason; }};
  const auto range = [value, over = std::move(holds_over)](std::span<const Interval> box) {
    if (over) return over(box) ? Interval{1, 1} : Interval::entire();
    std::vector<double> point(box.size());
    for (const double share : {0.0, 0.5, 1.0}) {
      for (std::size_t i = 0; i < box.size(); ++i)
        point[i] = std::lerp(box[i].low, box[i].high, share);
      if (value(point) != 1) return Interval::entire();
    }
    return Interval{1, 1};
  };
  return Expression::callback(
      {value, [](std::span<const double> /*at*/, int /*index*/) { return 0.0; },
       std::move(parameters), range},
      callback_number(identity));
}

int callback_number(std::uint64_t identity) {
  constexpr std::uint64_t kFirst = 1U << 30U;
  return static_cast<int>(kFirst + identity % kFirst);
}

}  // namespace rightmost::detail
