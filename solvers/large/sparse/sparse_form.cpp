// docs/verification.md, (L10) to (L12).

#include "solvers/large/sparse/sparse_form.hpp"

#include <algorithm>
#include <array>

#include "solvers/forms/change_bound.hpp"
#include "solvers/forms/moduli.hpp"

namespace rightmost::detail {
namespace {

/// The Frobenius norm of a matrix is at most this times that of its product with the probes, but
/// for a chance below 1e-15: (L10).
constexpr double kNormPerProbed = 0.87;
static_assert(StaticLu::kColumns == 24, "the factor above is for this many probes");

double frobenius_norm(std::span<const StaticLu::Row> rows) {
  double square = kUnderflow;
  for (const StaticLu::Row& row : rows) square += row.squared_norm();
  return std::sqrt(square) * kRoundUp;
}

}  // namespace

bool SparseForm::load(const Coefficients& coefficients) {
  parts_ = &reduction_->parts;
  shapes_.clear();
  delays_.clear();
  longest_delay_ = 0;
  for (const auto& part : reduction_->parts) {
    const Ball shape = shapes_.emplace_back(coefficients.shapes[part.term.shape]);
    const Ball delay = delays_.emplace_back(coefficients.delays[part.term.delay]);
    if (!is_one_value(shape, 1) || !is_one_value(delay, 0)) return false;
    if (!shape.is_zero()) longest_delay_ = std::max(longest_delay_, delay.mid);
  }
  scale_ = longest_delay_ > 0
               ? std::min(sizes(0, 0).value / reduction_->mass_floor, 1 / longest_delay_)
               : reduction_->slow_rate;
  return scale_ > 0;
}

SparseForm::Sizes SparseForm::sizes(double real, double outer) const {
  const double level = product_error(2 * std::ssize(shapes_) + reduction_->pattern.longest_line);
  Sizes result;
  for (std::size_t k = 0; k < shapes_.size(); ++k) {
    const auto& part = (*parts_)[k];
    const double weight = exponential_bound(delays_[k], real) * (part.term.derivative ? outer : 1);
    const double size = weight * shapes_[k].size() * part.norm;
    const double delay = delays_[k].size();
    result.value += size;
    result.error += weight * (shapes_[k].radius * part.norm + shapes_[k].size() * part.radius) +
                    size * (level + outer * (delays_[k].radius + 2 * level * delay));
    result.slope += part.term.derivative ? part.norm : delay * size;
    result.curvature += delay * delay * size;
  }
  return result;
}

StaticLu::Dual SparseForm::weight(std::size_t part, Complex s) const {
  if ((*parts_)[part].term.derivative) return {-s, -1};
  const Complex value = -shapes_[part].mid * std::exp(-s * delays_[part].mid);
  return {value, -delays_[part].mid * value};
}

void SparseForm::weigh_states(double frequency) {
  // Below the slowest mode, larger units would only add to the rounding.
  if (reduction_->integrals.empty()) return;
  const int exponent = std::ilogb(std::max(frequency, reduction_->lowest_frequency));
  auto [place, is_new] = weighed_.try_emplace(exponent);
  if (is_new) place->second = reduction_->parts_at(std::ldexp(1.0, exponent));
  parts_ = &place->second;
}

void SparseForm::factor_at(Complex s) {
  const std::span<StaticLu::Dual> entries = lu_.cleared_entries();
  for (std::size_t k = 0; k < shapes_.size(); ++k) {
    const auto& part = (*parts_)[k];
    const auto [value, slope] = weight(k, s);
    for (std::size_t i = 0; i < part.slots.size(); ++i) {
      const double entry = part.term.matrix.entries[i].value.mid;
      entries[part.slots[i]].value += entry * value;
      entries[part.slots[i]].slope += entry * slope;
    }
  }
  lu_.factor();
}

Probe SparseForm::probe(Complex s) {
  parts_ = &reduction_->parts;
  factor_at(s);
  const Complex slope = lu_.log_slope();
  if (!is_finite(slope)) {
    // A pivot is exactly zero.
    s += 4 * kEpsilon * (modulus(s) + scale_);
    factor_at(s);
  }
  // As for a well-conditioned root.
  const Sizes bounds = sizes(s.real(), modulus(s));
  const double rate = bounds.value / bounds.slope;
  const Complex step = divide(1, lu_.log_slope());
  return {step, modulus(step) / rate, kRoundingLevel * rate};
}

// Each mode as if it were coupled to no other.
std::vector<Complex> SparseForm::likely_roots(double line, Index most) {
  constexpr int kSteps = 8;
  constexpr double kSettled = 1e-3;
  std::vector<Complex> roots;
  for (Index mode = 0; mode < (*parts_)[0].in_modes.size(); ++mode) {
    Complex s = 0;
    Complex step;
    // The first step has no delays.
    for (int steps = 0; steps < kSteps; ++steps) {
      StaticLu::Dual sum;
      for (std::size_t k = 0; k < shapes_.size(); ++k) {
        const auto& part = (*parts_)[k];
        const auto [value, slope] = weight(k, s);
        sum.value += value * part.in_modes[mode];
        if (steps > 0 || part.term.derivative) sum.slope += slope * part.in_modes[mode];
      }
      step = divide(sum.value, sum.slope);
      s -= step;
    }
    if (modulus(step) <= kSettled * modulus(s) && s.real() > line) roots.push_back(s);
  }
  std::ranges::sort(roots, std::greater<>(), [](Complex z) { return z.real(); });
  roots.resize(std::min(most, std::ssize(roots)));
  return roots;
}

// (M3), with the mass.
std::optional<LineTop> SparseForm::open_line(double real) {
  constexpr double kHeadroom = 0.02;
  // The errors may turn the argument at the top by the inverse of this.
  constexpr double kClearOfErrors = 10;
  constexpr int kMostTries = 4;
  line_ = real;
  parts_ = &reduction_->parts;
  double bound = 0;
  for (std::size_t k = 0; k < shapes_.size(); ++k) {
    const auto& part = (*parts_)[k];
    if (part.term.derivative) continue;
    bound += shapes_[k].size() * exponential_bound(delays_[k], real) *
             (delays_[k].is_zero() ? part.skew_norm : part.norm) / reduction_->mass_floor;
  }
  const double per_error =
      kClearOfErrors * static_cast<double>(reduction_->pattern.size()) / reduction_->mass_floor;
  double margin = kHeadroom * bound + 30 * per_error * sizes(real, std::abs(real)).error;
  for (int tries = 0; tries < kMostTries && std::isfinite(margin); ++tries) {
    const Complex top(real, bound * kRoundUp + margin);
    factor_at(top);
    const double needed = per_error * (lu_.backward_error(0) + sizes(real, modulus(top)).error);
    if (needed < margin) return LineTop{top.imag(), lu_.pivot_angle()};
    margin = std::min(2 * needed, 1e3 * margin);
  }
  return std::nullopt;
}

void SparseForm::solve_for_probes() {
  constexpr double kUnit = 0x1p-31;
  probes_.resize(reduction_->pattern.size());
  images_.resize(probes_.size(),
                 {decltype(StaticLu::Row::real)::Zero(), decltype(StaticLu::Row::imag)::Zero()});
  for (StaticLu::Row& row : probes_) {
    for (int j = 0; j < StaticLu::kColumns; ++j) {
      const std::uint64_t bits = random_();
      row.real[j] = kUnit * static_cast<std::int32_t>(bits);
      row.imag[j] = kUnit * static_cast<std::int32_t>(bits >> 32U);
    }
  }
  solutions_ = probes_;
  lu_.solve(solutions_);
}

void SparseForm::add_images(std::size_t part, Complex factor) {
  for (const auto& [row, column, value] : (*parts_)[part].term.matrix.entries)
    images_[row].subtract(-value.mid * factor, solutions_[column]);
}

double SparseForm::take_images() {
  const double norm = frobenius_norm(images_);
  for (StaticLu::Row& row : images_) row.real = row.imag = 0;
  return norm;
}

LineSample SparseForm::sample(double height, double limit) {
  const Complex s(line_, height);
  weigh_states(modulus(s));
  factor_at(s);
  LineSample result{.angle = lu_.pivot_angle(),
                    .rate = lu_.log_slope().real(),
                    .step = divide(1, lu_.log_slope())};
  solve_for_probes();
  const double solved = frobenius_norm(solutions_);
  limit = std::min(limit, 1 / (kNormPerProbed * solved * reduction_->mass_floor));
  const double factor_error = lu_.backward_error(limit);
  const double doubt = kNormPerProbed * factor_error * solved;
  if (!(doubt < 0.5)) return result;
  const double per_probed = kNormPerProbed / (1 - doubt);
  const double root_size = std::sqrt(static_cast<double>(probes_.size()));

  ChangeBound bound;
  bound.noise =
      per_probed * solved * root_size * (factor_error + sizes(line_, modulus(s) + limit).error);
  for (std::size_t k = 0; k < shapes_.size(); ++k) {
    const auto& part = (*parts_)[k];
    const double delay = delays_[k].mid;
    if (!part.term.derivative && (delay == 0 || shapes_[k].is_zero())) continue;
    add_images(k, shapes_[k].size() * exponential_bound(delays_[k], line_));
    const double norm = per_probed * take_images();
    if (part.term.derivative) {
      bound.norm_slope = norm;
    } else {
      bound.delayed.push_back({delay, norm, 0});
      bound.trace_curvature += root_size * norm * delay * delay / 2;
    }
  }
  result.ahead = result.behind = bound.reach(limit);
  return result;
}

ComplexVector SparseForm::slope_times(Complex s, const ComplexVector& x, bool transposed) const {
  ComplexVector result = ComplexVector::Zero(x.size());
  for (std::size_t k = 0; k < shapes_.size(); ++k) {
    const Complex slope = weight(k, s).slope;
    for (const auto& [row, column, value] : (*parts_)[k].term.matrix.entries)
      result[transposed ? column : row] += value.mid * times(slope, x[transposed ? row : column]);
  }
  return result;
}

std::optional<Disc> SparseForm::enclose(Complex s, int multiplicity) {
  // Relative to the root and the scale. Nearer, the factors grow, and further, other roots show.
  constexpr std::array kDistances{3e-8, 1e-6, 1e-9, 3e-5};
  constexpr double kNarrow = 1e-8;
  constexpr double kClearOfRounding = 1e3;
  if (multiplicity != 1) return std::nullopt;
  weigh_states(modulus(s));
  const double size = modulus(s) + scale_;
  const double least =
      kClearOfRounding * sizes(s.real(), modulus(s)).error / reduction_->mass_floor;
  std::optional<Disc> best;
  for (const double distance : kDistances) {
    const std::optional<Disc> disc = enclose_from(s + std::max(distance * size, least));
    if (disc && (!best || disc->radius < best->radius)) best = disc;
    if (best && best->radius < kNarrow * size) break;
  }
  if (!best) return std::nullopt;
  // Newton's method has given more digits than the disc has.
  const double apart = modulus(best->centre - s);
  if (apart <= best->radius) best = Disc{s, (best->radius + apart) * kRoundUp, 1, best->residual};
  return best;
}

// Beside a simple root, the derivative times the inverse is nearly a b^T: (L12).
std::optional<Disc> SparseForm::enclose_from(Complex z) {
  factor_at(z);
  ComplexVector a = gaussian_matrix(reduction_->pattern.size(), 1, 6).cast<Complex>();
  for (int step = 0; step < 3; ++step) {
    lu_.solve(a, false);
    a = slope_times(z, a, false).normalized();
  }
  ComplexVector b = slope_times(z, a.conjugate(), true);
  lu_.solve(b, true);
  const Complex pole = b.cwiseProduct(a).sum();
  const Complex offset = divide(-1, pole);

  solve_for_probes();
  StaticLu::Row along = images_[0];
  for (Index i = 0; i < b.size(); ++i) along.subtract(-b[i], probes_[i]);
  for (Index i = 0; i < a.size(); ++i) images_[i].subtract(a[i], along);
  for (std::size_t k = 0; k < shapes_.size(); ++k) add_images(k, weight(k, z).slope);
  const double solved = frobenius_norm(solutions_);
  const double factor_error = lu_.backward_error(0);
  const double doubt = kNormPerProbed * factor_error * solved;
  const double missed = take_images();
  if (!(doubt < 0.5)) return std::nullopt;
  const double inverse = kNormPerProbed * solved / (1 - doubt);
  const double reach = 2 * modulus(offset);
  const Sizes within = sizes(z.real() - reach, modulus(z) + reach);
  const double level = product_error(a.size());
  const double rest = kNormPerProbed * (missed + level * b.norm() * frobenius_norm(probes_) +
                                        within.slope * solved * (level + inverse * factor_error));
  const double change =
      reach * (rest + level * b.norm()) +
      inverse * (factor_error + within.error + reach * reach / 2 * within.curvature);
  const double condition = b.norm() / modulus(pole) * kRoundUp;
  const double radius = 2 * condition * reach * change;
  if (!(change < 0.4 && radius < modulus(offset))) return std::nullopt;
  const Complex centre = z + offset;
  return Disc{centre, radius + 2 * kEpsilon * (modulus(centre) + reach), 1,
              radius * within.slope / within.value};
}

}  // namespace rightmost::detail
