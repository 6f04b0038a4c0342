#include "solvers/large/blocks/common_blocks.hpp"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <map>

namespace rightmost::detail {
namespace {

using Groups = std::vector<std::vector<Index>>;

/// Eigenvectors of eigenvalues this close, relative to the largest, are known only as a group.
constexpr double kSameEigenvalue = 3e-7;
/// Relative to a matrix, what rounding leaves between blocks before and after refinement.
constexpr double kRoughCoupling = 1e-7;
constexpr double kFineCoupling = 1e-11;

/// The connected parts of the relation on the numbers below `size`, which holds within `known` too.
Groups connected(Index size, const Groups& known, const auto& are_linked) {
  boost::disjoint_sets_with_storage<> sets(size);
  for (const auto& group : known) {
    for (const Index i : group) sets.union_set(i, group[0]);
  }
  for (Index j = 0; j < size; ++j) {
    for (Index i = 0; i < size; ++i) {
      if (are_linked(i, j)) sets.union_set(i, j);
    }
  }
  std::map<std::size_t, std::vector<Index>> parts;
  for (Index i = 0; i < size; ++i) parts[sets.find_set(i)].push_back(i);
  Groups groups;
  for (auto& part : parts) groups.push_back(std::move(part.second));
  return groups;
}

/// A conjugate pair is in one.
Groups clusters_of(const ComplexVector& values) {
  const double reach = kSameEigenvalue * values.cwiseAbs().maxCoeff();
  return connected(values.size(), {}, [&](Index i, Index j) {
    return std::abs(values[i].real() - values[j].real()) <= reach &&
           std::abs(std::abs(values[i].imag()) - std::abs(values[j].imag())) <= reach;
  });
}

/// The copies of one block share their eigenvalues, and so come out as one part. Each eigenvector
/// of a cluster then generates one copy. Empty if no combination shows that.
std::vector<Matrix> copies_in(const std::vector<Matrix>& matrices, Index largest_block) {
  // A real block can have complex eigenvalues alone in most combinations, and they show nothing.
  constexpr unsigned kMostCombinations = 24;
  const Index size = matrices[0].rows();
  const auto images = [&](const Vector& x) {
    Matrix result(size, matrices.size());
    for (Index k = 0; k < result.cols(); ++k) result.col(k) = matrices[k] * x;
    return result;
  };
  for (unsigned seed = 0; seed < kMostCombinations; ++seed) {
    const Matrix random = gaussian_matrix(std::ssize(matrices), 2, seed);
    Matrix sum = Matrix::Zero(size, size);
    for (Index k = 0; k < random.rows(); ++k)
      sum += random(k, 0) * std::exp(random(k, 1)) * matrices[k];
    const Eigensystem modes = eigensystem(sum);
    if (modes.values.size() == 0) break;
    const Groups clusters = clusters_of(modes.values);
    if (std::ranges::max(clusters, {}, &std::vector<Index>::size).size() == 1) break;
    const auto cluster = std::ranges::min(
        clusters, {}, [&](const auto& group) { return std::abs(modes.values[group[0]].imag()); });
    const Matrix starts = orthonormal_factor(modes.vectors(Eigen::seqN(0, size), cluster));
    std::vector<Matrix> copies;
    Matrix spanned(size, 0);
    for (const auto start : starts.colwise()) {
      // The rest of a start that is partly in the earlier copies stays in the cluster's space.
      constexpr double kLeastNewShare = 0.05;
      if ((start - spanned * (spanned.transpose() * start)).norm() < kLeastNewShare) continue;
      const auto copy = invariant_closure(start, largest_block, images);
      if (!copy || copy->cols() == size || spanned.cols() + copy->cols() > size) break;
      copies.push_back(*copy);
      Matrix added = *copy;
      for (int pass = 0; pass < 2; ++pass) added -= spanned * (spanned.transpose() * added).eval();
      if (left_singular(added).values.minCoeff() < kLeastNewShare / 10) break;
      spanned.conservativeResize(Eigen::NoChange, spanned.cols() + added.cols());
      spanned.rightCols(added.cols()) = orthonormal_factor(added);
    }
    if (spanned.cols() == size) return copies;
    if (seed > 0 && size > 10 * largest_block) break;
  }
  return {};
}

class BlockFinder {
 public:
  explicit BlockFinder(const PencilFamily& family)
      : family_(&family), all_(Eigen::seqN(Index{0}, Index{family.mass.size})) {}

  std::optional<CommonBlocks> find(Index largest_block) {
    Eigensystem modes = eigenbasis(family_->combination().dense(), family_->mass.dense());
    if (modes.values.size() == 0) return std::nullopt;
    found_.basis = std::move(modes.vectors);
    found_.blocks = clusters_of(modes.values);
    transform();
    join_coupled(kRoughCoupling);
    split_copies(largest_block);
    if (!are_small(largest_block)) return std::nullopt;
    transform();
    refine();
    transform();
    join_coupled(kFineCoupling);
    return are_small(largest_block) ? std::optional(std::move(found_)) : std::nullopt;
  }

 private:
  [[nodiscard]] bool are_small(Index largest) const {
    return found_.inverse.allFinite() && std::ranges::all_of(found_.blocks, [&](const auto& block) {
             return std::ssize(block) <= largest;
           });
  }

  /// Makes the basis of each block orthonormal first.
  void transform() {
    for (const auto& block : found_.blocks)
      found_.basis(all_, block) = orthonormal_factor(found_.basis(all_, block));
    found_.inverse = left_inverse(family_->mass.times(found_.basis));
    found_.transformed.clear();
    for (const BallMatrix& matrix : family_->matrices)
      found_.transformed.emplace_back(found_.inverse * matrix.times(found_.basis));
  }

  /// The largest entry of any matrix at each place, relative to that matrix.
  [[nodiscard]] Matrix couplings() const {
    Matrix sizes = Matrix::Zero(found_.basis.cols(), found_.basis.cols());
    for (std::size_t k = 0; k < family_->norms.size(); ++k)
      sizes = sizes.cwiseMax(found_.transformed[k].cwiseAbs() / family_->norms[k]);
    return sizes;
  }

  void join_coupled(double least) {
    const Matrix sizes = couplings();
    found_.blocks = connected(sizes.rows(), found_.blocks,
                              [&](Index i, Index j) { return sizes(i, j) > least; });
  }

  [[nodiscard]] Matrix part(std::size_t k, const std::vector<Index>& rows,
                            const std::vector<Index>& columns) const {
    return found_.transformed[k](rows, columns) / family_->norms[k];
  }

  void split_copies(Index largest_block) {
    Groups split;
    for (const auto& block : found_.blocks) {
      const Matrix old = found_.basis(all_, block);
      const Matrix basis = orthonormal_factor(old);
      // The same maps in an orthonormal basis.
      const Matrix triangle = basis.transpose() * old;
      const Matrix inverse = left_inverse(triangle);
      std::vector<Matrix> matrices;
      for (std::size_t k = 0; k < family_->norms.size(); ++k)
        matrices.emplace_back(triangle * part(k, block, block) * inverse);
      const auto copies =
          block.size() > 1 ? copies_in(matrices, largest_block) : std::vector<Matrix>();
      if (copies.empty()) split.push_back(block);
      auto next = block.begin();
      for (const Matrix& copy : copies) {
        found_.basis(all_, split.emplace_back(next, next + copy.cols())) = basis * copy;
        next += copy.cols();
      }
    }
    found_.blocks = std::move(split);
  }

  /// The S with B_k S - S C_k = -D_k for all k, by least squares, where B_k and C_k are the blocks
  /// in `rows` and in `columns`, and D_k couples them.
  [[nodiscard]] Matrix mixing(const std::vector<Index>& rows,
                              const std::vector<Index>& columns) const {
    // Copies of a block make the problem singular.
    constexpr double kDamping = 1e-14;
    const Index height = std::ssize(rows);
    const Index width = std::ssize(columns);
    Matrix normal = kDamping * Matrix::Identity(height * width, height * width);
    Vector target = Vector::Zero(height * width);
    for (std::size_t k = 0; k < family_->norms.size(); ++k) {
      const Matrix left = part(k, rows, rows);
      const Matrix right = part(k, columns, columns);
      Matrix sylvester = Matrix::Zero(normal.rows(), normal.cols());
      for (Index j = 0; j < width; ++j) {
        sylvester.block(j * height, j * height, height, height) += left;
        for (Index i = 0; i < width; ++i)
          sylvester.block(j * height, i * height, height, height).diagonal().array() -= right(i, j);
      }
      normal += sylvester.transpose().lazyProduct(sylvester);
      target -= sylvester.transpose().lazyProduct(part(k, rows, columns).reshaped());
    }
    return DenseLu<double>(normal).solve(target).reshaped(height, width);
  }

  /// Eigenvalues of two blocks that the combination brings close by chance have mixed their
  /// vectors.
  void refine() {
    constexpr double kWorthRefining = 20 * kEpsilon;
    // The cost goes with the cube of this product of two sizes.
    constexpr std::size_t kLargestMixing = 64;
    const Matrix sizes = couplings();
    Matrix step = Matrix::Zero(sizes.rows(), sizes.cols());
    for (const auto& columns : found_.blocks) {
      const Vector largest = sizes(all_, columns).rowwise().maxCoeff();
      for (const auto& rows : found_.blocks) {
        const auto is_large = [&](Index row) { return largest[row] > kWorthRefining; };
        if (&rows != &columns && rows.size() * columns.size() <= kLargestMixing &&
            std::ranges::any_of(rows, is_large))
          step(rows, columns) = mixing(rows, columns);
      }
    }
    if (step.allFinite()) found_.basis += Matrix(found_.basis * step);
  }

  const PencilFamily* family_;
  decltype(Eigen::seqN(Index{}, Index{})) all_;
  CommonBlocks found_;
};

}  // namespace

std::optional<CommonBlocks> find_common_blocks(const PencilFamily& family, Index largest_block) {
  return BlockFinder(family).find(largest_block);
}

}  // namespace rightmost::detail
