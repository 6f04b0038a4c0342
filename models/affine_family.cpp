#include "models/affine_family.hpp"

#include <algorithm>
#include <utility>

namespace rightmost::detail {
namespace {

class Combination final : public Operator {
 public:
  explicit Combination(std::vector<std::pair<double, OperatorPtr>> parts)
      : parts_(std::move(parts)) {}

  [[nodiscard]] MultiVector apply(const MultiVector& x) const override {
    MultiVector y(x.layout(), x.columns());
    for (const auto& [weight, op] : parts_) y.update(weight, op ? op->apply(x) : x, 1);
    return y;
  }

 private:
  std::vector<std::pair<double, OperatorPtr>> parts_;
};

}  // namespace

ComplexVector AffineFamily::weights(std::span<const double> values, Complex s) const {
  ComplexVector result(count());
  for (Index i = 0; i < count(); ++i) {
    const Member& member = members[i];
    result[i] = term_weight(member.coefficient(values), member.delay(values), member.derivative, s);
  }
  return result;
}

bool AffineFamily::has_identity_mass() const {
  return std::any_of(members.begin(), members.end(),
                     [](const Member& member) { return member.derivative && !member.op; });
}

OperatorPtr AffineFamily::combination(const Vector& weights) const {
  std::vector<std::pair<double, OperatorPtr>> parts;
  for (Index i = 0; i < count(); ++i) {
    if (weights[i] != 0) parts.emplace_back(weights[i], members[i].op);
  }
  return std::make_shared<Combination>(std::move(parts));
}

AffineFamily make_family(const Model& model, const Communicator& communicator) {
  const bool identity_mass = model.has_identity_mass();
  AffineFamily family{Layout(communicator, model.size), {}};
  for (const Term& term : gather_terms(model).terms) {
    if (term.derivative && identity_mass) continue;
    family.members.push_back({make_sparse_operator(term.matrix, family.layout), term.coefficient,
                              term.delay, term.derivative});
  }
  if (identity_mass) family.members.push_back({nullptr, Expression(-1), Expression(), true});
  return family;
}

}  // namespace rightmost::detail
