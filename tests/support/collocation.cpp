#include "support/collocation.hpp"

#include <fmt/core.h>

#include <Eigen/LU>
#include <algorithm>
#include <numbers>
#include <optional>

extern "C" void dgeev_(const char*, const char*, const int*, double*, const int*, double*, double*,
                       double*, const int*, double*, const int*, double*, const int*, int*,
                       std::size_t, std::size_t);

namespace rightmost::test {
namespace {

using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::MatrixXd matrix_of(const Values& values, Eigen::Index size) {
  return Eigen::Map<const RowMajor>(values.data(), size, size);
}

/// In the basis of Chebyshev polynomials, unlike the library, which works with values at nodes.
Eigen::MatrixXd generator_of(const SmallSystem& system, int degree) {
  const Eigen::Index n = system.size;
  const double length = *std::max_element(system.delays.begin(), system.delays.end());
  const auto polynomials_at = [&](double angle) {
    return (Eigen::ArrayXd::LinSpaced(degree + 1, 0, degree) * angle).cos().matrix().eval();
  };
  Eigen::MatrixXd values(degree + 1, degree + 1);
  Eigen::MatrixXd slopes(degree + 1, degree + 1);
  for (int i = 0; i <= degree; ++i) {
    const double angle = std::numbers::pi * i / (degree + 0.5);
    values.row(i) = polynomials_at(angle);
    for (int k = 0; k <= degree; ++k)
      slopes(i, k) = i == 0 ? 0 : 2 / length * k * std::sin(k * angle) / std::sin(angle);
  }
  const Eigen::MatrixXd to_coefficients = values.inverse();
  const Eigen::MatrixXd derivative = slopes * to_coefficients;

  Eigen::MatrixXd generator = Eigen::MatrixXd::Zero(n * (degree + 1), n * (degree + 1));
  for (int i = 1; i <= degree; ++i) {
    for (int j = 0; j <= degree; ++j)
      generator.block(i * n, j * n, n, n).diagonal().setConstant(derivative(i, j));
  }
  for (std::size_t k = 0; k < system.delays.size(); ++k) {
    const Eigen::VectorXd weights =
        to_coefficients.transpose() * polynomials_at(std::acos(1 - 2 * system.delays[k] / length));
    for (int j = 0; j <= degree; ++j)
      generator.block(0, j * n, n, n) += weights[j] * matrix_of(system.matrices[k], n);
  }
  return generator;
}

/// The root close to `guess`, if there is one.
std::optional<Complex> polish(const SmallSystem& system, Complex guess) {
  Complex s = guess;
  for (int iteration = 0; iteration < 30; ++iteration) {
    Eigen::MatrixXcd slope = Eigen::MatrixXcd::Identity(system.size, system.size);
    Eigen::MatrixXcd value = s * slope;
    for (std::size_t k = 0; k < system.delays.size(); ++k) {
      const Eigen::MatrixXcd term =
          std::exp(-s * system.delays[k]) * matrix_of(system.matrices[k], system.size);
      value -= term;
      slope += system.delays[k] * term;
    }
    const Complex step = 1.0 / (value.inverse() * slope).trace();
    if (!(std::abs(step) > 1e-13 * (1 + std::abs(s)))) return s;
    s -= step;
    if (std::abs(s - guess) > 0.05 * (1 + std::abs(guess))) break;
  }
  return std::nullopt;
}

}  // namespace

Study SmallSystem::study() const {
  Study result;
  for (std::size_t k = 0; k < delays.size(); ++k)
    result.add_term(Matrix::dense(size, size, matrices[k].data()), "1",
                    fmt::format("{}", delays[k]));
  return result;
}

SmallSystem SmallSystem::similar(const Values& transform) const {
  const Eigen::MatrixXd forward = matrix_of(transform, size);
  const Eigen::MatrixXd backward = forward.inverse();
  SmallSystem result = *this;
  for (Values& values : result.matrices)
    Eigen::Map<RowMajor>(values.data(), size, size) = forward * matrix_of(values, size) * backward;
  return result;
}

SmallSystem SmallSystem::in_time_unit(double unit) const {
  SmallSystem result = *this;
  for (Values& values : result.matrices) {
    for (double& value : values) value *= unit;
  }
  for (double& delay : result.delays) delay /= unit;
  return result;
}

Complex collocated_abscissa(const SmallSystem& system, int degree) {
  Eigen::MatrixXd generator = generator_of(system, degree);
  const int size = static_cast<int>(generator.rows());
  const int work_size = 70 * size + 5000;
  Values real(size);
  Values imag(size);
  Values work(work_size);
  int info = 0;
  dgeev_("N", "N", &size, generator.data(), &size, real.data(), imag.data(), nullptr, &size,
         nullptr, &size, work.data(), &work_size, &info, 1, 1);
  std::vector<Complex> guesses;
  for (int i = 0; i < size; ++i) {
    if (imag[i] >= 0) guesses.emplace_back(real[i], imag[i]);
  }
  std::sort(guesses.begin(), guesses.end(),
            [](Complex a, Complex b) { return a.real() > b.real(); });
  Complex best = -std::numeric_limits<double>::infinity();
  for (const Complex guess : guesses) {
    if (guess.real() < best.real() - 0.05) break;
    if (const auto root = polish(system, guess); root && root->real() > best.real()) best = *root;
  }
  return {best.real(), std::abs(best.imag())};
}

}  // namespace rightmost::test
