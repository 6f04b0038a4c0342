#include "solvers/pra/growing_block.hpp"

namespace rightmost::detail {

void GrowingBlock::append(const MultiVector& block) {
  const Index needed = size_ + block.columns();
  if (needed > storage_.columns()) {
    // Room that is not filled takes no memory on a host. Short vectors get a whole space at once.
    constexpr Index kSpareNumbers = 3'000'000;
    constexpr Index kFewIterations = 24;
    constexpr Index kWholeSpace = 150;
    const Index rows = std::max<Index>(storage_.layout().rows(), 1);
    const Index room =
        std::max(needed, std::clamp<Index>(kSpareNumbers / rows, kFewIterations, kWholeSpace));
    const MultiVector larger = MultiVector::unfilled(storage_.layout(), needed + room);
    larger.view(0, size_).update(1, vectors(), 0);
    storage_ = larger;
  }
  storage_.view(size_, block.columns()).update(1, block, 0);
  size_ = needed;
}

void GrowingBlock::rotate(const Matrix& combinations) {
  const MultiVector kept = vectors().times(combinations);
  size_ = 0;
  append(kept);
}

}  // namespace rightmost::detail
