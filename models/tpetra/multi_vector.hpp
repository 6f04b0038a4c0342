#pragma once

#include <cstdint>
#include <memory>

#include "models/communicator.hpp"
#include "models/dense.hpp"

namespace rightmost::detail {

/// How the rows of long vectors are spread over ranks: evenly by state, where each state has the
/// same number of consecutive rows.
class Layout {
 public:
  struct Maps;

  Layout() = default;
  Layout(const Communicator& communicator, Index states);

  [[nodiscard]] Layout with_rows_per_state(Index rows) const;
  [[nodiscard]] const Communicator& communicator() const { return communicator_; }
  [[nodiscard]] Index rows_per_state() const { return rows_per_state_; }
  [[nodiscard]] Index rows() const { return states_ * rows_per_state_; }
  [[nodiscard]] RowRange own_rows() const;
  [[nodiscard]] Maps& maps() const { return *maps_; }

 private:
  Communicator communicator_;
  Index states_ = 0;
  Index rows_per_state_ = 1;
  std::shared_ptr<Maps> maps_;
};

/// A block of long real vectors: a handle on a Tpetra::MultiVector that keeps Trilinos out of the
/// files that use it. Copies of the handle share the data, as Kokkos views do. One thread at a
/// time may make, use or destroy layouts, vectors and operators.
class MultiVector {
 public:
  struct Storage;

  MultiVector() = default;
  /// Filled with zeros.
  MultiVector(Layout layout, Index columns);
  MultiVector(Layout layout, std::shared_ptr<Storage> storage);
  /// For a block that is about to be overwritten.
  static MultiVector unfilled(const Layout& layout, Index columns);
  /// Entries in [-1, 1) that depend only on the seed and their place.
  static MultiVector random(const Layout& layout, Index columns, std::uint64_t seed);
  /// From all rows, which every rank must have.
  static MultiVector from_host(const Layout& layout, const Matrix& values);

  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] Index columns() const { return columns_; }
  [[nodiscard]] MultiVector view(Index first_column, Index count) const;
  [[nodiscard]] MultiVector clone() const;
  /// A new block with the columns of `other` after these.
  [[nodiscard]] MultiVector joined(const MultiVector& other) const;
  /// All rows, on every rank.
  [[nodiscard]] Matrix to_host() const;

  /// this = alpha x + beta this.
  void update(double alpha, const MultiVector& x, double beta);
  /// this += alpha basis coordinates.
  void add_product(double alpha, const MultiVector& basis, const Matrix& coordinates);
  [[nodiscard]] MultiVector times(const Matrix& coordinates) const;
  /// this^T other.
  [[nodiscard]] Matrix inner(const MultiVector& other) const;
  [[nodiscard]] Vector norms() const;
  /// S times this, for a fixed random S of 256 rows that keeps the norm of any one vector to about
  /// 5%. For vectors no longer than that, S is the identity.
  [[nodiscard]] Matrix sketch() const;

  [[nodiscard]] Storage& storage() const { return *storage_; }

 private:
  Layout layout_;
  std::shared_ptr<Storage> storage_;
  Index columns_ = 0;
};

}  // namespace rightmost::detail
