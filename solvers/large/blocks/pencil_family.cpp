#include "solvers/large/blocks/pencil_family.hpp"

#include "solvers/linear/preconditioners.hpp"

namespace rightmost::detail {
namespace {

/// Rayleigh quotient iteration; empty if it does not converge.
ComplexVector some_eigenvector(const BallMatrix& state, const BallMatrix& mass) {
  constexpr int kMostSteps = 30;
  // Off the axis, so that it can reach a complex eigenvalue, and off the middle of the spectrum.
  constexpr Complex kFirstShift(0.013, 0.011);
  const auto times_vector = [](const BallMatrix& matrix, const ComplexVector& x) -> ComplexVector {
    return matrix.times(x.real()) + Complex(0, 1) * matrix.times(x.imag());
  };
  const double norm = state.norm_bound();
  ComplexVector x = gaussian_matrix(state.size, 1, 2).cast<Complex>();
  Complex shift = kFirstShift * norm / mass.norm_bound();
  for (int step = 0; step < kMostSteps; ++step) {
    const ComplexLu lu = shifted_lu(state, shift, mass);
    for (int solves = 0; solves < 3; ++solves) x = lu.solve(times_vector(mass, x)).normalized();
    const ComplexVector weighted = times_vector(mass, x);
    const ComplexVector image = times_vector(state, x);
    const Complex value = weighted.dot(image) / weighted.squaredNorm();
    if ((image - value * weighted).norm() <= 100 * kEpsilon * norm) return x;
    // An exact eigenvalue could give a zero pivot.
    shift = value * Complex(1, 1e3 * kEpsilon) + kEpsilon * norm / mass.norm_bound();
  }
  return {};
}

}  // namespace

PencilFamily::PencilFamily(BallMatrix constant_mass, std::vector<BallMatrix> others)
    : mass(std::move(constant_mass)), matrices(std::move(others)), mass_lu(shifted_lu(mass)) {
  for (const BallMatrix& matrix : matrices)
    norms.push_back(matrix.norm_bound() / mass.norm_bound());
}

Matrix PencilFamily::apply(std::size_t k, const Matrix& x) const {
  return solve_real(mass_lu, matrices[k].times(x)) / norms[k];
}

BallMatrix PencilFamily::combination() const {
  const Vector random = gaussian_matrix(std::ssize(matrices), 1, 3);
  BallMatrix sum{mass.size, {}};
  for (Index k = 0; k < random.size(); ++k)
    sum.add({(random[k] + std::copysign(0.5, random[k])) / norms[k], 0}, matrices[k]);
  sum.compress();
  return sum;
}

std::optional<Matrix> invariant_closure(const Vector& start, Index most,
                                        const std::function<Matrix(const Vector&)>& images) {
  // An eigenvector is good to about ten digits, and a few orthogonalizations lose some more.
  constexpr double kNewDirection = 1e-6;
  Matrix basis = start.normalized();
  for (Index done = 0; done < basis.cols(); ++done) {
    Matrix rest = images(basis.col(done));
    // The largest goes first, since a small one is known to fewer digits.
    while (true) {
      for (int pass = 0; pass < 2; ++pass) rest -= basis * (basis.transpose() * rest).eval();
      Index largest = 0;
      if (!(rest.colwise().norm().maxCoeff(&largest) > kNewDirection)) break;
      if (basis.cols() == most) return std::nullopt;
      basis.conservativeResize(Eigen::NoChange, basis.cols() + 1);
      basis.rightCols(1) = rest.col(largest).normalized();
    }
  }
  return basis;
}

bool seems_to_decouple(const PencilFamily& family, Index largest_block) {
  try {
    ComplexVector x = some_eigenvector(family.combination(), family.mass);
    if (x.size() == 0) return false;
    Index largest = 0;
    x.cwiseAbs().maxCoeff(&largest);
    x /= Complex(x[largest]);
    const auto images = [&](const Vector& y) {
      Matrix result(y.size(), family.matrices.size());
      for (Index k = 0; k < result.cols(); ++k) result.col(k) = family.apply(k, y);
      return result;
    };
    return invariant_closure(x.real(), largest_block, images).has_value();
  } catch (const SingularMatrix&) {
    return false;
  }
}

}  // namespace rightmost::detail
