#include "yaml/named_function.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "models/scalar.hpp"
#include "rightmost/error.hpp"

namespace rightmost::detail {

void bind_function(const std::string& name, const NamedFunction& function, Symbols& symbols) {
  const std::string place = fmt::format("the function '{}'", name);
  if (!is_name(name) || symbols.contains(name)) throw InputError(place, "that is not a free name");
  std::vector<Expression> arguments;
  for (const std::string& argument : function.arguments) {
    const auto found = symbols.find(argument);
    if (found == symbols.end())
      throw InputError(place, fmt::format("its argument '{}' is not a parameter", argument));
    arguments.push_back(found->second);
  }
  const auto at = [arguments](std::span<const double> values) {
    std::vector<double> point(arguments.size());
    std::transform(arguments.begin(), arguments.end(), point.begin(),
                   [&](const Expression& e) { return e(values); });
    return point;
  };
  Expression::Callback callback{
      [at, evaluate = function.evaluate](std::span<const double> values) {
        return evaluate(at(values), {});
      },
      [at, arguments, evaluate = function.evaluate](std::span<const double> values, int index) {
        std::vector<double> gradient(arguments.size(), kNaN);
        evaluate(at(values), gradient);
        double derivative = 0;
        for (std::size_t i = 0; i < arguments.size(); ++i) {
          if (const double inner = arguments[i].derivative(values, index); inner != 0)
            derivative += gradient[i] * inner;
        }
        return derivative;
      },
      {}};
  for (const Expression& argument : arguments) {
    const std::vector<int> used = argument.parameters();
    callback.parameters.insert(callback.parameters.end(), used.begin(), used.end());
  }
  symbols.emplace(name,
                  Expression::callback(std::move(callback), static_cast<int>(symbols.size())));
}

}  // namespace rightmost::detail
