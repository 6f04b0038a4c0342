#include "solvers/large/slow/ritz_refiner.hpp"

#include <algorithm>

namespace rightmost::detail {
namespace {

/// Beyond the slow modes. Newton's steps in a larger space cost more than growing it again.
constexpr Index kMostCorrections = 90;
/// Relative to the root and the scale. The root is then right to about a hundredth of this.
constexpr double kSmallResidual = 3e-8;

Vector real_times(const Matrix& a, const Vector& x) { return a * x; }
ComplexVector real_times(const Matrix& a, const ComplexVector& x) {
  ComplexVector result = real_times(a, Vector(x.real())).cast<Complex>();
  result.imag() = real_times(a, Vector(x.imag()));
  return result;
}

/// Without the overhead of Eigen's product for each row, which a short one feels.
void multiply_rows(const Eigen::SparseMatrix<double, Eigen::RowMajor>& a, const Matrix& x,
                   Matrix& result) {
  result.resize(x.rows(), x.cols());
  const int* starts = a.outerIndexPtr();
  const int* columns = a.innerIndexPtr();
  const double* values = a.valuePtr();
  for (Index j = 0; j < x.cols(); ++j) {
    const double* from = x.col(j).data();
    double* to = result.col(j).data();
    for (Index row = 0, k = 0; row < x.rows(); ++row) {
      double sum = 0;
      for (; k < starts[row + 1]; ++k) sum += values[k] * from[columns[k]];
      to[row] = sum;
    }
  }
}

Matrix parts_of(const Vector& x) { return x; }
Matrix parts_of(const ComplexVector& x) {
  return (Matrix(x.size(), 2) << x.real(), x.imag()).finished();
}

}  // namespace

void RitzRefiner::restart() {
  const Matrix& modes = reduction_->space().modes();
  basis_.resize(modes.rows(), modes.cols() + kMostCorrections + 2);
  dimension_ = modes.cols();
  basis_.leftCols(dimension_) = modes;
  projected_.clear();
  for (const auto& part : reduction_->parts()) projected_.push_back(part.slow.mid);
  real_tracks_.clear();
  complex_tracks_.clear();
}

// The basis is orthonormal under the mass.
void RitzRefiner::grow(const Matrix& directions) {
  // Less than this share of a direction is rounding.
  constexpr double kLeastNew = 1e-8;
  const auto& parts = reduction_->parts();
  for (Vector x : directions.colwise()) {
    const double before = x.norm();
    const auto old = basis_.leftCols(dimension_);
    for (int pass = 0; pass < 2; ++pass)
      x -= old * Vector(old.transpose() * Vector(parts.back().matrix * x));
    if (!(x.norm() > kLeastNew * before)) continue;
    x /= std::sqrt(x.dot(Vector(parts.back().matrix * x)));
    basis_.col(dimension_++) = x;
    const auto all = basis_.leftCols(dimension_);
    for (std::size_t k = 0; k < parts.size(); ++k) {
      projected_[k].conservativeResize(dimension_, dimension_);
      projected_[k].rightCols(1) = all.transpose() * Vector(parts[k].matrix * x);
      projected_[k].bottomRows(1) =
          Vector(all.transpose() * Vector(parts[k].matrix.transpose() * x)).transpose();
    }
  }
}

template <class Scalar>
bool RitzRefiner::run_newton(Track<Scalar>& track, double scale) const {
  using Column = typename Track<Scalar>::Column;
  using Dense = typename DenseLu<Scalar>::Dense;
  constexpr int kMostSteps = 25;
  // An old Jacobian is kept while each step is this much shorter than the last.
  constexpr double kGoodContraction = 0.05;
  Scalar& s = track.value;
  Column& x = track.coordinates;
  auto& jacobian = track.jacobian;
  if (x.size() != dimension_) jacobian.reset();
  x.conservativeResizeLike(Column::Zero(dimension_));
  Matrix undelayed = Matrix::Zero(dimension_, dimension_);
  for (std::size_t k = 0; k < weights_.size(); ++k) {
    if (weights_[k].delay == 0) undelayed += weights_[k].factor * projected_[k];
  }
  const auto for_each_delayed = [&](const auto& action) {
    for (std::size_t k = 0; k < weights_.size(); ++k) {
      const auto [factor, delay] = weights_[k];
      if (delay != 0) action(factor * std::exp(-s * delay), delay, projected_[k]);
    }
  };

  Column step(dimension_ + 1);
  double last = kInfinity;
  for (int steps = 0; steps < kMostSteps; ++steps) {
    if (!jacobian) {
      Dense bordered(dimension_ + 1, dimension_ + 1);
      bordered << undelayed.cast<Scalar>() - s * Dense::Identity(dimension_, dimension_), -x,
          x.adjoint(), 0;
      for_each_delayed([&](Scalar weight, double delay, const Matrix& matrix) {
        bordered.topLeftCorner(dimension_, dimension_) += weight * matrix;
        bordered.col(dimension_).head(dimension_) -= weight * delay * real_times(matrix, x);
      });
      jacobian.emplace(std::move(bordered));
    }
    step << real_times(undelayed, x) - s * x, 0;
    for_each_delayed([&](Scalar weight, double /*delay*/, const Matrix& matrix) {
      step.head(dimension_) += weight * real_times(matrix, x);
    });
    step = jacobian->solve(std::move(step));
    x -= step.head(dimension_);
    s -= step[dimension_];
    const double length =
        step.head(dimension_).norm() + std::abs(step[dimension_]) / (std::abs(s) + scale);
    if (length < kSmallResidual / 10) return true;
    if (length > kGoodContraction * last) jacobian.reset();
    last = length;
  }
  return false;
}

bool RitzRefiner::lift(Complex value, const Matrix& coordinates, double scale) {
  const auto& parts = reduction_->parts();
  auto& [root, vector, residual] = pair_;
  root = value;
  vector.resize(basis_.rows(), coordinates.cols());
  for (Index j = 0; j < vector.cols(); ++j)
    vector.col(j).noalias() = basis_.leftCols(dimension_) * coordinates.col(j);
  residual.setZero(vector.rows(), vector.cols());
  double rounding = 0;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const Complex weight =
        k < weights_.size() ? weights_[k].factor * std::exp(-value * weights_[k].delay) : -value;
    multiply_rows(parts[k].matrix, vector, image_);
    residual += weight.real() * image_;
    if (vector.cols() == 2) {
      residual.col(0) -= weight.imag() * image_.col(1);
      residual.col(1) += weight.imag() * image_.col(0);
    }
    rounding += 4 * kEpsilon * modulus(weight) * parts[k].norm;
  }
  return residual.norm() <=
         kSmallResidual * (modulus(value) + scale) * image_.norm() + rounding * vector.norm();
}

template <class Scalar>
bool RitzRefiner::converge(std::vector<Track<Scalar>>& tracks, Track<Scalar> start, double scale) {
  // The cosine between slow parts that belong to one branch.
  constexpr double kSameBranch = 0.98;
  constexpr std::size_t kMostTracks = 12;
  const Index slow = start.coordinates.size();
  auto track = std::ranges::find_if(tracks, [&](const Track<Scalar>& old) {
    return std::abs(old.coordinates.head(slow).normalized().dot(start.coordinates)) > kSameBranch &&
           std::abs(old.value - start.value) < scale / 4;
  });
  if (track == tracks.end()) {
    if (tracks.size() == kMostTracks) tracks.erase(tracks.begin());
    track = tracks.insert(tracks.end(), std::move(start));
  }
  while (run_newton(*track, scale)) {
    if (lift(track->value, parts_of(track->coordinates), scale)) return true;
    const Index before = dimension_;
    if (dimension_ >= slow + kMostCorrections) break;
    grow(reduction_->space().energy_solver().solve(pair_.residual));
    if (dimension_ == before) return true;
  }
  tracks.erase(track);
  return false;
}

const RitzRefiner::Pair* RitzRefiner::refine(std::span<const Weight> weights, Complex root,
                                             const ComplexVector& slow, double scale) {
  weights_ = weights;
  // A space that other roots have filled gets a fresh start.
  for (bool fresh = dimension_ == 0;; fresh = true) {
    if (fresh) restart();
    const bool converged =
        root.imag() == 0
            ? converge(real_tracks_, {root.real(), slow.real().normalized(), {}}, scale)
            : converge(complex_tracks_, {root, slow, {}}, scale);
    if (converged) return &pair_;
    if (fresh) return nullptr;
  }
}

}  // namespace rightmost::detail
