#include "solvers/large/modal/loop_gain.hpp"

#include "solvers/forms/characteristic_function.hpp"
#include "solvers/forms/moduli.hpp"

namespace rightmost::detail {

double LoopGain::Tap::weight_bound(double real) const { return exponential_bound(delay, real); }

void LoopGain::load(std::span<const Channels::Gain> gains, const Matrix& offset,
                    const Coefficients& coefficients) {
  taps_.assign(1, {{}, Enclosure(offset.rows(), offset.cols())});
  taps_[0].matrix.mid = -offset;
  longest_delay_ = 0;
  std::vector<std::size_t> tap_of_delay(coefficients.delays.size(), 0);
  for (const auto& [input, output, value, shape, delay] : gains) {
    if (coefficients.shapes[shape].is_zero()) continue;
    std::size_t& tap = tap_of_delay[delay];
    if (tap == 0 && !coefficients.delays[delay].is_zero()) {
      tap = taps_.size();
      taps_.push_back({coefficients.delays[delay], Enclosure(offset.rows(), offset.cols())});
      longest_delay_ = std::max(longest_delay_, coefficients.delays[delay].mid);
    }
    auto& [mids, radii] = taps_[tap].matrix;
    Ball sum{mids(input, output), radii(input, output)};
    sum.add_product(value, coefficients.shapes[shape]);
    mids(input, output) = sum.mid;
    radii(input, output) = sum.radius * kRoundUp;
  }
}

void LoopGain::evaluate(Complex s, ComplexMatrix& value, ComplexMatrix& slope) const {
  value = taps_[0].matrix.mid.cast<Complex>();
  slope.setZero(value.rows(), value.cols());
  for (const auto& [delay, matrix] : std::span(taps_).subspan(1)) {
    const Complex weight = std::exp(-s * delay.mid);
    value += weight * matrix.mid;
    slope -= (weight * delay.mid) * matrix.mid;
  }
}

LoopGain::Bounds LoopGain::bounds(double real, double outer) const {
  const auto& [undelayed, doubt] = taps_[0].matrix;
  // Forming K, and the products with it.
  const double level = product_error(std::ssize(taps_) + 2 * (undelayed.rows() + undelayed.cols()));
  const Matrix zero = Matrix::Zero(undelayed.rows(), undelayed.cols());
  Bounds result{{}, doubt, doubt + level * undelayed.cwiseAbs(), zero, zero};
  for (const Tap& tap : std::span(taps_).subspan(1)) {
    const double weight = tap.weight_bound(real);
    const double delay = tap.delay.mid;
    const double turn = std::min(outer * (tap.delay.radius + 2 * kEpsilon * delay), 2.0) + level;
    const auto sizes = tap.matrix.mid.cwiseAbs();
    result.beyond_undelayed += weight * (sizes + tap.matrix.radius);
    result.spread += weight * (turn * sizes + tap.matrix.radius);
    result.slope += weight * delay * sizes;
    result.curvature += weight * delay * delay * sizes;
  }
  result.size = result.beyond_undelayed + undelayed.cwiseAbs();
  return result;
}

}  // namespace rightmost::detail
