#include "solvers/roots/matrix_form.hpp"

#include <algorithm>
#include <utility>

#include "solvers/roots/change_bound.hpp"

namespace rightmost::detail {
namespace {

/// The sum of the arguments of the pivots of LU without exchanges. For a matrix with a definite
/// imaginary part every pivot stays in the upper half plane, so this is continuous in the matrix.
double dissipative_angle(ComplexMatrix a) {
  double angle = 0;
  for (Index k = 0; k < a.rows(); ++k) {
    angle += std::arg(a(k, k));
    const Index rest = a.rows() - k - 1;
    for (Index column = k + 1; column < a.rows(); ++column) {
      a.col(column).tail(rest) -= (a(k, column) / a(k, k)) * a.col(k).tail(rest);
    }
  }
  return angle;
}

double angle_of_eigenvalues(ComplexMatrix a) {
  double angle = 0;
  for (const Complex value : eigenvalues(std::move(a))) angle += std::arg(value);
  return angle;
}

}  // namespace

void MatrixForm::reset(NormalForm form, Scaling scaling) {
  form_ = std::move(form);
  scaling_ = scaling;
  perturbation_ = 0;
  bounds_proven_ = true;
  scale_ = longest_delay() > 0 ? 1 / longest_delay() : 1;
  balance_for(0);
  double norm = 0;
  for (const auto& tap : form_.system.taps) norm += tap.state.topRows(form_.order).norm();
  if (norm > 0) scale_ = std::min(norm, 1 / longest_delay());
  if (form_.order < form_.system.size()) balance_for(0);
}

void MatrixForm::balance_for(double real) {
  balanced_line_ = real;
  norms_.clear();
  if (scaling_ == Scaling::as_given) return;
  const Index n = form_.system.size();
  Matrix sizes = Matrix::Zero(n, n);
  for (const auto& tap : form_.system.taps) {
    const double weight = std::exp(-real * tap.delay);
    sizes += weight * tap.state.cwiseAbs();
    if (tap.rate.size() > 0) sizes += weight * scale_ * tap.rate.cwiseAbs();
  }
  sizes.bottomRows(n - form_.order) *= scale_;
  const Vector scales = balancing_scales(sizes);
  const Matrix ratios = scales.cwiseInverse() * scales.transpose();
  for (auto& tap : form_.system.taps) {
    tap.state.array() *= ratios.array();
    if (tap.rate.size() > 0) tap.rate.array() *= ratios.array();
  }
}

double MatrixForm::invert_at(Complex s) {
  form_.system.evaluate(s, lu_.matrix());
  lu_.matrix() = -lu_.matrix();
  lu_.factor();
  const double angle = lu_.determinant_angle();
  lu_.invert();
  return angle;
}

Probe MatrixForm::probe_from_inverse(Complex s) {
  const auto transposed = lu_.matrix().transpose().array();
  inverse_sizes_ = transposed.abs2().sqrt();
  const double radius = modulus(s) + 1e-10 * scale_;
  Complex slope = 0;
  double sensitivity = 0;
  for (const auto& [delay, state, rate] : form_.system.taps) {
    const Complex weight = std::exp(-s * delay);
    double size = (inverse_sizes_.array() * state.array().abs()).sum();
    if (delay > 0) slope += weight * delay * (transposed * state.array()).sum();
    if (rate.size() > 0) {
      slope -= weight * (1.0 - s * delay) * (transposed * rate.array()).sum();
      size += radius * (inverse_sizes_.array() * rate.array().abs()).sum();
    }
    sensitivity += modulus(weight) * size * (1 + radius * delay);
  }
  return {divide(1, slope), 1 / sensitivity, kRoundingLevel * sensitivity / modulus(slope)};
}

Probe MatrixForm::probe(Complex s) {
  invert_at(s);
  return probe_from_inverse(s);
}

// The eigenvalues of the characteristic matrix linearized at s.
std::vector<Complex> MatrixForm::roots_near(Complex s) {
  invert_at(s);
  product_.setZero(form_.system.size(), form_.system.size());
  for (const auto& [delay, state, rate] : form_.system.taps) {
    const Complex weight = std::exp(-s * delay);
    product_ -= (weight * delay) * state;
    if (rate.size() > 0) product_ += (weight * (1.0 - s * delay)) * rate;
  }
  std::vector<Complex> roots;
  for (const Complex inverse_offset : eigenvalues(ComplexMatrix(lu_.matrix() * product_))) {
    if (modulus(inverse_offset) > 2 * longest_delay()) roots.push_back(s + 1.0 / inverse_offset);
  }
  std::sort(roots.begin(), roots.end(), [](Complex a, Complex b) { return a.real() > b.real(); });
  return roots;
}

std::optional<LineTop> MatrixForm::open_line(double real) {
  line_ = real;
  if (!std::isfinite(std::exp(-2 * real * longest_delay()))) return std::nullopt;
  if (std::abs(real - balanced_line_) * longest_delay() > 2) balance_for(real);
  const auto top = form_.is_explicit() ? explicit_top(real) : implicit_top(real);
  return top && std::isfinite(top->height + top->angle) ? top : std::nullopt;
}

// A root lies in the numerical range of the sum of the taps, so a stiff but symmetric delay-free
// part adds nothing to its height.
std::optional<LineTop> MatrixForm::explicit_top(double real) {
  const auto& taps = form_.system.taps;
  if (norms_.empty()) {
    norms_.push_back(two_norm((taps[0].state - taps[0].state.transpose()) / 2));
    for (std::size_t k = 1; k < taps.size(); ++k) norms_.push_back(two_norm(taps[k].state));
  }
  double height = 1e-3 * scale_ + perturbation_;
  for (std::size_t k = 0; k < taps.size(); ++k) {
    height += 1.01 * norms_[k] * std::exp(-real * taps[k].delay);
  }
  form_.system.evaluate({real, height}, product_);
  return LineTop{height, dissipative_angle(-product_)};
}

// -T(s) is diag(s, 1) (I - H(s)) (I - (I - H(s))^-1 G(s) / s), with G the differential rows. Above
// the height, the last two factors have their eigenvalues in the right half plane.
std::optional<LineTop> MatrixForm::implicit_top(double real) {
  const Index n = form_.system.size();
  const DifferenceEquation difference(form_);
  const auto bound = difference.inverse_bound(real);
  if (!bound) return std::nullopt;
  bounds_proven_ = bounds_proven_ && bound->proven;
  Matrix sizes = Matrix::Zero(n, n);
  for (const auto& tap : form_.system.taps) {
    sizes += std::exp(-real * tap.delay) * tap.state.cwiseAbs();
  }
  sizes.bottomRows(n - form_.order).setZero();
  const double height =
      1.1 * spectral_radius(eigenvalues(Matrix(bound->entries * sizes))) + 1e-3 * scale_;
  if (!std::isfinite(height)) return std::nullopt;

  const Complex top(real, height);
  const ComplexMatrix fast = ComplexMatrix::Identity(n, n) - difference.at(top);
  form_.system.evaluate(top, product_);
  product_.topRows(form_.order) /= top;
  const ComplexMatrix slow = -DenseLu<Complex>(fast).invert() * product_;
  return LineTop{height, static_cast<double>(form_.order) * std::arg(top) +
                             angle_of_eigenvalues(fast) + angle_of_eigenvalues(slow)};
}

LineSample MatrixForm::sample(double height, double limit) {
  const Complex s(line_, height);
  LineSample result;
  result.angle = invert_at(s);
  const Probe here = probe_from_inverse(s);
  result.step = here.step;
  if (!(kRoundingLevel < kTrustedNoise * here.residual)) return result;

  // A complex matrix times a real one is a real product with twice the rows.
  const ComplexMatrix& inverse = lu_.matrix();
  const Index n = inverse.rows();
  const auto multiply = [&](const Matrix& factor, ComplexMatrix& product) {
    product.resize(n, n);
    Eigen::Map<Matrix>(reinterpret_cast<double*>(product.data()), 2 * n, n).noalias() =
        Eigen::Map<const Matrix>(reinterpret_cast<const double*>(inverse.data()), 2 * n, n) *
        factor;
  };

  ChangeBound bound;
  bound.norm_slope = inverse.leftCols(form_.order).norm();
  bound.spare = perturbation_ * bound.norm_slope;
  result.rate = inverse.diagonal().head(form_.order).sum().real();
  for (const auto& [delay, state, rate] : form_.system.taps) {
    if (delay == 0) continue;
    const double weight = std::exp(-line_ * delay);
    multiply(state, product_);
    if (rate.size() > 0) {
      multiply(rate, rate_product_);
      bound.norm_slope += weight * rate_product_.norm();
      bound.trace_slope += weight * modulus(rate_product_.trace());
      product_ += s * rate_product_;
    }
    bound.delayed.push_back({delay, weight * product_.norm(), weight * modulus(product_.trace())});
  }
  result.ahead = result.behind = bound.reach(limit);
  return result;
}

}  // namespace rightmost::detail
