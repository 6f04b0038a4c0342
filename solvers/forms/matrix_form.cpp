#include "solvers/forms/matrix_form.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

#include "solvers/forms/matrix_enclosure.hpp"
#include "solvers/forms/moduli.hpp"

namespace rightmost::detail {
namespace {

/// A delay whose radius is above this share of it varies over a cell; a smaller one is rounding.
constexpr double kRoundedDelay = 1e-13;

bool delay_varies(const UncertainSystem& system, std::size_t tap) {
  return system.errors[tap].delay > kRoundedDelay * system.centre.taps[tap].delay;
}

}  // namespace

void MatrixForm::reset(UncertainSystem system, Scaling scaling) {
  system_ = std::move(system);
  scaling_ = scaling;
  explicit_ = system_.is_explicit();
  perturbation_ = 0;
  perturbed_rows_.resize(0);
  sign_angle_ = explicit_ ? std::optional(0.0) : std::nullopt;
  phases_.clear();
  orient();
  scale_ = longest_delay() > 0 ? 1 / longest_delay() : 1;
  balance_for(0);

  // Each differential row gives a rate. Without a delay to set the scale, the slowest does.
  Vector rates = Vector::Zero(system_.size());
  for (const auto& tap : system_.centre.taps) rates += tap.state.rowwise().norm();
  rates.array() /= system_.centre.taps[0].rate.rowwise().norm().array();
  const auto usable = rates.array().isFinite() && rates.array() > 0;
  if (!usable.any()) return;
  scale_ = longest_delay() > 0 ? std::min(usable.select(rates, 0).matrix().norm(), scale_)
                               : usable.select(rates, kInfinity).minCoeff();
  if (!explicit_) balance_for(0);
}

// The bound over a cell rests on the block of the columns that vary, so those should be few.
void MatrixForm::orient() {
  Matrix pattern = Matrix::Zero(system_.size(), system_.size());
  for (const auto& variation : system_.variations) pattern += variation.matrix.cwiseAbs();
  for (std::size_t k = 1; k < system_.errors.size(); ++k) {
    const auto& [delay, state, rate] = system_.centre.taps[k];
    if (!delay_varies(system_, k)) continue;
    pattern += state.cwiseAbs();
    if (rate.size() > 0) pattern += rate.cwiseAbs();
  }
  transposed_ =
      (pattern.rowwise().sum().array() > 0).count() < (pattern.colwise().sum().array() > 0).count();
  if (transposed_) {
    system_.transpose();
    pattern.transposeInPlace();
  }
  varying_columns_.clear();
  for (Index column = 0; column < pattern.cols(); ++column) {
    if (!pattern.col(column).isZero(0)) varying_columns_.push_back(column);
  }
}

void MatrixForm::balance_for(double real) {
  balanced_line_ = real;
  norms_.clear();
  row_norms_.clear();
  far_field_.reset();
  if (scaling_ == Scaling::as_given) return;
  const Index n = system_.size();
  Matrix sizes = Matrix::Zero(n, n);
  for (const auto& tap : system_.centre.taps) {
    const double weight = std::exp(-real * tap.delay);
    sizes += weight * tap.state.cwiseAbs();
    if (tap.rate.size() > 0) sizes += weight * scale_ * tap.rate.cwiseAbs();
  }
  // The bounds depend on the scaling of the columns alone. It should suit the system as it would
  // be with its equations solved for the derivatives.
  if (!explicit_) {
    Matrix leading = scale_ * system_.centre.taps[0].rate;
    for (Index row = 0; row < n; ++row) {
      if (leading.row(row).isZero(0)) leading.row(row) = system_.centre.taps[0].state.row(row);
    }
    const Matrix solved = DenseLu<double>(leading).invert().cwiseAbs() * sizes;
    if (solved.allFinite()) sizes = solved;
  }
  const Vector columns = powers_of_two(balancing_scales(sizes));
  system_.scale(columns.cwiseInverse(), columns);
}

double MatrixForm::samples_per_millisecond() const {
  constexpr double kOperationsPerMillisecond = 1e6;
  const auto n = static_cast<double>(system_.size());
  const auto products = static_cast<double>(system_.errors.size() + system_.variations.size());
  return kOperationsPerMillisecond / ((n * n * (n / 8 + 5) + 200) * (products + 3));
}

// Solving with the transpose makes the result a left inverse up to the backward error.
double MatrixForm::invert_at(Complex s) {
  system_.centre.evaluate(s, product_);
  lu_.matrix() = -product_.transpose();
  lu_.factor();
  const double angle = lu_.determinant_angle();
  factor_errors_ = lu_.factor_column_norms();
  inverse_ = lu_.invert().transpose();
  return angle;
}

Probe MatrixForm::probe_from_inverse(Complex s) {
  const auto transposed = lu_.matrix().array();
  inverse_sizes_ = transposed.abs2().sqrt();
  const double radius = modulus(s) + 1e-10 * scale_;
  Complex slope = 0;
  double sensitivity = 0;
  for (const auto& [delay, state, rate] : system_.centre.taps) {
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
  system_.centre.differentiate(s, product_);
  std::vector<Complex> roots;
  for (const Complex inverse_offset : eigenvalues(ComplexMatrix(inverse_ * product_))) {
    if (modulus(inverse_offset) > 2 * longest_delay()) roots.push_back(s + 1.0 / inverse_offset);
  }
  std::sort(roots.begin(), roots.end(), [](Complex a, Complex b) { return a.real() > b.real(); });
  return roots;
}

// Close to a root the inverse has rank one, and the spread is inversely proportional to the
// distance.
double MatrixForm::movement(Complex root) {
  const double distance = 1e-4 * scale_;
  const Complex s = root + distance;
  invert_at(s);
  ChangeBound bound;
  for (const auto& [matrix, size, tap, derivative] : system_.variations) {
    multiply(matrix, product_);
    add_spread(size * system_.weight_bound(tap, s.real()) * (derivative ? modulus(s) : 1), bound);
  }
  for (std::size_t k = 1; k < system_.errors.size(); ++k) {
    if (!delay_varies(system_, k)) continue;
    multiply(system_.centre.taps[k].state, product_);
    add_spread(system_.weight_bound(k, s.real()) * modulus(s) * system_.errors[k].delay, bound);
  }
  return bound.block_spread * distance;
}

const FarField& MatrixForm::far_field() {
  if (!far_field_) far_field_.emplace(system_);
  return *far_field_;
}

std::optional<LineTop> MatrixForm::open_line(double real) {
  if (!std::isfinite(std::exp(-2 * real * longest_delay()))) return std::nullopt;
  if (std::abs(real - balanced_line_) * longest_delay() > 2) balance_for(real);
  auto top = explicit_ ? explicit_top(real) : std::nullopt;
  if (!top && perturbation_ == 0) top = far_field().top(real, scale_);
  if (!top || !std::isfinite(top->height + top->angle)) return std::nullopt;
  if (!sign_angle_) {
    // No root lies further right on the real axis, so f has its final sign there.
    line_ = std::max(real, 2 * top->height);
    const LineSample far = sample(0, 1e-3 * top->height);
    if (!(far.ahead > 0)) return std::nullopt;
    sign_angle_ = std::abs(far.angle) > 1 ? std::numbers::pi : 0;
  }
  line_ = real;
  return top;
}

// docs/verification.md, (M3). A root lies in the numerical range of the sum of the taps, so a stiff
// but symmetric delay-free part adds nothing to its height.
std::optional<LineTop> MatrixForm::explicit_top(double real) {
  constexpr double kHeadroom = 0.02;
  const auto& taps = system_.centre.taps;
  for (std::size_t k = norms_.size(); k < taps.size(); ++k) {
    norms_.push_back(
        two_norm(k == 0 ? Matrix((taps[0].state - taps[0].state.transpose()) / 2) : taps[k].state) +
        system_.deviation(k, false).norm());
  }
  double bound = 1e-3 * scale_ + perturbation_;
  for (std::size_t k = 0; k < taps.size(); ++k) bound += norms_[k] * system_.weight_bound(k, real);
  const double height = (1 + kHeadroom) * bound;
  system_.centre.evaluate({real, height}, product_);
  const PivotAngle pivots = pivot_angle(-product_);
  const auto n = static_cast<double>(system_.size());
  const double evaluation =
      n * (product_error(std::ssize(taps)) * (product_.norm() + n * bound) +
           2 * kEpsilon * (height + std::abs(real)) * longest_delay() * bound);
  if (!(pivots.error + evaluation < 0.1 * kHeadroom * bound)) return std::nullopt;
  return LineTop{height, pivots.angle};
}

// A complex matrix times a real one is a real product with twice the rows.
void MatrixForm::multiply(const Matrix& factor, ComplexMatrix& product) const {
  const Index n = inverse_.rows();
  product.resize(n, n);
  Eigen::Map<Matrix>(reinterpret_cast<double*>(product.data()), 2 * n, n).noalias() =
      Eigen::Map<const Matrix>(reinterpret_cast<const double*>(inverse_.data()), 2 * n, n) * factor;
}

void MatrixForm::add_spread(double factor, ChangeBound& bound) const {
  bound.spread += factor * product_.norm();
  bound.block_spread += factor * product_(varying_columns_, varying_columns_).norm();
}

double MatrixForm::noise(double outer) {
  const auto& taps = system_.centre.taps;
  const auto row_norms = [n = system_.size()](const Matrix& a) {
    return a.size() > 0 ? Vector(a.rowwise().stableNorm()) : Vector(Vector::Zero(n));
  };
  for (std::size_t k = row_norms_.size(); k < taps.size(); ++k) {
    // Rounding the product with a variation counts as an error of the tap.
    const auto error = [&](bool derivative) {
      const auto& errors = system_.errors[k];
      return Vector(row_norms(derivative ? errors.rate : errors.state) +
                    product_error(system_.size()) * row_norms(system_.deviation(k, derivative)));
    };
    row_norms_.push_back(
        {row_norms(taps[k].state), error(false), row_norms(taps[k].rate), error(true)});
  }
  // Forming T, factoring it, solving twice, and the products of the inverse with its changes.
  const double level = product_error(system_.size() + std::ssize(taps));
  factor_errors_ *= 3 * level;
  for (std::size_t k = 0; k < taps.size(); ++k) {
    const auto& [state, state_error, rate, rate_error] = row_norms_[k];
    const double doubt =
        2 * kEpsilon * taps[k].delay + (delay_varies(system_, k) ? 0 : system_.errors[k].delay);
    const double share = (k == 0 ? 2 : 5) * level + std::min(outer * doubt, 2.0);
    factor_errors_ += system_.weight_bound(k, line_) *
                      (state_error + outer * rate_error + share * (state + outer * rate));
  }
  // Squares of entries below 1e-150 underflow.
  constexpr double kLeastNorm = 1e-150;
  return (lu_.matrix().rowwise().norm().array() + kLeastNorm).matrix().dot(factor_errors_);
}

// docs/verification.md, (M2).
LineSample MatrixForm::sample(double height, double limit) {
  const Complex s(line_, height);
  const double outer = modulus(s) + limit;
  LineSample result;
  result.angle = invert_at(s) + sign_angle_.value_or(0);
  ChangeBound bound;
  bound.noise = noise(outer);
  if (perturbation_ != 0) {
    bound.spare = perturbed_rows_.size() == 0
                      ? perturbation_ * inverse_.norm()
                      : inverse_.cwiseAbs().lazyProduct(perturbed_rows_).norm();
  }

  // X = `inverse_` inverts -T, so a change of T enters with the opposite sign.
  const auto& taps = system_.centre.taps;
  if (!explicit_) multiply(taps[0].rate, rate_product_);
  bound.norm_slope = explicit_ ? inverse_.norm() : rate_product_.norm();
  Complex slope = explicit_ ? inverse_.trace() : -rate_product_.trace();
  result.rate = slope.real();
  for (std::size_t k = 1; k < taps.size(); ++k) {
    const auto& [delay, state, rate] = taps[k];
    const double weight = system_.weight_bound(k, line_);
    const double turn =
        delay_varies(system_, k) ? std::min(outer * system_.errors[k].delay, 2.0) : 0;
    const Complex factor = std::exp(-s * delay);
    multiply(state, product_);
    if (rate.size() > 0) {
      multiply(rate, rate_product_);
      const double norm = weight * rate_product_.norm();
      bound.norm_slope += norm;
      bound.trace_slope += weight * modulus(rate_product_.trace());
      bound.spread += turn * limit * norm;
      bound.block_spread += turn * limit * norm;
      slope -= factor * rate_product_.trace();
      product_ += s * rate_product_;
    }
    slope += factor * delay * product_.trace();
    bound.delayed.push_back({delay, weight * product_.norm(), weight * modulus(product_.trace())});
    if (turn > 0) add_spread(weight * turn, bound);
  }
  for (const auto& [matrix, size, tap, derivative] : system_.variations) {
    multiply(matrix, product_);
    add_spread(size * system_.weight_bound(tap, line_) * (derivative ? outer : 1), bound);
  }
  result.step = divide(1, slope);
  result.ahead = result.behind = bound.reach(limit);
  return result;
}

std::optional<Disc> MatrixForm::enclose(Complex s, int multiplicity) {
  const double residual = probe(s).residual;
  const std::optional<double> radius =
      enclosing_radius(local_matrix(system_, s), multiplicity, inverse_);
  if (!radius) return std::nullopt;
  return Disc{s, *radius, multiplicity, std::isfinite(residual) ? residual : 0};
}

double MatrixForm::essential_lower_bound(double estimate) {
  std::vector<double> phases;
  for (const auto& tap : system_.centre.taps) {
    const auto distance = [&](const auto& item) { return std::abs(item.first - tap.delay); };
    phases.push_back(phases_.empty() ? 0 : std::ranges::min(phases_, {}, distance).second);
  }
  for (double offset = 1e-12 * (scale_ + std::abs(estimate)); offset < scale_; offset *= 30) {
    if (far_field().outgrows(estimate - offset, phases)) return estimate - offset;
  }
  return -kInfinity;
}

}  // namespace rightmost::detail
