#include "solvers/methods/effort.hpp"

#include <fmt/core.h>

#include "solvers/cutoffs.hpp"

namespace rightmost::detail {

std::string explain_decomposition(Index states) {
  return fmt::format(
      "a model of {} states is decomposed into its modes, which takes up to about {:.0f} s, once "
      "for "
      "each value of a parameter that acts all over it. Try a smaller model: half the states take "
      "an eighth of the time",
      states, std::ceil(seconds_to_decompose(std::min<Index>(states, kLargestDecomposed), false)));
}

std::string explain_effort(const Problem& problem, std::string_view method) {
  const Index points = problem.parameters.size();
  const std::string size =
      fmt::format("{} point{} with {} states", points, points == 1 ? "" : "s", problem.model.size);
  const bool named = problem.options.method != Method::automatic;
  const auto preconditioner = problem.options.linear.preconditioner;
  const bool iterative = preconditioner == LinearOptions::Preconditioner::ilu ||
                         preconditioner == LinearOptions::Preconditioner::multigrid;
  const std::string changes =
      fmt::format("Try {}{}{}a smaller model", named ? "method: auto, " : "",
                  iterative ? "preconditioner: auto, " : "",
                  points > 1 ? "fewer points, more threads or ranks, or " : "");
  std::string reason = "builds one subspace for all of them, and is slow where many modes can lead";
  if (method == name_of(Method::track)) {
    reason = "counts the roots at each of them";
  } else if (method == name_of(Method::pointwise)) {
    reason = "solves each of them on its own";
  } else if (method == name_of(Method::follow)) {
    reason =
        "factors the matrix at each of them, since with a singular mass matrix, a crowded edge or "
        "changing modes no subspace serves them all";
  }
  return fmt::format("there {} {}, and {} {}. {}", points == 1 ? "is" : "are", size, method, reason,
                     changes);
}

}  // namespace rightmost::detail
