#include "models/sampling.hpp"

#include <algorithm>
#include <boost/math/distributions/normal.hpp>
#include <boost/random/sobol.hpp>
#include <numeric>
#include <span>

#include "models/hash.hpp"

namespace rightmost::detail {
namespace {

/// Flips each binary digit by a coin that depends on the digits before it.
double scramble(std::uint32_t digits, std::uint64_t key) {
  std::uint64_t scrambled = 0;
  std::uint64_t prefix = 1;
  for (unsigned place = 32; place-- > 0;) {
    const std::uint64_t digit = (digits >> place) & 1U;
    scrambled = 2 * scrambled + (digit ^ (mix_bits(key + mix_bits(prefix)) & 1U));
    prefix = 2 * prefix + digit;
  }
  return (static_cast<double>(scrambled) + 0.5) * 0x1p-32;
}

double quantile_of(const Distribution& distribution, double probability) {
  if (distribution.kind == Distribution::Kind::uniform) {
    return distribution.first + probability * (distribution.second - distribution.first);
  }
  return distribution.first + distribution.second * quantile(boost::math::normal(), probability);
}

/// Splits at the median of each coordinate in turn. Each half starts at the end that faces the
/// point where the path stands.
void order_by_halves(const std::vector<std::vector<double>>& columns, std::span<Index> points,
                     std::size_t depth, const Index* previous) {
  if (points.size() < 2) return;
  const std::vector<double>& column = columns[depth % columns.size()];
  const auto middle = points.begin() + std::ssize(points) / 2;
  std::nth_element(points.begin(), middle, points.end(), [&](Index a, Index b) {
    return std::pair(column[a], a) < std::pair(column[b], b);
  });
  std::size_t first_half = points.size() / 2;
  if (previous != nullptr && column[*previous] > column[*middle]) {
    std::reverse(points.begin(), points.end());
    first_half = points.size() - first_half;
  }
  order_by_halves(columns, points.first(first_half), depth + 1, previous);
  order_by_halves(columns, points.subspan(first_half), depth + 1, &points[first_half - 1]);
}

}  // namespace

std::vector<std::vector<double>> sobol_sample(const std::vector<Distribution>& distributions,
                                              Index count, std::uint64_t seed) {
  boost::random::sobol_engine<std::uint32_t, 32> sequence(distributions.size());
  std::vector<std::vector<double>> columns(distributions.size());
  for (Index point = 0; point < count; ++point) {
    for (std::size_t i = 0; i < distributions.size(); ++i) {
      // Boost leaves out the origin, without which no block of points is evenly spread.
      const std::uint32_t digits = point == 0 ? 0 : sequence();
      columns[i].push_back(
          quantile_of(distributions[i], scramble(digits, mix_bits(mix_bits(seed) + i))));
    }
  }
  return columns;
}

std::vector<Index> short_path_through(const std::vector<std::vector<double>>& columns) {
  std::vector<Index> path(columns.front().size());
  std::iota(path.begin(), path.end(), 0);
  order_by_halves(columns, path, 0, nullptr);
  return path;
}

}  // namespace rightmost::detail
