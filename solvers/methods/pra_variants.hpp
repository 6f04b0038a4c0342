#pragma once

#include <memory>

#include "solvers/certificate/root_finder.hpp"
#include "solvers/pra/greedy_pra.hpp"
#include "solvers/sparse_problem.hpp"

namespace rightmost::detail {

/// `pra` and `shift-invert-pra` on a matrix problem.
std::unique_ptr<GreedyPra> make_plain_pra(SparseProblem& sparse);
std::unique_ptr<GreedyPra> make_shift_invert_pra(SparseProblem& sparse);

/// `delay-pra`.
std::unique_ptr<GreedyPra> make_delay_pra(SparseProblem& sparse);
/// The same for one point by itself, from a start rich enough to hold every mode that may lead.
std::unique_ptr<GreedyPra> make_single_point_delay_pra(SparseProblem& sparse,
                                                       std::span<const double> values,
                                                       double tolerance);

/// The Chebyshev degree and the shift for `shift-invert-pra` on a delay system.
struct GeneratorPlan {
  int degree = 0;
  double shift = 0;
  double nudge = 0;
};
/// `roots` is null if the system is too large to count.
GeneratorPlan plan_generator(const Problem& problem, const PreparedModel* roots);
std::unique_ptr<GreedyPra> make_generator_pra(const Problem& problem, const Generator& generator,
                                              const GeneratorPlan& plan, LinearWork& work);

}  // namespace rightmost::detail
