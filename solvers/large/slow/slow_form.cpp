// docs/verification.md, (L8) and (L9).

#include "solvers/large/slow/slow_form.hpp"

#include "solvers/forms/moduli.hpp"
#include "solvers/roots/null_vectors.hpp"

namespace rightmost::detail {

bool SlowForm::load(const Coefficients& coefficients) {
  const Index size = reduction_->space().modes().cols();
  const auto parts = std::span(reduction_->parts()).first(reduction_->parts().size() - 1);
  system_ = UncertainSystem(DelaySystem(size));
  auto& taps = system_.centre.taps;
  taps[0].rate.diagonal().setConstant(-1);
  factors_.clear();
  delays_.clear();
  weights_.clear();
  for (const auto& part : parts) {
    const Ball shape = coefficients.shapes[part.shape];
    const double offset = shape.mid - part.reference;
    const Ball factor =
        factors_.emplace_back(Ball{offset, shape.radius + kEpsilon * std::abs(offset)});
    const Ball delay = delays_.emplace_back(coefficients.delays[part.delay]);
    weights_.push_back({offset, delay.mid});
    if (factor.is_zero()) continue;
    const std::size_t tap = delay.is_zero() ? 0 : taps.size();
    if (tap > 0) {
      taps.push_back({delay.mid, Matrix::Zero(size, size), {}});
      system_.errors.push_back({delay.radius, Matrix::Zero(size, size), {}});
    }
    const bool varies = !is_one_value(shape, 0);
    if (varies) system_.variations.push_back({part.slow.mid, factor.radius, tap, false});
    const double doubt =
        product_error(std::ssize(parts)) * std::abs(offset) + (varies ? 0 : factor.radius);
    taps[tap].state += offset * part.slow.mid;
    system_.errors[tap].state +=
        kRoundUp * (factor.size() * part.slow.radius + doubt * part.slow.mid.cwiseAbs());
  }
  slow_.reset(system_, MatrixForm::Scaling::as_given);
  scale_ =
      std::min(reduction_->space().fast_rate() / static_cast<double>(size), 1 / longest_delay());
  return true;
}

std::optional<SlowForm::Influence> SlowForm::influence(double real) const {
  // Closer to zero, the rounding of the coercivity would matter.
  constexpr double kLeastCoercivity = 1e-3;
  const SlowSpace& space = reduction_->space();
  const Vector zero = Vector::Zero(space.modes().cols());
  Influence result{zero, zero};
  double lost = std::max(space.shift() - real, 0.0) / space.fast_rate();
  for (std::size_t k = 0; k < factors_.size(); ++k) {
    if (factors_[k].is_zero()) continue;
    const SlowReduction::Part& part = reduction_->parts()[k];
    const double weight = factors_[k].size() * exponential_bound(delays_[k], real);
    lost += weight * part.fast_share;
    result.left += weight * part.from_fast;
    result.right += weight * part.to_fast;
  }
  if (!(1 - lost > kLeastCoercivity)) return std::nullopt;
  result.left *= kRoundUp / (1 - lost);
  return result;
}

std::optional<LineTop> SlowForm::open_line(double real) {
  const std::optional<Influence> fast = influence(real);
  if (!fast) return std::nullopt;
  slow_.tolerate(fast->left, fast->right);
  return slow_.open_line(real);
}

std::optional<Disc> SlowForm::enclose_refined(const RitzRefiner::Pair& pair) const {
  const SlowSpace& space = reduction_->space();
  const auto& [s, vector, residual] = pair;
  // The fast modes add an analytic matrix, whose slope follows from its bound in a wider disc.
  double wide = scale_ / 2;
  std::optional<Influence> fast = influence(s.real() - wide);
  if (!fast) fast = influence(s.real() - (wide /= 16));
  if (!fast) return std::nullopt;
  const Matrix added = fast->left.lazyProduct(fast->right.transpose());
  LocalMatrix local = local_matrix(system_, s);
  local.bounds = [&, own = local.bounds](double radius) {
    DiscBounds bounds = own(radius);
    bounds.value_error += added;
    bounds.slope_error += (radius < wide / 4 ? 2 / wide : kInfinity) * added;
    return bounds;
  };

  const auto& parts = reduction_->parts();
  const double level = product_error(std::ssize(parts));
  double size = modulus(s) * parts.back().norm;
  double doubt = modulus(s) * parts.back().doubt;
  for (std::size_t k = 0; k < factors_.size(); ++k) {
    const double weight = exponential_bound(delays_[k], s.real());
    const double turn = modulus(s) * (delays_[k].radius + 2 * kEpsilon * delays_[k].mid);
    size += weight * factors_[k].size() * parts[k].norm;
    doubt += weight * (factors_[k].size() * (parts[k].doubt + turn * parts[k].norm) +
                       factors_[k].radius * parts[k].norm);
  }
  const double length = vector.norm();
  const double misfit = residual.norm();
  doubt = (doubt + level * size) * length;

  const auto on_columns = [](const Matrix& columns, const Matrix& x) {
    ComplexVector result = Vector(columns.transpose() * x.col(0)).cast<Complex>();
    if (x.cols() == 2) result.imag() = Vector(columns.transpose() * x.col(1));
    return result;
  };
  const double long_level = product_error(vector.rows());
  const ComplexVector slow = on_columns(space.weighted_modes().mid, vector);
  const double slow_error = space.skewness() * slow.norm() + 2 * space.projection_error() * length;
  Vector bound = on_columns(space.modes(), residual).cwiseAbs();
  bound.array() += space.modes_norm() * (doubt + long_level * misfit);
  bound.array() += space.skewness() * bound.norm();
  bound += space.norm_per_energy() * (misfit + doubt) * fast->left;
  bound += slow_error * (moduli(local.value) + local.bounds(0).value_error).rowwise().sum();

  const std::optional<double> radius = enclosing_radius(local, slow, bound * kRoundUp);
  if (!radius) return std::nullopt;
  return Disc{s, *radius, 1, misfit / (size * length)};
}

std::optional<Disc> SlowForm::enclose(Complex s, int multiplicity) {
  ComplexMatrix value;
  system_.centre.evaluate(s, value);
  DenseLu<Complex> lu(value);
  if (multiplicity == 1) {
    if (const auto* pair = refiner_.refine(weights_, s, null_vectors(lu).right, scale_)) {
      if (const auto disc = enclose_refined(*pair)) return disc;
    }
  }
  const double wide = scale_ / 2;
  const std::optional<Influence> fast = influence(s.real() - wide);
  if (!fast) return std::nullopt;
  LocalMatrix local = local_matrix(system_, s);
  local.bounds = [&, own = local.bounds](double radius) {
    DiscBounds bounds = own(radius);
    bounds.value_error += fast->left.lazyProduct(fast->right.transpose());
    return bounds;
  };
  const std::optional<double> radius = enclosing_radius(local, multiplicity, lu.invert());
  if (!radius || !(*radius < wide / 2)) return std::nullopt;
  return Disc{s, *radius, multiplicity, *radius / (modulus(s) + scale_)};
}

}  // namespace rightmost::detail
