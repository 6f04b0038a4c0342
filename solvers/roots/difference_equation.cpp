#include "solvers/roots/difference_equation.hpp"

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <numbers>

#include "solvers/cancellation.hpp"
#include "solvers/dense/lapack.hpp"
#include "solvers/forms/moduli.hpp"

namespace rightmost::detail {
namespace {

constexpr double kFullTurn = 2 * std::numbers::pi;

/// An even number, so that the grid holds both signs of every term.
Index steps_per_phase(Index phases) {
  constexpr double kGridSize = 1100;
  const auto most = static_cast<Index>(std::pow(kGridSize, 1.0 / static_cast<double>(phases)));
  return std::clamp<Index>(most - most % 2, 2, 32);
}

}  // namespace

DifferenceEquation::DifferenceEquation(const NormalForm& form) : size_(form.system.size()) {
  for (const auto& tap : form.system.taps) {
    if (tap.delay == 0) continue;
    Matrix matrix = form.difference_matrix(tap);
    if (matrix.isZero(0)) continue;
    matrices_.push_back(std::move(matrix));
    delays_.push_back(tap.delay);
  }
}

ComplexMatrix DifferenceEquation::sum(double real, const Vector& phases) const {
  ComplexMatrix result = ComplexMatrix::Zero(size_, size_);
  for (Index k = 0; k < phases.size(); ++k) {
    result += std::exp(Complex(-real * delays_[k], phases[k])) * matrices_[k];
  }
  return result;
}

double DifferenceEquation::radius(double real, const Vector& phases) const {
  return spectral_radius(eigenvalues(sum(real, phases)));
}

// A phase common to all terms leaves the radius alone, so the first stays 0.
std::vector<Vector> DifferenceEquation::phase_grid() const {
  const Index count = std::ssize(delays_);
  std::vector<Vector> grid{Vector::Zero(count)};
  for (Index k = 1; k < count && grid.size() < 1U << 14U; ++k) {
    const Index steps = steps_per_phase(count - 1);
    const std::size_t before = grid.size();
    for (Index step = 1; step < steps; ++step) {
      poll_cancellation();
      for (std::size_t i = 0; i < before; ++i) {
        grid.push_back(grid[i]);
        grid.back()[k] = kFullTurn * static_cast<double>(step) / static_cast<double>(steps);
      }
    }
  }
  return grid;
}

Vector DifferenceEquation::worst_phases(double real) const {
  if (delays_.size() == 1) return Vector::Zero(1);
  std::vector<std::pair<double, Vector>> peaks;
  for (const Vector& phases : phase_grid()) peaks.emplace_back(radius(real, phases), phases);
  const auto higher = [](const auto& a, const auto& b) { return a.first > b.first; };
  std::sort(peaks.begin(), peaks.end(), higher);
  peaks.resize(std::min<std::size_t>(peaks.size(), 6));

  const double spacing = kFullTurn / static_cast<double>(steps_per_phase(std::ssize(delays_) - 1));
  for (auto& peak : peaks) {
    double before = 0;
    for (int sweep = 0; sweep < 100 && peak.first > before * (1 + 1e-14); ++sweep) {
      poll_cancellation();
      before = peak.first;
      for (Index k = 1; k < peak.second.size(); ++k) {
        Vector trial = peak.second;
        const auto depth = [&](double phase) {
          trial[k] = phase;
          return -radius(real, trial);
        };
        const auto [phase, lowest] = boost::math::tools::brent_find_minima(
            depth, peak.second[k] - spacing, peak.second[k] + spacing, 26);
        if (-lowest <= peak.first) continue;
        peak.first = -lowest;
        peak.second[k] = phase;
      }
    }
  }
  return std::min_element(peaks.begin(), peaks.end(), higher)->second;
}

double DifferenceEquation::unit_radius_line(double start, const Vector& phases) const {
  const double step = 1 / *std::max_element(delays_.begin(), delays_.end());
  double left = start;
  double right = start;
  for (double stride = step; !(radius(left, phases) >= 1); stride *= 2) {
    left -= stride;
    // The terms overflow before the radius reaches 1: they are nilpotent.
    if (left < -600 * step) return -kInfinity;
  }
  for (double stride = step; radius(right, phases) >= 1 && stride < kInfinity; stride *= 2) {
    right += stride;
  }
  while (right - left > kEpsilon * (step + std::abs(left))) {
    const double middle = (left + right) / 2;
    (radius(middle, phases) >= 1 ? left : right) = middle;
  }
  return (left + right) / 2;
}

double DifferenceEquation::strong_abscissa() const {
  if (matrices_.empty()) return -kInfinity;
  if (matrices_.size() == 1) return std::log(radius(0, Vector::Zero(1))) / delays_[0];
  // Any phases give a lower bound, and the worst phases at that bound give a better one.
  double abscissa = unit_radius_line(0, worst_phases(0));
  for (int round = 0; round < 30 && std::isfinite(abscissa); ++round) {
    const Vector phases = worst_phases(abscissa);
    if (radius(abscissa, phases) <= 1 + 1e-13) break;
    abscissa = unit_radius_line(abscissa, phases);
  }
  return abscissa;
}

std::vector<std::pair<double, double>> DifferenceEquation::worst_phases_by_delay(
    double real) const {
  const Vector phases = worst_phases(real);
  std::vector<std::pair<double, double>> pairs;
  for (Index k = 0; k < phases.size(); ++k) pairs.emplace_back(delays_[k], phases[k]);
  return pairs;
}

}  // namespace rightmost::detail
