// The modal form on a line: docs/verification.md, (L4).

#include "solvers/large/modal/modal_form.hpp"

#include <numbers>

#include "solvers/forms/moduli.hpp"
#include "solvers/roots/difference_equation.hpp"

namespace rightmost::detail {
namespace {

/// Whether det(I - N) is within a right angle of 1 for every |N| <= `sizes`.
bool keeps_right_angle(Matrix sizes) {
  // A little more than exp(-pi / 2).
  constexpr double kLeastDeterminant = 0.215;
  // One loop needs only to keep off zero.
  constexpr double kLeastForOneLoop = 0.03;
  const Index n = sizes.rows();
  double determinant = 1;
  for (Index k = 0; k < n; ++k) {
    const double pivot = 1 - sizes(k, k);
    determinant *= pivot;
    if (!(determinant > (n == 1 ? kLeastForOneLoop : kLeastDeterminant))) return false;
    for (Index column = k + 1; column < n; ++column) {
      for (Index row = k + 1; row < n; ++row)
        sizes(row, column) += sizes(row, k) * sizes(k, column) / pivot;
    }
  }
  return true;
}

/// A t up to `limit` for which `fixed` + t `growing` keeps a right angle.
double reach_of(const Matrix& fixed, const Matrix& growing, double limit) {
  constexpr int kMostTries = 40;
  if (!keeps_right_angle(fixed)) return 0;
  double reach = std::min(0.85 * (0.97 - fixed.trace()) / growing.trace(), limit);
  if (!(reach > 0)) reach = limit;
  for (int tries = 0; tries < kMostTries; ++tries, reach *= 0.7) {
    if (keeps_right_angle(fixed + reach * growing)) return reach;
  }
  return 0;
}

Matrix product(const Matrix& a, const Matrix& b) { return a.lazyProduct(b); }

/// The moduli of I less `inverse` times `matrix`, with the rounding of that product.
template <class Dense>
Matrix defect_of(const Dense& inverse, const Dense& matrix) {
  Dense defect = inverse.lazyProduct(matrix);
  defect.diagonal().array() -= 1;
  return defect.cwiseAbs() +
         product_error(matrix.rows() + 2) * product(inverse.cwiseAbs(), matrix.cwiseAbs());
}

}  // namespace

bool ModalForm::load(const Coefficients& coefficients) {
  plant_ = reduction_->plant_at(coefficients);
  if (!plant_) return false;
  coefficients_ = coefficients;
  gain_.load(reduction_->gains(), plant_->offset, coefficients);
  scale_ = std::min(transfer().slow_rate(), 1 / longest_delay());

  const Matrix& undelayed = gain_.taps()[0].matrix.mid;
  const Matrix far =
      Matrix::Identity(undelayed.rows(), undelayed.rows()) - product(undelayed, modes().direct);
  DenseLu<double> lu(far);
  sign_angle_ = std::abs(lu.determinant_angle()) > 1 ? std::numbers::pi : 0;
  const Matrix inverse = lu.invert();
  far_inverse_ = inverse.cwiseAbs();
  // The errors of D cover the rounding of its product with K.
  far_defect_ = defect_of(inverse, far);
  return true;
}

double ModalForm::samples_per_millisecond() const {
  constexpr double kTermsPerMillisecond = 3e5;
  const auto terms = static_cast<double>(modes().poles.size() * (3 + modes().direct.size()));
  return kTermsPerMillisecond / (terms + 1000);
}

Index ModalForm::move_to(Complex s) {
  weights_ = (s - modes().poles.array()).conjugate();
  distances_ = weights_.real().square() + weights_.imag().square();
  weights_ *= distances_.inverse();
  distances_ = distances_.sqrt();
  Index nearest = 0;
  distances_.minCoeff(&nearest);
  return nearest;
}

void ModalForm::evaluate(Complex s) {
  gain_.evaluate(s, gain_value_, gain_slope_);
  squares_ = weights_ * weights_;
  transfer_value_ = transfer().sum(weights_) + modes().direct;
  transfer_slope_ = -transfer().sum(squares_);
}

Matrix ModalForm::change_from_far(const LoopGain::Bounds& gain, const Matrix& dynamic) const {
  return far_defect_ +
         product(far_inverse_, product(gain.beyond_undelayed, modes().direct.cwiseAbs()) +
                                   product(gain.size, dynamic));
}

std::optional<LineTop> ModalForm::open_line(double real) {
  constexpr int kMostDoublings = 80;
  if (!std::isfinite(std::exp(-2 * real * longest_delay()))) return std::nullopt;
  line_ = real;
  growth_ = reduction_->remainder_growth(coefficients_, real);
  const ComplexVector& poles = modes().poles;
  gaps_ = (real - poles.real().array()).abs();
  const LoopGain::Bounds gain = gain_.bounds(real, 0);
  if (!keeps_right_angle(change_from_far(gain, modes().direct_errors))) return std::nullopt;
  double height = scale_;
  for (int doublings = 0; doublings < kMostDoublings; ++doublings, height *= 2) {
    bounds_ = (gaps_.square() + (height - poles.imag().array()).max(0).square()).sqrt().inverse();
    const Matrix dynamic =
        transfer().sum_of_moduli(bounds_) + transfer().errors(bounds_, growth_).transfer;
    if (keeps_right_angle(change_from_far(gain, dynamic)))
      return LineTop{height, 0, (poles.real().array() > real).count()};
  }
  return std::nullopt;
}

LineSample ModalForm::sample(double height, double limit) {
  // A limit far beyond the reach takes in poles that loosen the bounds, so a nearer one is tried.
  constexpr int kMostTries = 6;
  constexpr double kPoorShare = 1.0 / 6;
  const Complex s(line_, height);
  const Index nearest = move_to(s);
  evaluate(s);
  ComplexMatrix difference = -gain_value_.lazyProduct(transfer_value_);
  difference.diagonal().array() += 1;
  lu_.matrix() = difference;
  lu_.factor();
  const double angle = lu_.determinant_angle() + sign_angle_;
  const ComplexMatrix& inverse = lu_.invert();
  const ComplexMatrix slope =
      gain_slope_.lazyProduct(transfer_value_) + gain_value_.lazyProduct(transfer_slope_);
  LineSample result;
  result.step = divide(1, weights_[nearest] - inverse.transpose().cwiseProduct(slope).sum());

  const Matrix inverse_sizes = inverse.cwiseAbs();
  const Matrix sizes = transfer_value_.cwiseAbs();
  const Matrix dynamic = (transfer_value_ - modes().direct).cwiseAbs() * kRoundUp;
  const Matrix defect = defect_of(inverse, difference);
  const LoopGain::Bounds gain = gain_.bounds(line_, modulus(s) + limit);
  for (int tries = 0; tries < kMostTries; ++tries) {
    bounds_ = (distances_ / kRoundUp - limit).max(gaps_).inverse();
    const Matrix errors = transfer().errors(bounds_, growth_).transfer;
    bounds_ /= distances_;
    const Matrix drift = product(gain.size, transfer().sum_of_moduli(bounds_));
    const double tracking = reach_of(
        defect + product(inverse_sizes, product(gain.spread, sizes) + product(gain.size, errors)),
        product(inverse_sizes, product(gain.slope, sizes) + drift), limit);
    const double dominated = tracking == limit ? 0
                                               : reach_of(change_from_far(gain, dynamic + errors),
                                                          product(far_inverse_, drift), limit);
    if (const double reach = std::max(tracking, dominated); reach > result.ahead) {
      result.ahead = result.behind = reach;
      result.angle = tracking >= dominated ? angle : 0;
    }
    if (result.ahead >= kPoorShare * limit) break;
    limit = std::max(std::sqrt(result.ahead * limit), kPoorShare * kPoorShare * limit);
  }
  return result;
}

// Far from the origin, G is D.
double ModalForm::essential_abscissa() {
  const Matrix& direct = modes().direct;
  if (direct.isZero(0) || gain_.taps().size() == 1) return -kInfinity;
  const Index loops = direct.cols();
  UncertainSystem system{DelaySystem(loops)};
  for (const auto& [delay, matrix] : gain_.taps()) {
    if (!delay.is_zero()) {
      system.centre.taps.push_back({delay.mid, Matrix::Zero(loops, loops), {}});
      system.errors.push_back({delay.radius, {}, {}});
    }
    Matrix& state = system.centre.taps.back().state;
    state = product(matrix.mid, direct);
    if (delay.is_zero()) state.diagonal().array() -= 1;
    system.errors.back().state = product(matrix.bound(), modes().direct_errors) +
                                 product(matrix.radius, direct.cwiseAbs()) +
                                 kEpsilon * state.cwiseAbs();
  }
  const NormalForm normal = normal_form(system.centre, false);
  if (normal.is_explicit()) return -kInfinity;
  const DifferenceEquation equation(normal);
  const double abscissa = equation.strong_abscissa();
  if (!std::isfinite(abscissa)) return -kInfinity;
  difference_.reset(std::move(system));
  difference_.suggest_phases(equation.worst_phases_by_delay(abscissa));
  return abscissa;
}

double ModalForm::essential_lower_bound(double estimate) {
  return difference_.essential_lower_bound(estimate);
}

}  // namespace rightmost::detail
