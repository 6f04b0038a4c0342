#include "solvers/exact/long_summands.hpp"

#include "solvers/forms/taylor_series.hpp"

namespace rightmost::detail {
namespace {

template <class Real>
void expand_in(const std::vector<SummandIn<Real>>& summands, Complex s, std::span<Complex> series) {
  using std::cos;
  using std::exp;
  using std::sin;
  const PlanePoint<Real> z{s.real(), s.imag()};
  std::vector<PlanePoint<Real>> sum(series.size());
  for (const SummandIn<Real>& summand : summands) {
    const Real rate = -summand.delay;
    PlanePoint<Real> factor{rate == 0 ? Real(1) : exp(z.x * rate), 0};
    if (const Real turn = z.y * rate; turn != 0)
      factor = PlanePoint<Real>{cos(turn), sin(turn)} * factor.x;
    add_taylor_series<kLongestSeries>(
        static_cast<int>(series.size()), summand.coefficients.size(),
        [&](std::size_t power) -> const Real& { return summand.coefficients[power]; }, rate, z,
        factor, sum.data());
  }
  for (std::size_t k = 0; k < series.size(); ++k)
    series[k] = {static_cast<double>(sum[k].x), static_cast<double>(sum[k].y)};
}

}  // namespace

LongSummands::LongSummands(std::vector<SummandIn<LongFloat>> summands)
    : multiple_(std::move(summands)) {
  // Two doubles hold all the digits of an extended number.
  const auto shortened = [](const LongFloat& x) {
    const auto high = static_cast<double>(x);
    return static_cast<long double>(high) + static_cast<double>(x - high);
  };
  for (const auto& [delay, coefficients] : multiple_) {
    extended_.push_back({shortened(delay), {}});
    for (const LongFloat& c : coefficients) extended_.back().coefficients.push_back(shortened(c));
  }
}

void LongSummands::expand(Complex s, Precision precision, std::span<Complex> series) const {
  if (precision == Precision::multiple) return expand_in(multiple_, s, series);
  expand_in(extended_, s, series);
}

double LongSummands::epsilon(Precision precision) const {
  // Boost promises no bound for its functions, so a tenth of the digits are not relied on.
  constexpr double kMultiple = 1e-120;
  const auto extended = static_cast<double>(std::numeric_limits<long double>::epsilon());
  return precision == Precision::multiple ? kMultiple : std::max(extended, kEpsilon * kEpsilon);
}

}  // namespace rightmost::detail
