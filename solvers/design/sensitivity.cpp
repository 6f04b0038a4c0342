#include "solvers/design/sensitivity.hpp"

#include <algorithm>

#include "solvers/certificate/root_list.hpp"
#include "solvers/roots/contour.hpp"
#include "solvers/roots/null_vectors.hpp"

namespace rightmost::detail {
namespace {

/// A small model at one point.
class SmallSystem {
 public:
  SmallSystem(const Model& model, const ParameterSet& parameters, std::span<const double> values)
      : model_(&model),
        parameters_(&parameters),
        values_(values),
        system_(system_at(model, values)) {}

  [[nodiscard]] const DelaySystem& system() const { return system_; }

  [[nodiscard]] Vector simple_gradient(Complex root) const {
    const auto [right, left] = null_vectors(at(root));
    return derivatives(root, right * left.transpose()).gradient();
  }

  /// A direction for the roots in a disc, from contour integrals of trace(T^-1 dT/dw): the gradient
  /// of their mean. If a step against that would split a real double root along the axis, which
  /// raises the abscissa like a square root, it is bent until the roots leave the axis instead.
  [[nodiscard]] Vector cluster_gradient(Complex centre, double radius, int multiplicity) const {
    Vector mean = Vector::Zero(std::ssize(parameters_->design()));
    Vector splitting = mean;
    for (const auto& [offset, weight] : contour_nodes(radius)) {
      const ComplexVector traces =
          derivatives(centre + offset, DenseLu<Complex>(at(centre + offset)).invert()).in_design;
      mean -= (weight * traces).real() / multiplicity;
      splitting -= (weight * offset * traces).real();
    }
    const bool defective = splitting.norm() > 10 * radius * mean.norm();
    if (multiplicity != 2 || centre.imag() != 0 || !defective) return mean;
    splitting.normalize();
    const double lean = 0.05 * (mean.norm() > 0 ? mean.norm() : 1);
    return mean + std::max(0.0, lean - splitting.dot(mean)) * splitting;
  }

 private:
  [[nodiscard]] ComplexMatrix at(Complex s) const {
    ComplexMatrix characteristic;
    system_.evaluate(s, characteristic);
    return characteristic;
  }

  /// With trace(kernel A_i) as the moments.
  [[nodiscard]] WeightDerivatives derivatives(Complex s, const ComplexMatrix& kernel) const {
    ComplexVector moments = ComplexVector::Zero(std::ssize(model_->terms));
    for (Index i = 0; i < moments.size(); ++i) {
      for (const auto& entry : model_->terms[i].matrix.entries)
        moments[i] += entry.value * kernel(entry.column, entry.row);
    }
    return {model_->terms, moments, *parameters_, values_, s};
  }

  const Model* model_;
  const ParameterSet* parameters_;
  std::span<const double> values_;
  DelaySystem system_;
};

/// For a model of any size, by inverse iteration on its sparse matrices.
Vector gradient_of_simple_root(const Model& model, const ParameterSet& parameters,
                               std::span<const double> values, Complex root) {
  // Up to this size a dense factorization is faster.
  constexpr int kLargestDenseGradient = 60;
  if (model.size <= kLargestDenseGradient)
    return SmallSystem(model, parameters, values).simple_gradient(root);
  const auto [right, left] = sparse_null_vectors(model, values, root);
  ComplexVector moments = ComplexVector::Zero(std::ssize(model.terms));
  for (Index i = 0; i < moments.size(); ++i) {
    for (const auto& [row, column, value] : model.terms[i].matrix.entries)
      moments[i] += value * left[row] * right[column];
  }
  return WeightDerivatives(model.terms, moments, parameters, values, root).gradient();
}

/// The strong abscissa is found to rounding error, so a difference of fourth order has ten digits.
Vector essential_gradient(const ParameterSet& parameters, const PreparedModel& roots,
                          std::span<const double> values) {
  Vector gradient(std::ssize(parameters.design()));
  for (Index j = 0; j < gradient.size(); ++j) {
    const int parameter = parameters.design()[j].parameter;
    const double step = 2e-4 * (values[parameter] == 0 ? 1 : std::abs(values[parameter]));
    const auto at = [&](double steps) {
      std::vector<double> moved(values.begin(), values.end());
      moved[parameter] += steps * step;
      return RootList(roots, moved).essential_abscissa();
    };
    gradient[j] = (8 * (at(1) - at(-1)) - (at(2) - at(-2))) / (12 * step);
  }
  return gradient;
}

Sensitivity finite(Sensitivity sensitivity) {
  if (sensitivity.gradient.allFinite()) return sensitivity;
  return {sensitivity.gradient.array().isFinite().select(sensitivity.gradient, 0), false};
}

}  // namespace

Sensitivity root_sensitivity(const Problem& problem, const PreparedModel& roots, RootFinder& finder,
                             std::span<const double> values, Complex value) {
  const auto answer =
      finder.rightmost(values, is_finite(value) ? std::optional(value) : std::nullopt);
  if (answer.is_essential() || !answer.root) {
    return finite({essential_gradient(problem.parameters, roots, values), !answer.tied});
  }
  const Root& root = *answer.root;
  const PreparedSubsystem& subsystem = roots.subsystems()[answer.subsystem];
  if (root.multiplicity == 1 || !subsystem.is_dense()) {
    return finite(
        {gradient_of_simple_root(subsystem.model(), problem.parameters, values, root.value),
         root.multiplicity == 1 && !answer.tied && subsystem.copies() == 1});
  }
  const SmallSystem small(subsystem.model(), problem.parameters, values);
  // On the contour the determinant must stand this far above zero, or rounding would hide it.
  constexpr double kClearOfRounding = 1e-12;
  const double radius =
      std::max(6 * root.uncertainty, std::pow(kClearOfRounding, 1.0 / root.multiplicity) *
                                         (modulus(root.value) + answer.scale));
  return finite({small.cluster_gradient(root.value, radius, root.multiplicity), false});
}

Sensitivity simple_sensitivity(const Problem& problem, std::span<const double> values,
                               Complex root) {
  return finite({gradient_of_simple_root(problem.model, problem.parameters, values, root), true});
}

Sensitivity dense_sensitivity(const Problem& problem, std::span<const double> values,
                              Complex value) {
  const SmallSystem small(problem.model, problem.parameters, values);
  const auto& tap = small.system().taps[0];
  const ComplexVector all = eigenvalues(tap.state, -tap.rate);
  const double size = std::min(all.cwiseAbs().maxCoeff(), 100 * modulus(value)) +
                      1e-3 * tap.state.norm() / tap.rate.norm();
  const double radius = 1e-6 * size;
  int multiplicity = 0;
  bool tied = false;
  for (const Complex other : all) {
    const bool same = modulus(other - value) <= radius / 4;
    multiplicity += same ? 1 : 0;
    tied = tied ||
           (!same && other.imag() >= 0 &&
            std::abs(problem.target.merit(other) - problem.target.merit(value)) <= 1e-12 * size);
  }
  if (multiplicity <= 1) return finite({small.simple_gradient(value), !tied});
  return finite(
      {small.cluster_gradient(value.imag() < radius ? value.real() : value, radius, multiplicity),
       false});
}

}  // namespace rightmost::detail
