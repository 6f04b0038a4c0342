#pragma once

#include <memory>
#include <vector>

#include "solvers/forms/root_batch.hpp"
#include "solvers/large/modal/modal_reduction.hpp"

namespace rightmost::detail {

/// For a plant in a loop, at points that share the plant. It leaves the discs to ModalForm.
class ModalBatch final : public RootBatch {
 public:
  ModalBatch(const WrittenModel& model, std::span<const Channels::Gain> gains,
             std::shared_ptr<const ModalReduction::Plant> plant);

  [[nodiscard]] const ModalReduction::Plant* plant() const { return plant_.get(); }

 private:
  void iterate(Index points, std::span<const Complex> starts, int lanes) override;

  std::shared_ptr<const ModalReduction::Plant> plant_;
  std::vector<ModalKernel::Gain> gains_;
  std::vector<Complex> nearest_poles_;
  PointTable scratch_;
};

}  // namespace rightmost::detail
