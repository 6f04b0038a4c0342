#include "solvers/forms/far_field.hpp"

#include "solvers/dense/lapack.hpp"
#include "solvers/forms/moduli.hpp"

namespace rightmost::detail {
namespace {

/// Positive where some member has a derivative.
Matrix derivative_pattern(const UncertainSystem& system) {
  Matrix pattern = Matrix::Zero(system.size(), system.size());
  for (std::size_t k = 0; k < system.errors.size(); ++k) {
    if (system.errors[k].rate.size() > 0)
      pattern += system.centre.taps[k].rate.cwiseAbs() + system.deviation(k, true);
  }
  return pattern;
}

}  // namespace

FarField::FarField(UncertainSystem system) : system_(std::move(system)) {
  const Index n = system_.size();
  Matrix pattern = derivative_pattern(system_);
  if ((pattern.colwise().sum().array() == 0).count() >
      (pattern.rowwise().sum().array() == 0).count()) {
    system_.transpose();
    pattern.transposeInPlace();
  }
  const Vector differential = (pattern.rowwise().sum().array() != 0).cast<double>();
  const Vector algebraic = Vector::Ones(n) - differential;
  order_ = std::lround(differential.sum());
  for (std::size_t k = 0; k < system_.errors.size(); ++k) {
    const auto& [delay, state, rate] = system_.centre.taps[k];
    const Matrix deviation = system_.deviation(k, false);
    slow_.push_back({differential.asDiagonal() * state, differential.asDiagonal() * deviation});
    fast_.push_back({algebraic.asDiagonal() * state,
                     algebraic.asDiagonal() * deviation + system_.deviation(k, true)});
    if (rate.size() > 0) fast_.back().mid += rate;
  }
  inverse_ = DenseLu<double>(fast_[0].mid).invert();
  plain_ = frame(ComplexMatrix::Identity(n, n));
  regular_ = is_contraction(plain_.fast[0]);
}

FarField::Frame FarField::frame(const ComplexMatrix& right) const {
  const Index n = system_.size();
  Frame result{right.adjoint() * inverse_, right, {}, {}};
  const Matrix left_sizes = moduli(result.left);
  const Matrix right_sizes = moduli(right);
  // Rounding counts 4n + 1 times, so that it cannot turn the argument at the top by much.
  const double rounding = 2 * product_error(n) * static_cast<double>(4 * n + 1);
  const auto bound = [&](const Part& part, double identity) -> Matrix {
    if (part.mid.isZero(0) && part.deviation.isZero(0)) return identity * Matrix::Identity(n, n);
    ComplexMatrix product = result.left * part.mid * right;
    product.diagonal().array() -= identity;
    return product.cwiseAbs() +
           left_sizes * (part.deviation + rounding * part.mid.cwiseAbs()) * right_sizes;
  };
  for (std::size_t k = 0; k < fast_.size(); ++k) {
    result.fast.push_back(bound(fast_[k], k == 0 ? 1 : 0));
    result.slow.push_back(bound(slow_[k], 0));
  }
  return result;
}

ComplexMatrix FarField::delayed(double real, std::span<const double> phases) const {
  ComplexMatrix sum = ComplexMatrix::Zero(system_.size(), system_.size());
  for (std::size_t k = 1; k < fast_.size(); ++k)
    sum += std::exp(Complex(-real * system_.centre.taps[k].delay, phases[k])) * fast_[k].mid;
  return sum;
}

std::optional<LineTop> FarField::top_in(const Frame& frame, double real, double scale) const {
  const Index n = system_.size();
  Matrix fast = Matrix::Zero(n, n);
  Matrix slow = Matrix::Zero(n, n);
  for (std::size_t k = 0; k < fast_.size(); ++k) {
    fast += system_.weight_bound(k, real) * frame.fast[k];
    slow += system_.weight_bound(k, real) * frame.slow[k];
  }
  if (!slow.allFinite() || !is_contraction(fast)) return std::nullopt;
  const Matrix ratio = DenseLu<double>(Matrix::Identity(n, n) - fast).invert() * slow;
  double height = 1.1 * spectral_radius(eigenvalues(ratio)) + 1e-3 * scale;
  // LAPACK can be far off on a defective matrix.
  constexpr int kMostDoublings = 6;
  for (int doublings = 0; !is_contraction(fast + slow / height); ++doublings) {
    if (doublings == kMostDoublings) return std::nullopt;
    height *= 2;
  }

  const Complex top(real, height);
  ComplexMatrix scaled = ComplexMatrix::Zero(n, n);
  for (std::size_t k = 0; k < fast_.size(); ++k) {
    scaled += std::exp(-top * system_.centre.taps[k].delay) * (fast_[k].mid + slow_[k].mid / top);
  }
  return LineTop{height, static_cast<double>(order_) * std::arg(top) +
                             pivot_angle(frame.left * scaled * frame.right).angle -
                             pivot_angle(frame.left * fast_[0].mid * frame.right).angle};
}

std::optional<LineTop> FarField::top(double real, double scale) const {
  if (!regular_) return std::nullopt;
  if (const auto found = top_in(plain_, real, scale)) return found;
  // In a Schur basis, the moduli of a difference equation with one delay have its spectral radius.
  // Unequal phases keep the sum of several from having repeated eigenvalues by chance.
  std::vector<double> phases;
  for (std::size_t k = 0; k < fast_.size(); ++k) phases.push_back(static_cast<double>(k));
  return top_in(frame(schur_vectors(inverse_ * delayed(real, phases))), real, scale);
}

bool FarField::outgrows(double real, std::span<const double> phases) const {
  if (!regular_) return false;
  const ComplexMatrix sum = delayed(real, phases);
  const Frame schur = frame(schur_vectors(inverse_ * sum));
  const Index n = system_.size();
  Matrix deviation = Matrix::Zero(n, n);
  for (std::size_t k = 1; k < fast_.size(); ++k) {
    const double delay = system_.centre.taps[k].delay;
    const double slack = 4 * product_error(n + std::ssize(fast_)) +
                         std::abs(real) * (system_.errors[k].delay + 2 * kEpsilon * delay);
    deviation +=
        system_.weight_bound(k, real) * (fast_[k].deviation + slack * fast_[k].mid.cwiseAbs());
  }
  ComplexMatrix triangle = schur.left * sum * schur.right;
  const Vector sizes = triangle.diagonal().cwiseAbs();
  triangle.diagonal().setZero();
  const Matrix rest =
      triangle.cwiseAbs() + schur.fast[0] + moduli(schur.left) * deviation * moduli(schur.right);
  const Vector gaps = (sizes.array() - 1).abs() - 4 * kEpsilon * sizes.array();
  return sizes.maxCoeff() > 1 && gaps.minCoeff() > 0 &&
         is_contraction(gaps.cwiseInverse().asDiagonal() * rest);
}

}  // namespace rightmost::detail
