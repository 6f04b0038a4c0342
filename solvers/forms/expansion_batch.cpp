#include "solvers/forms/expansion_batch.hpp"

#include <map>

namespace rightmost::detail {

ExpansionBatch::ExpansionBatch(const WrittenModel& model, const DeterminantPlan& plan)
    : degree_(plan.max_power()) {
  using Operand = BallProgram::Operand;
  std::vector<Operand> shapes;
  std::vector<Operand> delays;
  for (const Expression& shape : model.shapes) shapes.push_back(program().value_of(shape));
  for (const Expression& delay : model.delays) delays.push_back(program().value_of(delay));
  const std::vector<Operand> slots =
      plan.evaluate_in(shapes, [&](Operand& sum, Operand a, Operand b, bool negated) {
        program().add_product(sum, a, b, negated);
      });

  const int zero = program().row_of({});
  std::map<int, std::vector<int>> polynomials;
  for (const auto& [monomial, power, slot] : plan.outputs()) {
    std::vector<int>& rows = polynomials[monomial];
    rows.resize(std::max<std::size_t>(rows.size(), power + 1), zero);
    rows[power] = program().row_of(slots[slot]);
  }
  for (const auto& [monomial, rows] : polynomials) {
    const std::vector<int>& parts = plan.monomials()[monomial].delays;
    Operand exponent;
    for (const int delay : parts) program().add_product(exponent, {{1, 0}}, delays[delay]);
    summands_.push_back({static_cast<int>(coefficient_rows_.size()), static_cast<int>(rows.size()),
                         parts.empty() ? -1 : program().row_of(exponent)});
    coefficient_rows_.insert(coefficient_rows_.end(), rows.begin(), rows.end());
  }
}

void ExpansionBatch::iterate(Index points, std::span<const Complex> starts, int lanes) {
  run_on_this_thread(ExpansionKernel{.points = points,
                                     .summands = summands_.data(),
                                     .summand_count = std::ssize(summands_),
                                     .coefficient_rows = coefficient_rows_.data(),
                                     .degree = degree_,
                                     .balls = balls(),
                                     .starts = {as_doubles(starts.data()), std::ssize(starts)},
                                     .roots = roots()},
                     lanes);
}

}  // namespace rightmost::detail
