#include "solvers/statistics.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace rightmost::detail {
namespace {

constexpr std::array kProbabilities{0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99};
/// Consecutive blocks of Sobol points are evenly spread samples themselves. Their scatter
/// overstates the error of the whole, which is more even still.
constexpr Index kBlocks = 8;

Statistics describe(std::vector<double> values) {
  Statistics result;
  if (values.empty()) return result;
  const auto count = static_cast<double>(values.size());
  result.min = *std::min_element(values.begin(), values.end());
  result.max = *std::max_element(values.begin(), values.end());
  result.mean = static_cast<double>(std::accumulate(values.begin(), values.end(), 0.0L) / count);
  double squares = 0;
  double unstable = 0;
  for (const double value : values) {
    squares += (value - result.mean) * (value - result.mean);
    unstable += value > 0 ? 1 : 0;
  }
  result.deviation = std::sqrt(squares / count);
  result.unstable_fraction = unstable / count;

  auto sorted_up_to = values.begin();
  for (const double probability : kProbabilities) {
    const double position = probability * (count - 1);
    const auto below = values.begin() + static_cast<Index>(position);
    std::nth_element(sorted_up_to, below, values.end());
    sorted_up_to = below;
    const double above =
        below + 1 == values.end() ? *below : *std::min_element(below + 1, values.end());
    result.quantiles.push_back(
        {probability, std::lerp(*below, above, position - std::floor(position))});
  }
  return result;
}

template <class Read>
double standard_error(const std::vector<Statistics>& blocks, Read read) {
  double mean = 0;
  for (const Statistics& block : blocks) mean += read(block) / kBlocks;
  double squares = 0;
  for (const Statistics& block : blocks) squares += std::pow(read(block) - mean, 2);
  return std::sqrt(squares / (kBlocks * (kBlocks - 1)));
}

/// The statistics of each block of the sample; none if there is no sample or a block is empty.
std::vector<Statistics> block_statistics(std::span<const PointResult> points,
                                         const ParameterSet& parameters) {
  Index stride = parameters.size();
  for (const auto& axis : parameters.axes()) {
    stride /= axis.size();
    if (!axis.is_sample) continue;
    std::vector<std::vector<double>> values(kBlocks);
    for (Index point = 0; point < std::ssize(points); ++point) {
      if (points[point].status == Status::failed) continue;
      values[point / stride % axis.size() * kBlocks / axis.size()].push_back(points[point].real);
    }
    std::vector<Statistics> blocks;
    for (auto& block : values) {
      if (block.empty()) return {};
      blocks.push_back(describe(std::move(block)));
    }
    return blocks;
  }
  return {};
}

}  // namespace

Statistics statistics_of(std::span<const PointResult> points, const ParameterSet& parameters) {
  std::vector<double> values;
  values.reserve(points.size());
  for (const PointResult& point : points) {
    if (point.status != Status::failed) values.push_back(point.real);
  }
  const auto count = static_cast<double>(values.size());
  Statistics result = describe(std::move(values));
  const std::vector<Statistics> blocks = block_statistics(points, parameters);
  if (blocks.empty()) return result;

  result.mean_error = standard_error(blocks, [](const auto& block) { return block.mean; });
  result.deviation_error =
      standard_error(blocks, [](const auto& block) { return block.deviation; });
  // A sample without an unstable point does not show that there is none.
  result.unstable_fraction_error = std::max(
      1 / count, standard_error(blocks, [](const auto& block) { return block.unstable_fraction; }));
  for (std::size_t i = 0; i < result.quantiles.size(); ++i) {
    result.quantiles[i].error =
        standard_error(blocks, [i](const auto& block) { return block.quantiles[i].value; });
  }
  return result;
}

}  // namespace rightmost::detail
