#pragma once

#include <span>
#include <vector>

#include "models/scalar.hpp"

namespace rightmost::detail {

/// The assembly tree of a multifrontal factorization, for the pattern of A + A^T in the order of
/// approximate minimum degree.
class FrontTree {
 public:
  struct Place {
    int row;
    int column;
    bool operator==(const Place&) const = default;
  };
  /// A dense block with consecutive unknowns to eliminate, and the later ones that they touch.
  struct Front {
    int first = 0;
    int pivots = 0;
    int border = 0;
    /// Its children are the last so many fronts that have no parent yet.
    int children = 0;
    Index border_start = 0;
    Index entries_start = 0;
    Index entries_end = 0;

    [[nodiscard]] int size() const { return pivots + border; }
  };
  /// Entry `index` of the matrix goes to this offset in its front, which is stored by columns.
  struct Assembly {
    Index index;
    Index offset;
  };

  FrontTree(int size, std::vector<Place> pattern);

  [[nodiscard]] const std::vector<Place>& pattern() const { return pattern_; }
  /// The new number of each unknown.
  [[nodiscard]] const std::vector<int>& places() const { return places_; }
  /// Children come before their parents.
  [[nodiscard]] const std::vector<Front>& fronts() const { return fronts_; }
  /// Its border, ascending, and where each of those stands in the parent.
  [[nodiscard]] const int* border(const Front& front) const {
    return borders_.data() + front.border_start;
  }
  [[nodiscard]] const int* in_parent(const Front& front) const {
    return in_parent_.data() + front.border_start;
  }
  [[nodiscard]] std::span<const Assembly> entries(const Front& front) const {
    return std::span(entries_).subspan(front.entries_start,
                                       front.entries_end - front.entries_start);
  }

 private:
  void group_columns(const std::vector<int>& parents, const std::vector<int>& counts);
  void find_borders();

  std::vector<Place> pattern_;
  std::vector<int> places_;
  std::vector<Front> fronts_;
  std::vector<int> borders_, in_parent_;
  std::vector<Assembly> entries_;
};

}  // namespace rightmost::detail
