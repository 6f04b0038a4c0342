#include "solvers/linear/supernodal/front_tree.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <numeric>
#include <utility>

#include "solvers/cancellation.hpp"

namespace rightmost::detail {
namespace {

/// The numbers from 0 to `count`, sorted by a key below `keys`.
struct Buckets {
  template <class Key>
  Buckets(Index count, Index keys, const Key& key) : starts(keys + 2, 0), members(count) {
    for (Index i = 0; i < count; ++i) ++starts[key(i) + 2];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (Index i = 0; i < count; ++i) members[starts[key(i) + 1]++] = i;
  }
  [[nodiscard]] std::span<const Index> with(Index key) const {
    return std::span(members).subspan(starts[key], starts[key + 1] - starts[key]);
  }

  std::vector<Index> starts, members;
};

std::vector<int> minimum_degree_order(int size, const std::vector<FrontTree::Place>& pattern) {
  std::vector<Eigen::Triplet<float>> triplets;
  triplets.reserve(pattern.size() + size);
  // The ordering would take an unknown without a diagonal entry for a full row.
  for (int i = 0; i < size; ++i) triplets.emplace_back(i, i, 1);
  for (const auto& [row, column] : pattern) triplets.emplace_back(row, column, 1);
  Eigen::SparseMatrix<float> matrix(size, size);
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  Eigen::PermutationMatrix<Eigen::Dynamic> order;
  Eigen::AMDOrdering<int>()(matrix, order);
  poll_cancellation();
  std::vector<int> places(size);
  for (int i = 0; i < size; ++i) places[order.indices()[i]] = i;
  return places;
}

/// The parent of each column, or `size` for a root, and its entries below the diagonal of L.
struct EliminationTree {
  // A row of L has the paths in the tree from the entries of that row of the matrix.
  EliminationTree(const std::vector<FrontTree::Place>& pattern, const std::vector<int>& places)
      : parents(places.size(), static_cast<int>(places.size())), counts(places.size(), 0) {
    const auto size = static_cast<int>(places.size());
    const auto ends = [&](Index i) {
      return std::minmax(places[pattern[i].row], places[pattern[i].column]);
    };
    const Buckets by_row(std::ssize(pattern), size, [&](Index i) { return ends(i).second; });
    std::vector<int> visited(size, -1);
    for (int row = 0; row < size; ++row) {
      poll_cancellation();
      visited[row] = row;
      for (const Index entry : by_row.with(row)) {
        for (int column = ends(entry).first; visited[column] != row; column = parents[column]) {
          if (parents[column] == size) parents[column] = row;
          visited[column] = row;
          ++counts[column];
        }
      }
    }
  }

  /// Renumbers the columns so that each subtree is consecutive, and returns their new numbers.
  std::vector<int> postorder() {
    const auto size = static_cast<int>(parents.size());
    std::vector<int> subtree(size + 1, 1);
    for (int j = 0; j < size; ++j) subtree[parents[j]] += subtree[j];
    // Each child takes the last numbers that are free below its parent.
    std::vector<int> numbers(size + 1, size);
    std::vector<int> free_end = numbers;
    std::vector<int> new_parents(size);
    std::vector<int> new_counts(size);
    for (int j = size - 1; j >= 0; --j) {
      free_end[j] = numbers[j] = free_end[parents[j]] - 1;
      free_end[parents[j]] -= subtree[j];
      new_parents[numbers[j]] = numbers[parents[j]];
      new_counts[numbers[j]] = counts[j];
    }
    parents = std::move(new_parents);
    counts = std::move(new_counts);
    return numbers;
  }

  std::vector<int> parents, counts;
};

}  // namespace

FrontTree::FrontTree(int size, std::vector<Place> pattern)
    : pattern_(std::move(pattern)), places_(minimum_degree_order(size, pattern_)) {
  EliminationTree tree(pattern_, places_);
  const std::vector<int> numbers = tree.postorder();
  for (int& place : places_) place = numbers[place];
  group_columns(tree.parents, tree.counts);
  find_borders();
}

void FrontTree::group_columns(const std::vector<int>& parents, const std::vector<int>& counts) {
  // The pivots of a front are eliminated one by one, and only its border gets a matrix product.
  constexpr int kMostPivots = 48;
  // A front of its own costs as much as this many stored zeros.
  constexpr Index kZerosForAFront = 60;
  for (int j = 0; j < std::ssize(parents); ++j) {
    const bool joins =
        j > 0 && parents[j - 1] == j && fronts_.back().pivots < kMostPivots &&
        Index{fronts_.back().pivots} * (counts[j] + 1 - counts[j - 1]) <= kZerosForAFront;
    if (!joins) fronts_.push_back({.first = j});
    ++fronts_.back().pivots;
    fronts_.back().border = counts[j];
  }
}

void FrontTree::find_borders() {
  const Buckets by_first(std::ssize(pattern_), std::ssize(places_), [&](Index i) {
    return std::min(places_[pattern_[i].row], places_[pattern_[i].column]);
  });
  std::vector<int> position(places_.size());
  std::vector<int> seen_in(places_.size(), -1);
  std::vector<const Front*> waiting;
  entries_.reserve(pattern_.size());
  for (Front& front : fronts_) {
    const int end = front.first + front.pivots;
    front.border_start = std::ssize(borders_);
    front.entries_start = by_first.starts[front.first];
    front.entries_end = by_first.starts[end];
    const auto own = std::span(by_first.members)
                         .subspan(front.entries_start, front.entries_end - front.entries_start);
    const auto touch = [&](int unknown) {
      if (unknown >= end && std::exchange(seen_in[unknown], front.first) != front.first)
        borders_.push_back(unknown);
    };
    for (const Index i : own)
      touch(std::max(places_[pattern_[i].row], places_[pattern_[i].column]));
    auto child = waiting.end();
    for (; child != waiting.begin() && border(*child[-1])[0] < end; --child) {
      for (int i = 0; i < child[-1]->border; ++i) touch(border(*child[-1])[i]);
    }
    std::sort(borders_.begin() + front.border_start, borders_.end());

    for (int i = 0; i < front.pivots; ++i) position[front.first + i] = i;
    for (int i = 0; i < front.border; ++i) position[border(front)[i]] = front.pivots + i;
    for (const Index i : own) {
      entries_.push_back({i, position[places_[pattern_[i].row]] +
                                 Index{front.size()} * position[places_[pattern_[i].column]]});
    }
    in_parent_.resize(borders_.size());
    for (; child != waiting.end(); waiting.pop_back(), ++front.children) {
      const Front& last = *waiting.back();
      for (int i = 0; i < last.border; ++i)
        in_parent_[last.border_start + i] = position[border(last)[i]];
    }
    if (front.border > 0) waiting.push_back(&front);
  }
}

}  // namespace rightmost::detail
