#include "solvers/large/blocks/decoupling.hpp"

#include <algorithm>

#include "solvers/forms/moduli.hpp"
#include "solvers/large/blocks/common_blocks.hpp"
#include "solvers/linear/preconditioners.hpp"

namespace rightmost::detail {
namespace {

using LongMatrix = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;

/// Blocks that miss more than this share of a term would not give its roots to the tolerance.
constexpr double kLargestBackwardError = 1e-9;

/// By the largest row sum of the Gram matrix, which is far below that of the moduli.
double two_norm_above(const Matrix& a) {
  const Matrix gram = a.transpose() * a;
  return std::sqrt(gram.cwiseAbs().rowwise().sum().maxCoeff() +
                   product_error(a.rows()) * a.squaredNorm() + kUnderflow) *
         kRoundUp;
}

LongMatrix long_product(const BallMatrix& matrix, const Matrix& x) {
  LongMatrix result = LongMatrix::Zero(x.rows(), x.cols());
  for (Index j = 0; j < x.cols(); ++j) {
    for (const auto& [row, column, value] : matrix.entries)
      result(row, j) += static_cast<long double>(value.mid) * x(column, j);
  }
  return result;
}

/// For each column, a power of 2. A block takes a share of the errors that goes with its square, so
/// the fast blocks of a stiff model, which can bear more, relieve the slow ones.
Vector shares_of(const PencilFamily& family, const CommonBlocks& found) {
  // The fastest blocks keep eleven digits.
  constexpr double kLargestShare = 64;
  Vector shares(found.basis.cols());
  for (const auto& block : found.blocks) {
    double relative = 1;
    for (std::size_t k = 0; k < family.norms.size(); ++k)
      relative = std::min(relative, found.transformed[k](block, block).norm() / family.norms[k]);
    shares(block).setConstant(std::max(kLargestShare * std::sqrt(relative), 1.0));
  }
  return powers_of_two(shares / shares.minCoeff());
}

/// For each matrix, a bound on the 2-norm of (E X)^-1 A X less its blocks, with its rows and
/// columns divided by `shares`.
std::vector<double> errors_of(const PencilFamily& family, const CommonBlocks& found,
                              const Vector& shares) {
  const Index size = shares.size();
  const auto all = Eigen::seqN(0, size);
  const Matrix basis = found.basis * shares.cwiseInverse().asDiagonal();
  const Matrix inverse = shares.cwiseInverse().asDiagonal() * found.inverse;
  const double inverse_norm = two_norm_above(inverse);
  // How far a product with x, in extended precision, is from that of a member.
  const auto doubt = [&](const BallMatrix& matrix, const Matrix& x, Index further_terms) {
    const auto terms = static_cast<double>(matrix.longest_row() + 2 * further_terms + 2);
    return (matrix.radius_bound() > 0 ? matrix.radius_bound() * two_norm_above(x) : 0) +
           kLongEpsilon * terms * matrix.norm_bound() * x.norm();
  };
  const LongMatrix weighted = long_product(family.mass, basis);
  const Matrix rounded = weighted.cast<double>() * shares.cwiseAbs2().asDiagonal();
  const double defect = (inverse * rounded - Matrix::Identity(size, size)).norm() +
                        inverse.norm() * (product_error(size) * rounded.norm() +
                                          doubt(family.mass, found.basis, 0) * shares.maxCoeff());

  std::vector<double> errors;
  for (std::size_t k = 0; k < family.matrices.size(); ++k) {
    const LongMatrix images = long_product(family.matrices[k], basis);
    Matrix residual(size, size);
    Matrix stretched = basis;
    Index widest = 0;
    for (const auto& block : found.blocks) {
      const Matrix part = found.transformed[k](block, block);
      residual(all, block) =
          (images(all, block) - weighted(all, block).lazyProduct(part.cast<long double>()))
              .cast<double>();
      stretched(all, block) *= part.norm();
      widest = std::max(widest, part.rows());
    }
    const double missed = two_norm_above(inverse * residual) +
                          product_error(size) * inverse.norm() * residual.norm() +
                          inverse_norm * (doubt(family.matrices[k], basis, 0) +
                                          doubt(family.mass, stretched, widest));
    errors.push_back(defect < 0.5 ? missed / (1 - defect) * kRoundUp : kInfinity);
  }
  return errors;
}

/// With delays, the inverse of the longest unless all blocks are slower. Else that of a slow block.
double typical_rate(const LargeModel& model, std::vector<double> block_rates) {
  // One stray slow block does not set the scale.
  constexpr std::size_t kSlowBlocks = 3;
  std::ranges::sort(block_rates);
  double longest = 0;
  for (const BallTerm& term : model.terms)
    longest = std::max(longest, model.range.delays[term.delay].size());
  return longest > 0 ? std::min(block_rates.back(), 1 / longest)
                     : block_rates[std::min(kSlowBlocks, block_rates.size()) - 1];
}

struct EnclosedBlocks {
  std::optional<CommonBlocks> found;
  Vector shares;
  std::vector<double> errors;
};

EnclosedBlocks enclose_blocks(PencilFamily family, Index largest_block) {
  const auto result = std::make_shared<EnclosedBlocks>();
  const Index size = family.mass.size;
  decompose_cancellably(size, [result, own = std::move(family), largest_block] {
    result->found = find_common_blocks(own, largest_block);
    if (!result->found) return;
    result->shares = shares_of(own, *result->found);
    result->errors = errors_of(own, *result->found, result->shares);
  });
  return std::move(*result);
}

}  // namespace

std::optional<Decoupling> decouple(const LargeModel& model, const WrittenModel& written,
                                   Index largest_block) {
  BallMatrix mass{model.size(), {}};
  std::vector<const BallTerm*> terms;
  std::vector<BallMatrix> matrices;
  for (const BallTerm& term : model.terms) {
    if (term.is_mass() && term.shape == 0) {
      mass.add({-1, 0}, term.matrix);
    } else {
      terms.push_back(&term);
      matrices.push_back(term.matrix);
    }
  }
  if (terms.empty() || mass.entries.empty()) return std::nullopt;
  std::optional<PencilFamily> family;
  try {
    family.emplace(std::move(mass), std::move(matrices));
  } catch (const SingularMatrix&) {
    return std::nullopt;
  }
  if (!seems_to_decouple(*family, largest_block)) return std::nullopt;
  const std::vector<double> norms = family->norms;
  auto [found, shares, errors] = enclose_blocks(std::move(*family), largest_block);
  if (!found) return std::nullopt;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (!(errors[k] <= kLargestBackwardError * norms[k])) return std::nullopt;
  }

  Decoupling result;
  std::vector<double> rates;
  for (const std::vector<Index>& columns : found->blocks) {
    const auto size = static_cast<int>(columns.size());
    Decoupling::Block& own =
        result.blocks.emplace_back(Decoupling::Block{{written.kind, size, {}, {}}, {}});
    Model& block = own.model;
    double& rate = rates.emplace_back(0);
    for (std::size_t k = 0; k < terms.size(); ++k) {
      own.errors.push_back(errors[k] * shares[columns[0]] * shares[columns[0]]);
      if (!terms[k]->derivative)
        rate += model.centre.shapes[terms[k]->shape].size() *
                found->transformed[k](columns, columns).norm();
      SparseMatrix matrix{size, {}};
      for (int row = 0; row < size; ++row) {
        for (int column = 0; column < size; ++column)
          matrix.entries.push_back(
              {row, column, found->transformed[k](columns[row], columns[column])});
      }
      block.terms.push_back({std::move(matrix),
                             written.shapes[terms[k]->shape],
                             written.delays[terms[k]->delay],
                             terms[k]->derivative,
                             {},
                             {}});
    }
    block.add_identity_mass();
    own.errors.push_back(0);
  }
  const double rate = typical_rate(model, std::move(rates));
  for (Decoupling::Block& block : result.blocks) block.rate = rate;
  return result;
}

}  // namespace rightmost::detail
