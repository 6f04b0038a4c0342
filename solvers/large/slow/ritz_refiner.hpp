#pragma once

#include <optional>
#include <vector>

#include "solvers/dense/lapack.hpp"
#include "solvers/large/slow/slow_reduction.hpp"

namespace rightmost::detail {

/// Takes a root of the slow modes to one of the whole model, by residual Arnoldi in a space that
/// starts with those modes and is kept from point to point. It proves nothing.
class RitzRefiner {
 public:
  /// The weight of a part is `factor` exp(-s `delay`), and that of the last is -s.
  struct Weight {
    double factor = 0;
    double delay = 0;
  };
  /// In long vectors, with a real and perhaps an imaginary column.
  struct Pair {
    Complex value;
    Matrix vector;
    Matrix residual;
  };

  explicit RitzRefiner(const SlowReduction& reduction) : reduction_(&reduction) {}

  /// `slow` is the eigenvector in the slow modes, and `scale` a typical rate. Null if Newton's
  /// method fails; else valid until the next call.
  const Pair* refine(std::span<const Weight> weights, Complex root, const ComplexVector& slow,
                     double scale);

 private:
  /// A root at the last point, with the Jacobian that served there.
  template <class Scalar>
  struct Track {
    using Column = typename DenseLu<Scalar>::Column;
    Scalar value;
    Column coordinates;
    std::optional<DenseLu<Scalar>> jacobian;
  };

  void restart();
  void grow(const Matrix& directions);
  template <class Scalar>
  bool run_newton(Track<Scalar>& track, double scale) const;
  template <class Scalar>
  bool converge(std::vector<Track<Scalar>>& tracks, Track<Scalar> start, double scale);
  /// Sets `pair_`, and says whether its residual is small.
  bool lift(Complex value, const Matrix& coordinates, double scale);

  const SlowReduction* reduction_;
  std::span<const Weight> weights_;
  Matrix basis_;
  Index dimension_ = 0;
  std::vector<Matrix> projected_;
  std::vector<Track<double>> real_tracks_;
  std::vector<Track<Complex>> complex_tracks_;
  Pair pair_;
  Matrix image_;
};

}  // namespace rightmost::detail
