#include "solvers/large/modal/modal_sum.hpp"

#include <algorithm>

#include "solvers/forms/moduli.hpp"

namespace rightmost::detail {

ModalSum::ModalSum(PlantModes modes) : modes_(std::move(modes)) {
  const Index n = modes_.poles.size();
  const Index inputs = modes_.inputs.cols();
  const Index outputs = modes_.outputs.cols();
  const Matrix input_sizes = modes_.inputs.cwiseAbs() + modes_.input_errors;
  const Matrix output_sizes = modes_.outputs.cwiseAbs() + modes_.output_errors;
  residues_.resize(n, inputs * outputs);
  error_table_.resize(n, residues_.cols() + inputs + outputs + 1);
  for (Index i = 0; i < inputs; ++i) {
    for (Index j = 0; j < outputs; ++j) {
      residues_.col(j + outputs * i) = modes_.outputs.col(j).cwiseProduct(modes_.inputs.col(i));
      error_table_.col(j + outputs * i) =
          modes_.output_errors.col(j).cwiseProduct(input_sizes.col(i)) +
          output_sizes.col(j).cwiseProduct(modes_.input_errors.col(i));
    }
  }
  residue_sizes_ = residues_.cwiseAbs() * kRoundUp;
  const double level = product_error(n + 8);
  error_table_.leftCols(residues_.cols()) += level * residue_sizes_;
  error_table_.rightCols(inputs + outputs + 1) << modes_.right.asDiagonal() * input_sizes,
      modes_.left.asDiagonal() * output_sizes, modes_.left.cwiseProduct(modes_.right);
  // The floor keeps the products of a sample clear of subnormal numbers.
  error_table_ = error_table_.array() * kRoundUp + 1e-200;
  modes_.direct_errors += level * modes_.direct.cwiseAbs();

  // A pole this many times its error is not a rounded zero.
  constexpr double kSignificant = 1e6;
  // One stray slow pole does not set the scale.
  constexpr std::size_t kSlowModes = 3;
  std::vector<double> rates;
  for (Index k = 0; k < n; ++k) {
    if (modes_.poles[k].imag() < 0) continue;
    upper_modes_.push_back(k);
    const double rate = modulus(modes_.poles[k]);
    if (rate > kSignificant * modes_.left[k] * modes_.right[k]) rates.push_back(rate);
  }
  std::ranges::stable_sort(upper_modes_, std::greater<>(),
                           [&](Index k) { return modes_.poles[k].real(); });
  std::ranges::sort(rates);
  if (!rates.empty()) slow_rate_ = rates[std::min(rates.size(), kSlowModes) - 1];
}

ComplexMatrix ModalSum::sum(const Eigen::ArrayXcd& weights) const {
  ComplexMatrix result(modes_.outputs.cols(), modes_.inputs.cols());
  for (Index c = 0; c < result.size(); ++c) result(c) = (residues_.col(c).array() * weights).sum();
  return result;
}

Matrix ModalSum::sum_of_moduli(const Eigen::ArrayXd& weights) const {
  Matrix result(modes_.outputs.cols(), modes_.inputs.cols());
  for (Index c = 0; c < result.size(); ++c)
    result(c) = (residue_sizes_.col(c).array() * weights).sum();
  return result;
}

ModalSum::Errors ModalSum::errors(const Eigen::ArrayXd& weights, double growth) const {
  const Index inputs = modes_.inputs.cols();
  const Index outputs = modes_.outputs.cols();
  Vector sums(error_table_.cols());
  for (Index c = 0; c < sums.size(); ++c) sums[c] = (error_table_.col(c).array() * weights).sum();
  const double loop = growth * sums[sums.size() - 1];
  const double among_modes = loop < 0.9 ? growth / (1 - loop) : kInfinity;
  const auto from_inputs = sums.segment(inputs * outputs, inputs);
  const auto to_outputs = sums.segment(inputs * outputs + inputs, outputs);
  Errors result{modes_.direct_errors + sums.head(inputs * outputs).reshaped(outputs, inputs),
                among_modes, among_modes * from_inputs, among_modes * to_outputs};
  result.transfer += result.to_outputs.lazyProduct(from_inputs.transpose());
  return result;
}

}  // namespace rightmost::detail
