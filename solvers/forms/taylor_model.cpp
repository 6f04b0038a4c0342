#include "solvers/forms/taylor_model.hpp"

#include <algorithm>

#include "solvers/forms/characteristic_function.hpp"

namespace rightmost::detail {
namespace {

/// The coefficient of t^order in P(radius + t) exp(delay t), where P has the moduli of a
/// polynomial. It bounds that derivative of the summand, over its factorial.
template <int Capacity>
double majorant(std::span<const Expansion::Coefficient> polynomial, double delay, double radius,
                int order) {
  std::array<double, Capacity> series{};
  const auto size = [&](std::size_t power) { return std::abs(polynomial[power].mid); };
  add_taylor_series<Capacity>(order + 1, polynomial.size(), size, delay, radius, 1.0,
                              series.data());
  return series[order];
}

}  // namespace

void TaylorModel::reset(const Expansion& expansion) {
  expansion_ = &expansion;
  real_ = kNaN;
  const std::size_t count = expansion.summands.size();
  lengths_.resize(count);
  weights_.resize(count);
  bounds_.resize(count);
  for (std::size_t j = 0; j < count; ++j) {
    const auto all = expansion.polynomial(j);
    for (lengths_[j] = all.size(); lengths_[j] > 0 && all[lengths_[j] - 1].bound() == 0;)
      --lengths_[j];
  }
}

void TaylorModel::move_to_line(double real) {
  if (real == real_) return;
  real_ = real;
  for (std::size_t j = 0; j < weights_.size(); ++j) {
    const auto& [group, delay, independent] = expansion_->summands[j];
    if (lengths_[j] == 0) {
      weights_[j] = bounds_[j] = 0;
      continue;
    }
    weights_[j] = delay.mid == 0 ? 1 : std::exp(-real * delay.mid);
    const double slack = std::abs(real) * (delay.radius + 2 * kEpsilon * delay.mid);
    bounds_[j] =
        (weights_[j] + kUnderflow) * exp_above(slack + 8 * kEpsilon) * expansion_->spreads[group];
  }
}

template <int Capacity>
std::size_t TaylorModel::sum_group(std::size_t first, int terms, Complex* series) const {
  const auto& summands = expansion_->summands;
  std::array<PlanePoint<double>, Capacity> sum{};
  std::size_t j = first;
  for (; j < summands.size() && summands[j].group == summands[first].group; ++j) {
    const auto coefficients = polynomial(j);
    if (coefficients.empty()) continue;
    const double delay = summands[j].delay.mid;
    const double turn = -height_ * delay;
    const Complex factor = turn == 0 ? weights_[j] : std::polar(weights_[j], turn);
    add_taylor_series<Capacity>(
        Capacity == 2 ? 2 : terms, coefficients.size(),
        [&](std::size_t power) { return coefficients[power].mid; }, -delay,
        PlanePoint<double>{real_, height_}, {factor.real(), factor.imag()}, sum.data());
  }
  for (int k = 0; k < std::min(terms, Capacity); ++k) series[k] = {sum[k].x, sum[k].y};
  return j;
}

void TaylorModel::expand(double height, int terms, Precision precision) {
  height_ = height;
  terms_ = terms;
  precision_ = precision;
  if (precision != Precision::standard) {
    expansion_->precise->expand(point(), precision, std::span(series_).first(terms));
  } else if (terms == 2) {
    sum_group<2>(0, terms, series_.data());
  } else {
    sum_group<kLongestSeries>(0, terms, series_.data());
  }
}

void TaylorModel::expand_groups() {
  const auto& summands = expansion_->summands;
  std::fill_n(spreads_.begin(), terms_, 0.0);
  if (summands.back().group == 0) return;
  std::array<Complex, kLongestSeries> series;
  std::size_t j = 0;
  while (summands[j].group == 0) ++j;
  while (j < summands.size()) {
    const double spread = expansion_->spreads[summands[j].group];
    j = terms_ == 2 ? sum_group<2>(j, terms_, series.data())
                    : sum_group<kLongestSeries>(j, terms_, series.data());
    for (int k = 0; k < terms_; ++k) spreads_[k] += spread * modulus(series[k]);
  }
}

bool TaylorModel::raise_precision(const Error& error) {
  if (!expansion_->precise || precision_ == Precision::multiple || error.rounding < error.data)
    return false;
  expand(height_, terms_,
         precision_ == Precision::standard ? Precision::extended : Precision::multiple);
  return true;
}

double TaylorModel::epsilon() const {
  return precision_ == Precision::standard ? kEpsilon : expansion_->precise->epsilon(precision_);
}

double TaylorModel::rounding_level(int terms) const {
  // A complex product and a sum for each power and each term, a sum for each summand, and the
  // library's exponential, sine and cosine.
  constexpr int kLibraryShare = 12;
  const auto count = static_cast<int>(expansion_->summands.size());
  return kEpsilon * (2 * expansion_->degree + 2 * terms + count / 2.0 + kLibraryShare);
}

TaylorModel::Error TaylorModel::error(double radius, Region region) const {
  const double outer = (modulus(point()) + radius) * kRoundUp;
  const double level = rounding_level(terms_) * (epsilon() / kEpsilon);
  Error result{kUnderflow};
  for (std::size_t j = 0; j < lengths_.size(); ++j) {
    const auto coefficients = polynomial(j);
    if (coefficients.empty()) continue;
    const Ball delay = expansion_->summands[j].delay;
    double size = 0;
    double data = 0;
    double excess = 0;
    for (auto c = coefficients.rbegin(); c != coefficients.rend(); ++c) {
      size = size * outer + std::abs(c->mid);
      data = data * outer + c->radius;
      excess = excess * outer + c->excess;
    }
    const double turn = radius * delay.size();
    const double weight = region == Region::line ? bounds_[j] : bounds_[j] * exp_above(turn);
    const double growth = terms_ == 2 ? 1 + turn : std::pow(1 + turn, terms_ - 1);
    result.size += weight * size;
    result.data += weight * (data + (size + excess) * std::min(outer * delay.radius, 2.0));
    result.rounding +=
        size * growth * (weight * (level + 2 * epsilon() * outer * delay.mid) + kUnderflow);
    result.remainder += weight * (terms_ == 2 ? majorant<3>(coefficients, delay.mid, outer, 2)
                                              : majorant<kLongestSeries + 1>(
                                                    coefficients, delay.mid, outer, terms_));
  }
  return result;
}

TaylorModel::Error TaylorModel::error_of_centre(double modulus) const {
  Error result;
  for (std::size_t j = 0; j < lengths_.size() && expansion_->summands[j].group == 0; ++j) {
    double size = 0;
    double data = 0;
    const auto coefficients = polynomial(j);
    for (auto c = coefficients.rbegin(); c != coefficients.rend(); ++c) {
      size = size * modulus + std::abs(c->mid);
      data = data * modulus + c->radius;
    }
    result.size += weights_[j] * size;
    result.data += weights_[j] * data / 2;
    result.rounding +=
        weights_[j] * size * 2 * epsilon() * (1 + modulus * expansion_->summands[j].delay.mid);
  }
  return result;
}

}  // namespace rightmost::detail
