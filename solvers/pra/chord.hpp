#pragma once

#include <algorithm>
#include <deque>
#include <optional>

#include "solvers/cancellation.hpp"
#include "solvers/dense/lapack.hpp"

namespace rightmost::detail {

/// Follows an eigenpair of state + s rate from point to point with the factorization of an earlier
/// one, by residual inverse iteration from an extrapolated vector. A null `rate` stands for -I.
template <class Scalar>
class Chord {
 public:
  using Column = typename DenseLu<Scalar>::Column;

  /// For the caller to factor at an eigenvalue, before it calls anchor().
  DenseLu<Scalar>& lu() { return lu_; }
  /// `left` must come from a transposed solve with lu().
  void anchor(Column left) { left_ = std::move(left); }

  /// Adds the eigenvector of the point with this number.
  void remember(const Column& x, Index point) {
    if (point != last_point_ + 1) history_.clear();
    if (history_.size() == kMostHistory) history_.pop_back();
    history_.push_front(x);
    last_point_ = point;
  }

  struct Pair {
    Scalar value;
    Column vector;
  };

  /// The last `even_steps` steps to this point were alike. The error may be `relative` times the
  /// value plus `absolute`. Gives nothing if a new factorization would be cheaper.
  [[nodiscard]] std::optional<Pair> follow(const Matrix& state, const Matrix* rate, Index point,
                                           Index even_steps, double relative,
                                           double absolute) const {
    if (left_.size() == 0 || point != last_point_ + 1) return std::nullopt;
    const Index most = state.rows() / 8;
    Column x = extrapolated(std::min(even_steps, std::ssize(history_)));
    double last_excess = kInfinity;
    for (Index step = 0;; ++step) {
      poll_cancellation();
      Column residual = state * x;
      const Column mass = rate == nullptr ? Column(-x) : Column(*rate * x);
      const Scalar value = -left_.cwiseProduct(residual).sum() / left_.cwiseProduct(mass).sum();
      residual += value * mass;
      const double excess =
          residual.norm() / ((relative * std::abs(value) + absolute) * mass.norm());
      if (excess <= 1) return Pair{value, x.normalized()};
      const double rate_of_gain = excess / last_excess;
      if (step >= most || !(excess * std::pow(rate_of_gain, most - step) <= 1)) return std::nullopt;
      last_excess = excess;
      x -= lu_.solve(std::move(residual));
    }
  }

 private:
  static constexpr std::size_t kMostHistory = 5;

  /// By the polynomial through the last `count` vectors, scaled alike.
  [[nodiscard]] Column extrapolated(Index count) const {
    Column x = Column::Zero(history_[0].size());
    double binomial = -1;
    for (Index j = 0; j < count; ++j) {
      binomial *= -static_cast<double>(count - j) / static_cast<double>(j + 1);
      x += (binomial / history_[0].dot(history_[j])) * history_[j];
    }
    return x;
  }

  DenseLu<Scalar> lu_;
  Column left_;
  /// The latest first.
  std::deque<Column> history_;
  Index last_point_ = -2;
};

}  // namespace rightmost::detail
