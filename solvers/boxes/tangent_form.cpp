#include "solvers/boxes/tangent_form.hpp"

#include <algorithm>

#include "solvers/forms/characteristic_function.hpp"

namespace rightmost::detail {
namespace {

/// A bound is enlarged by this much before it is compared, which covers its own rounding.
constexpr double kSafely = 1.001;
/// The terms of a polynomial of high degree cancel, and a longer series keeps the steps long.
constexpr int kShortSeries = 3;
constexpr std::size_t kHighDegree = 5;

/// The coefficient of t^order in P(radius + t) exp(delay t), where `size` gives those of P.
template <int Capacity, class Size>
double series_bound(std::size_t length, Size size, double delay, double radius, int order) {
  std::array<double, Capacity> series{};
  add_taylor_series<Capacity>(order + 1, length, size, delay, radius, 1.0, series.data());
  return series[order];
}

/// How far t may grow from 0 while room + slope t - curvature t^2 stays positive.
double positive_until(double room, double slope, double curvature) {
  constexpr double kInside = 0.98;
  const double root = std::sqrt(slope * slope + 4 * curvature * room);
  const double zero = slope > 0 ? (slope + root) / (2 * curvature) : 2 * room / (root - slope);
  return std::isnan(zero) || std::isinf(root) ? 0 : kInside * zero;
}

double along(Complex direction, Complex value) {
  return direction.real() * value.real() + direction.imag() * value.imag();
}

}  // namespace

TangentForm::TangentForm(const DeterminantPlan& plan)
    : plan_(&plan), part_of_monomial_(plan.monomials().size()), width_(plan.max_power() + 1) {
  std::vector<std::vector<int>> members(plan.groups().size());
  for (const auto& output : plan.outputs())
    members[plan.monomials()[output.monomial].group].push_back(output.monomial);
  for (std::size_t group = 0; group < members.size(); ++group) {
    first_of_group_.push_back(parts_.size());
    if (group > 0 && members[group].empty()) continue;
    parts_.emplace_back().group = static_cast<int>(group);
    std::ranges::sort(members[group]);
    members[group].erase(std::unique(members[group].begin(), members[group].end()),
                         members[group].end());
    for (const int monomial : members[group]) {
      const std::vector<int>& delays = plan.monomials()[monomial].delays;
      part_of_monomial_[monomial] = delays.empty() ? first_of_group_[group] : parts_.size();
      if (delays.empty()) continue;
      parts_.emplace_back().group = static_cast<int>(group);
      parts_.back().delays = &delays;
    }
  }
  first_of_group_.push_back(parts_.size());
}

void TangentForm::load(const AffineCoefficients& coefficients) {
  // A delay whose radius is below this share of it is only rounded.
  constexpr double kRoundedShare = 1e-14;
  ranges_ = &coefficients;
  balls_.shapes.clear();
  for (const AffineRange& shape : coefficients.shapes())
    balls_.shapes.push_back({shape.centre, shape.radius});
  plan_->evaluate(balls_, slots_);

  const std::size_t directions = coefficients.directions();
  for (Part& part : parts_) {
    AffineRange& sum = part.delay;
    sum.centre = sum.rest = sum.radius = 0;
    part.length = 0;
    if (part.delays == nullptr) continue;
    sum.slopes.assign(directions, 0.0);
    sum.sways.assign(directions, 0.0);
    for (const int index : *part.delays) {
      const AffineRange& delay = coefficients.delays()[index];
      sum.centre += delay.centre;
      const double rounding = kEpsilon * (sum.centre + sum.radius + delay.radius);
      sum.rest += (delay.rest + rounding) * kRoundUp;
      sum.radius += (delay.radius + rounding) * kRoundUp;
      for (std::size_t j = 0; j < directions; ++j) {
        sum.slopes[j] += delay.slopes[j];
        sum.sways[j] += delay.sways[j];
      }
    }
    part.moves = sum.radius > kRoundedShare * sum.centre;
  }

  coefficients_.assign(parts_.size() * width_, {});
  degree_ = 0;
  longest_delay_ = widest_delay_ = 0;
  for (const auto& [monomial, power, slot] : plan_->outputs()) {
    if (slots_[slot].is_zero()) continue;
    std::size_t index = part_of_monomial_[monomial];
    if (parts_[index].delay.centre + parts_[index].delay.radius == 0)
      index = first_of_group_[parts_[index].group];
    Ball& sum = coefficients_[index * width_ + power];
    const Ball added = slots_[slot];
    const double rounding = sum.mid == 0 ? 0 : kEpsilon * (std::abs(sum.mid) + std::abs(added.mid));
    sum = {sum.mid + added.mid, (sum.radius + added.radius + rounding) * kRoundUp};
    parts_[index].length = std::max<std::size_t>(parts_[index].length, power + 1);
    degree_ = std::max<std::size_t>(degree_, power);
    longest_delay_ = std::max(longest_delay_, parts_[index].delay.centre);
    widest_delay_ = std::max(widest_delay_, parts_[index].delay.radius);
  }
  spreads_.assign(plan_->groups().size(), 1);
  for (std::size_t group = 1; group < spreads_.size(); ++group) {
    for (const int shape : plan_->groups()[group])
      spreads_[group] *= coefficients.shapes()[shape].radius * kRoundUp;
    spreads_[group] += kUnderflow;
  }
}

double TangentForm::samples_per_millisecond() const {
  constexpr double kPartsPerMillisecond = 10'000;
  return kPartsPerMillisecond /
         (static_cast<double>(parts_.size()) * (1 + static_cast<double>(degree_) / 4) + 2);
}

double TangentForm::rounding_level(int terms) const {
  // As in (S1), with the sums over the directions and the products with a unit number.
  constexpr int kFixedShare = 24;
  return kEpsilon * static_cast<double>(2 * degree_ + parts_.size() + ranges_->directions() +
                                        static_cast<std::size_t>(2 * terms + kFixedShare));
}

template <int Capacity>
void TangentForm::expand_part(std::size_t index, int terms) {
  Part& part = parts_[index];
  const auto polynomial = this->polynomial(index);
  const double delay = part.delay.centre;
  part.weight = delay == 0 || point_.real() == 0 ? 1 : std::exp(-point_.real() * delay);
  const Complex factor = delay == 0 ? 1 : std::polar(part.weight, -point_.imag() * delay);
  std::array<PlanePoint<double>, Capacity> sum{};
  add_taylor_series<Capacity>(
      terms, polynomial.size(), [&](std::size_t power) { return polynomial[power].mid; }, -delay,
      PlanePoint<double>{point_.real(), point_.imag()}, {factor.real(), factor.imag()}, sum.data());
  for (int k = 0; k < std::min(terms, Capacity); ++k) part.series[k] = {sum[k].x, sum[k].y};
}

void TangentForm::expand_parts(Complex z, int terms, bool centre_only) {
  point_ = z;
  terms_ = terms;
  std::fill_n(centre_.begin(), terms, Complex());
  for (std::size_t i = 0; i < (centre_only ? first_of_group_[1] : parts_.size()); ++i) {
    if (parts_[i].length == 0) continue;
    if (terms <= kShortSeries) {
      expand_part<kShortSeries>(i, terms);
    } else {
      expand_part<kLongSeries>(i, terms);
    }
    for (int k = 0; k < terms && parts_[i].group == 0; ++k) centre_[k] += parts_[i].series[k];
  }
}

Complex TangentForm::newton_step(Complex s) {
  expand_parts(s, 2, true);
  return centre_[0] == 0.0 ? 0 : divide(centre_[0], centre_[1]);
}

// docs/verification.md, (B2).
void TangentForm::linearize(Complex z) {
  expand_parts(z, degree_ < kHighDegree ? kShortSeries : kLongSeries, false);
  gradient_.assign(ranges_->directions(), Complex());
  std::fill_n(fixed_rest_.begin(), terms_, 0.0);
  const auto add_linear = [&](Complex factor, const AffineRange& offset) {
    for (std::size_t j = 0; j < gradient_.size(); ++j) gradient_[j] += factor * offset.slopes[j];
    fixed_rest_[0] += modulus(factor) * offset.rest;
  };
  for (Part& part : parts_) {
    if (!part.moves || part.length == 0) continue;
    for (int k = 0; k < terms_; ++k) part.sizes[k] = modulus(part.series[k]);
    if (part.group > 0) continue;
    add_linear(-times(z, part.series[0]), part.delay);
    for (int k = 1; k < terms_; ++k)
      part.lever_sizes[k] = modulus(times(z, part.series[k]) + part.series[k - 1]);
  }
  group_sizes_.assign(spreads_.size(), 0.0);
  for (std::size_t group = 1; group < spreads_.size(); ++group) {
    const std::vector<int>& shapes = plan_->groups()[group];
    for (int k = 0; k < terms_; ++k) {
      Complex sum;
      for (std::size_t i = first_of_group_[group]; i < first_of_group_[group + 1]; ++i)
        sum += parts_[i].length > 0 ? parts_[i].series[k] : 0;
      const double size = spreads_[group] * modulus(sum);
      if (k == 0) group_sizes_[group] = size;
      if (k == 0 && shapes.size() == 1) {
        add_linear(sum, ranges_->shapes()[shapes[0]]);
      } else {
        fixed_rest_[k] += size;
      }
    }
  }
}

TangentForm::Rest TangentForm::rest(double radius, double across) const {
  const double outer = (modulus(point_) + radius) * kRoundUp;
  const double level = rounding_level(terms_);
  std::array<double, kLongSeries + 1> powers{};
  for (int k = 0; k < terms_; ++k) powers[k] = fixed_rest_[k] + (k > 2 ? modulus(centre_[k]) : 0);
  powers[0] += kUnderflow;
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    const Part& part = parts_[i];
    const auto polynomial = this->polynomial(i);
    if (polynomial.empty()) continue;
    const double delay = part.delay.centre;
    const double turn = outer * part.delay.radius;
    const double spread =
        spreads_[part.group] * exp_above((std::abs(point_.real()) + across) * part.delay.radius);
    const double weight =
        spread * (part.weight + kUnderflow) * exp_above(across * delay + 2 * level * outer * delay);
    double size = 0;
    double data = 0;
    for (auto c = polynomial.rbegin(); c != polynomial.rend(); ++c) {
      size = size * outer + std::abs(c->mid);
      data = data * outer + c->radius;
    }
    double growth = 1 + turn;
    for (int k = 1; k < terms_; ++k) growth *= 1 + radius * delay;
    powers[0] +=
        weight *
        (data + size * growth * (level + 2 * kEpsilon * outer * delay + (part.moves ? 0 : turn)));
    const auto mids = [&](std::size_t power) { return std::abs(polynomial[power].mid); };
    powers[terms_] +=
        weight * series_bound<kLongSeries + 1>(polynomial.size(), mids, delay, outer, terms_);
    if (!part.moves) continue;
    const double share = spread * (part.group > 0 ? std::min(turn, 2.0) : turn * turn / 2);
    for (int k = 0; k < terms_; ++k) powers[k] += share * part.sizes[k];
    if (part.group > 0) continue;
    for (int k = 1; k < terms_; ++k) powers[k] += part.delay.radius * part.lever_sizes[k];
    powers[terms_] += part.delay.radius * part.sizes[terms_ - 1];
  }
  double quadratic = 0;
  for (int k = terms_; k >= 2; --k) quadratic = quadratic * radius + powers[k];
  return {kSafely * powers[0], kSafely * powers[1] + level * modulus(centre_[1]),
          kSafely * quadratic + level * modulus(centre_[2]), kSafely * modulus(centre_[2])};
}

// docs/verification.md, (B3).
Clearance TangentForm::clearance_towards(Complex direction, const Rest& rest, double limit) const {
  direction /= along(direction, centre_[0]) < 0 ? -modulus(direction) : modulus(direction);
  double room = along(direction, centre_[0]) - rest.constant;
  for (const Complex slope : gradient_) room -= std::abs(along(direction, slope));
  if (!(room > 0) || std::isinf(room)) return {};
  const double rise = along(direction, {-centre_[1].imag(), centre_[1].real()}) / room;
  const double doubt = rest.linear / room;
  const double bend =
      (rest.quadratic + kSafely * std::max(along(direction, centre_[2]), 0.0)) / room;
  return {std::min(positive_until(1, -rise - doubt, bend), limit),
          std::min(positive_until(1, rise - doubt, bend), limit)};
}

Clearance TangentForm::clearance(Complex z, double limit) {
  // A limit far beyond the reach loosens the bounds, so a poor reach is tried with a nearer one.
  constexpr int kMostTries = 4;
  constexpr double kPoorShare = 1.0 / 8;
  linearize(z);
  Complex steepest;
  for (const Complex slope : gradient_) steepest = norm(slope) > norm(steepest) ? slope : steepest;
  Clearance best;
  for (int tries = 0; tries < kMostTries; ++tries) {
    const Rest bound = rest(limit, 0);
    // Away from the roots, across the path of the line, and across that of the parameters.
    for (const Complex direction :
         {centre_[0], centre_[1], Complex(-steepest.imag(), steepest.real())}) {
      const auto [behind, ahead] = clearance_towards(direction, bound, limit);
      best = {std::max(best.behind, behind), std::max(best.ahead, ahead)};
    }
    const double reach = std::max(best.behind, best.ahead);
    const bool near = limit * longest_delay_ < 1 && limit < kPoorShare * modulus(z);
    if (near || reach >= kPoorShare * limit) break;
    limit = std::max(std::sqrt(reach * limit), kPoorShare * kPoorShare * limit);
  }
  return best;
}

void TangentForm::add_blame(Complex z, std::span<double> blame) {
  linearize(z);
  for (std::size_t group = 1; group < spreads_.size(); ++group) {
    for (const int index : plan_->groups()[group]) {
      const AffineRange& shape = ranges_->shapes()[index];
      for (std::size_t j = 0; j < blame.size() && shape.radius > 0; ++j)
        blame[j] += group_sizes_[group] * shape.sways[j] / shape.radius;
    }
  }
  for (const Part& part : parts_) {
    if (!part.moves || part.length == 0) continue;
    for (std::size_t j = 0; j < blame.size(); ++j)
      blame[j] += spreads_[part.group] * part.sizes[0] * modulus(point_) * part.delay.sways[j];
  }
}

// docs/verification.md, (B4). In v = 1/s the polynomials over s^degree are tame up to any height.
bool TangentForm::dominates(double line, double low, double high) const {
  if (!(low > 0) || parts_[0].length == 0) return false;
  const auto inverse = [line](double height) { return divide(1, Complex(line, height)); };
  const Complex bottom = inverse(low);
  const Complex top = std::isinf(high) ? 0 : inverse(high);
  // On the circle that the line becomes, the imaginary part turns back at the height |line|.
  const double least = low < std::abs(line) && std::abs(line) < high
                           ? -0.5 / std::abs(line)
                           : std::min(bottom.imag(), top.imag());
  const double most = std::max(bottom.imag(), top.imag());
  const Complex v((bottom.real() + top.real()) / 2, (least + most) / 2);
  const double slack = 16 * kEpsilon * modulus(bottom);
  const double across = std::abs(bottom.real() - top.real()) / 2 + slack;
  const double up = (most - least) / 2 + slack;
  const double radius = std::hypot(across, up) * kRoundUp;
  const double outer = (modulus(v) + radius) * kRoundUp;

  const double level = rounding_level(2);
  double room = 0;
  Complex tilt;
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    const auto polynomial = this->polynomial(i);
    if (polynomial.empty()) continue;
    Complex value;
    Complex slope;
    std::array<double, 3> sizes{};
    double data = 0;
    for (std::size_t power = 0; power <= degree_; ++power) {
      const Ball c = power < polynomial.size() ? polynomial[power] : Ball{};
      slope = times(slope, v) + value;
      value = times(value, v) + c.mid;
      sizes = {sizes[0] * outer + std::abs(c.mid), sizes[1] * outer + sizes[0],
               sizes[2] * outer + sizes[1]};
      data = data * outer + c.radius;
    }
    const double size = modulus(value);
    const double change = modulus(slope) * radius;
    const double rest = kSafely * (data + 2 * level * sizes[0] + sizes[2] * radius * radius);
    if (i == 0) {
      room = size - rest;
      tilt = times(std::conj(value), slope) / size;
      continue;
    }
    const AffineRange& delay = parts_[i].delay;
    const double weight =
        spreads_[parts_[i].group] * (std::exp(-line * delay.centre) + kUnderflow) *
        exp_above(std::abs(line) * (delay.radius + 2 * kEpsilon * delay.centre) + 8 * kEpsilon);
    const bool linear = change < size / 2;
    room -= weight * (size + rest + kSafely * (linear ? change * change / (2 * size) : change));
    if (linear) tilt -= weight / size * times(std::conj(value), slope);
    if (!(room > 0)) return false;
  }
  return std::isfinite(room) &&
         room > kSafely * (std::abs(tilt.real()) * across + std::abs(tilt.imag()) * up);
}

// docs/verification.md, (B3).
std::optional<TangentForm::RootRange> TangentForm::root_range(Complex z) {
  linearize(z);
  const double slope = modulus(centre_[1]);
  const Complex step = divide(centre_[0], centre_[1]);
  double move = modulus(step);
  double leftwards = step.real();
  for (const Complex change : gradient_) {
    const Complex shift = divide(change, centre_[1]);
    move += modulus(shift);
    leftwards += std::abs(shift.real());
  }
  double radius = rest(move, move).at(move) / slope;
  for (int tries = 0; tries < 2; ++tries) {
    radius *= 1.6;
    const double reach = (move + radius) * kSafely;
    if (!(rest(reach, reach).at(reach) < slope * radius)) continue;
    const double rounding = 16 * kEpsilon * (reach + std::abs(z.real()));
    return RootRange{reach, z.real() - leftwards - radius - rounding};
  }
  return std::nullopt;
}

// docs/verification.md, (B7).
std::pair<Complex, double> TangentForm::steady_disc(Complex z, double limit) {
  constexpr int kMostTries = 60;
  constexpr double kShrinking = 0.6;
  linearize(z);
  double room = modulus(centre_[0]) / kSafely;
  for (const Complex slope : gradient_) room -= modulus(slope);
  double radius = std::min(limit, 0.8 * room / modulus(centre_[1]));
  for (int tries = 0; tries < kMostTries && radius > 0; ++tries, radius *= kShrinking) {
    if (rest(radius, radius).at(radius) + modulus(centre_[1]) * radius < room)
      return {centre_[0], radius};
  }
  return {centre_[0], 0};
}

}  // namespace rightmost::detail
