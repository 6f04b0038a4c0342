#include "models/generator.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace rightmost::detail {
namespace {

/// The part of the generator that one coefficient multiplies.
class GeneratorPart final : public Operator {
 public:
  explicit GeneratorPart(Index nodes)
      : into_present_(make_blockwise_operator(Matrix::Identity(nodes, 1))) {}

  /// Adds `matrix` times the state at time -delay to the equation of the present.
  void add_feedback(const SparseMatrix& matrix, const Layout& states, const Vector& interpolation) {
    feedback_.emplace_back(make_sparse_operator(matrix, states),
                           make_blockwise_operator(interpolation.transpose()));
  }

  /// Sets the equations of the past from all but the first row of `block`.
  void set_history(Matrix block) {
    block.row(0).setZero();
    history_ = make_blockwise_operator(block);
  }

  [[nodiscard]] MultiVector apply(const MultiVector& x) const override {
    MultiVector y = history_ ? history_->apply(x) : MultiVector(x.layout(), x.columns());
    for (const auto& [matrix, delayed] : feedback_) {
      y.update(1, into_present_->apply(matrix->apply(delayed->apply(x))), 1);
    }
    return y;
  }

 private:
  OperatorPtr into_present_;
  OperatorPtr history_;
  std::vector<std::pair<OperatorPtr, OperatorPtr>> feedback_;
};

}  // namespace

double longest_constant_delay(const Model& model) {
  double longest = 0;
  for (const Term& term : model.terms) {
    longest = std::max(longest, term.delay.constant().value_or(0));
  }
  return longest;
}

Generator::Generator(const Model& model, int degree, const Communicator& communicator)
    : model_(gather_terms(model)),
      mesh_(longest_constant_delay(model) > 0 ? degree : 0, longest_constant_delay(model)),
      family_{Layout(communicator, model.size).with_rows_per_state(mesh_.size()), {}} {
  const Index nodes = mesh_.size();
  const bool identity_mass = model_.has_identity_mass();
  std::map<std::pair<Expression, bool>, std::shared_ptr<GeneratorPart>> parts;
  const auto part = [&](const Expression& coefficient, bool derivative) -> GeneratorPart& {
    auto& slot = parts[{coefficient, derivative}];
    if (!slot) slot = std::make_shared<GeneratorPart>(nodes);
    return *slot;
  };

  part(Expression(1), false).set_history(mesh_.differentiation());
  if (!identity_mass) part(Expression(1), true).set_history(-Matrix::Identity(nodes, nodes));
  for (const Term& term : model_.terms) {
    if (term.derivative && identity_mass) continue;
    part(term.coefficient, term.derivative)
        .add_feedback(term.matrix, family_.layout.with_rows_per_state(1),
                      mesh_.interpolation(term.delay.constant().value_or(0)));
  }

  for (const auto& [key, op] : parts) {
    family_.members.push_back({op, key.first, Expression(), key.second});
  }
  if (identity_mass) family_.members.push_back({nullptr, Expression(-1), Expression(), true});
}

}  // namespace rightmost::detail
