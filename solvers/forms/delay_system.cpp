#include "solvers/forms/delay_system.hpp"

#include <algorithm>

namespace rightmost::detail {

void TermValues::evaluate(const Model& model, std::span<const double> parameters) {
  coefficients.resize(model.terms.size());
  delays.resize(model.terms.size());
  for (std::size_t i = 0; i < model.terms.size(); ++i) {
    coefficients[i] = model.terms[i].coefficient(parameters);
    delays[i] = model.terms[i].delay(parameters);
  }
}

DelaySystem::DelaySystem(Index size)
    : taps{{0, Matrix::Zero(size, size), Matrix::Zero(size, size)}} {}

DelaySystem::DelaySystem(const Model& model, const TermValues& values) : DelaySystem(model.size) {
  for (std::size_t i = 0; i < model.terms.size(); ++i) {
    if (values.coefficients[i] == 0) continue;
    Matrix& target = slot(values.delays[i], model.terms[i].derivative);
    for (const auto& [row, column, value] : model.terms[i].matrix.entries) {
      target(row, column) += values.coefficients[i] * value;
    }
  }
}

Matrix& DelaySystem::slot(double delay, bool derivative) {
  const Index n = size();
  auto tap = std::find_if(taps.begin(), taps.end(), [&](const Tap& candidate) {
    return std::abs(candidate.delay - delay) <= 4 * kEpsilon * delay;
  });
  if (tap == taps.end()) tap = taps.insert(tap, {delay, Matrix::Zero(n, n), Matrix()});
  if (derivative && tap->rate.size() == 0) tap->rate.setZero(n, n);
  return derivative ? tap->rate : tap->state;
}

double DelaySystem::longest_delay() const {
  double longest = 0;
  for (const Tap& tap : taps) longest = std::max(longest, tap.delay);
  return longest;
}

void DelaySystem::evaluate(Complex s, ComplexMatrix& result) const {
  result.setZero(size(), size());
  for (const Tap& tap : taps) {
    const Complex weight = std::exp(-s * tap.delay);
    result += weight * tap.state;
    if (tap.rate.size() > 0) result += (weight * s) * tap.rate;
  }
}

void DelaySystem::differentiate(Complex s, ComplexMatrix& result) const {
  result.setZero(size(), size());
  for (const auto& [delay, state, rate] : taps) {
    const Complex weight = std::exp(-s * delay);
    if (delay > 0) result -= (weight * delay) * state;
    if (rate.size() > 0) result += (weight * (1.0 - s * delay)) * rate;
  }
}

DelaySystem system_at(const Model& model, std::span<const double> parameters) {
  TermValues values;
  values.evaluate(model, parameters);
  return {model, values};
}

}  // namespace rightmost::detail
