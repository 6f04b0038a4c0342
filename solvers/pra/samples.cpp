#include "solvers/pra/samples.hpp"

#include <algorithm>

#include "solvers/dense/low_rank.hpp"

namespace rightmost::detail {

ComplexMatrix side_by_side(const PairList& pairs, Index dimension) {
  ComplexMatrix vectors = ComplexMatrix::Zero(dimension, std::ssize(pairs));
  for (Index j = 0; j < vectors.cols(); ++j)
    vectors.col(j).head(pairs[j]->vector.size()) = pairs[j]->vector;
  return vectors;
}

PointResult result_of(const RitzPair& pair, bool converged) {
  if (pair.vector.size() == 0) return {};
  return {pair.value.real(), std::abs(pair.value.imag()), pair.residual,
          converged ? Status::converged : Status::failed};
}

Samples::Samples(std::span<const Index> points) {
  for (const Index point : points) samples_.push_back({point});
}

bool Samples::have_converged() const {
  return std::ranges::all_of(samples_, [](const Sample& one) { return one.unconverged.empty(); });
}

PairList Samples::unconverged_pairs() const {
  PairList pairs;
  for (const Sample& sample : samples_) {
    if (are_whole_grid()) {
      pairs.push_back(sample.pairs.data());
    } else {
      for (const std::size_t i : sample.unconverged) pairs.push_back(&sample.pairs[i]);
    }
  }
  return pairs;
}

Matrix Samples::vectors_between(Index first, Index last, Index dimension) const {
  PairList pairs;
  for (const Sample& sample : samples_) {
    for (Index i = first; i <= last && i < std::ssize(sample.pairs); ++i)
      pairs.push_back(&sample.pairs[i]);
  }
  return real_and_imaginary(side_by_side(pairs, dimension));
}

Matrix Samples::wanted_vectors(Index dimension) const { return vectors_between(0, 0, dimension); }

Matrix Samples::guard_vectors(Index dimension, Index guards) const {
  return vectors_between(1, guards, dimension);
}

void Samples::restrict_to(const Matrix& kept) {
  for (Sample& sample : samples_) {
    for (RitzPair& pair : sample.pairs)
      pair.vector = multiply(kept.topRows(pair.vector.size()).transpose(), pair.vector);
  }
}

Iteration Samples::progress() const {
  Iteration iteration;
  iteration.points = std::ssize(samples_);
  double squares = 0;
  for (const Sample& sample : samples_) {
    if (sample.pairs.empty()) continue;
    iteration.residual = std::max(iteration.residual, sample.pairs[0].residual);
    squares += std::pow(sample.pairs[0].error * sample.pairs[0].mass, 2);
  }
  iteration.mean_residual = std::sqrt(squares / static_cast<double>(samples_.size()));
  return iteration;
}

void Samples::write(MapState& map) const {
  for (const Sample& sample : samples_) {
    map.points[sample.point] =
        sample.pairs.empty() ? PointResult() : result_of(sample.pairs[0], sample.converged);
    map.set(sample.point, kAnswered);
  }
}

}  // namespace rightmost::detail
