#include "solvers/all_roots.hpp"

#include <fmt/core.h>

#include "models/undefined_points.hpp"
#include "rightmost/error.hpp"
#include "solvers/boxes/strip_roots.hpp"
#include "solvers/certificate/root_list.hpp"
#include "solvers/parallel.hpp"

namespace rightmost::detail {

std::vector<CharacteristicRoot> all_roots(const Problem& problem, Index point, double line,
                                          double height) {
  if (!std::isfinite(line))
    throw InputError("", "the line that roots are to lie right of must be finite");
  if (!(height >= 0))
    throw InputError("", "the height that roots are to lie below must not be negative");
  const ParameterSet single = problem.parameters.only(point);
  find_undefined_points(problem.model, single);
  const PreparedModel model({single, problem.model, {}, problem.options}, Purpose::list);
  if (!model.is_countable()) {
    throw InputError(
        problem.model.place,
        fmt::format("no count of the roots is in reach for these {} coupled states; a map "
                    "gives the rightmost root",
                    model.largest_subsystem()));
  }
  const SerialBlas serial;
  try {
    if (std::isfinite(height)) return roots_in_strip(model, single.values_at(0), line, height);
    return RootList(model, single.values_at(0)).right_of(line);
  } catch (const IllPosed& error) {
    throw InputError(problem.model.place, fmt::format("the model is ill-posed: {}", error.what()));
  }
}

}  // namespace rightmost::detail
