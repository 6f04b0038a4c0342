#pragma once

#include <map>
#include <mutex>

#include "solvers/large/modal/channels.hpp"
#include "solvers/large/modal/modal_sum.hpp"
#include "solvers/large/reduction.hpp"

namespace rightmost::detail {

/// A plant of any structure in a loop with few inputs or outputs. One dense decomposition serves
/// all points that have the same plant.
class ModalReduction final : public Reduction {
 public:
  /// The plant for one value of its shapes, with no more inputs than outputs.
  struct Plant {
    ModalSum transfer;
    /// A feedback that was moved into the plant, to split its defective poles.
    Matrix offset;
  };

  /// `centre` is for a typical point.
  ModalReduction(Channels channels, const Coefficients& centre);

  [[nodiscard]] std::unique_ptr<ReducedForm> make_form() const override;
  [[nodiscard]] std::string describe() const override;
  [[nodiscard]] Role role() const override { return Role::proposes; }
  [[nodiscard]] bool needs_fixed(int shape) const override;

  [[nodiscard]] Index order() const { return order_; }
  [[nodiscard]] bool has_loop() const { return !gains_.empty(); }
  /// About what a decomposition takes on one core.
  [[nodiscard]] double seconds_for_a_plant() const;
  /// Null if the plant is not the same all over the cell, or has no basis of modes.
  [[nodiscard]] std::shared_ptr<const Plant> plant_at(const Coefficients& coefficients) const;
  /// Whether there is a plant, with modes that are accurate enough for tight bounds.
  [[nodiscard]] bool serves(const Coefficients& coefficients) const;
  /// In the orientation of the plants.
  [[nodiscard]] const std::vector<Channels::Gain>& gains() const { return gains_; }
  /// By how much the remainders exceed what the plants allow for, on or right of a line; at
  /// least 1.
  [[nodiscard]] double remainder_growth(const Coefficients& coefficients, double real) const;

 private:
  struct Slot {
    std::timed_mutex busy;
    bool done = false;
    std::shared_ptr<const Plant> plant;
  };

  [[nodiscard]] std::shared_ptr<const Plant> decompose(const Coefficients& coefficients,
                                                       const Matrix& offset) const;
  [[nodiscard]] double doubt_of(const Plant* plant) const;

  Channels channels_;
  bool transposed_;
  std::vector<Channels::Gain> gains_;
  /// A size of each shape, and of the entries of K.
  std::vector<double> typical_shapes_;
  Matrix typical_gain_;
  Index order_ = 0;
  bool symmetric_ = true;
  mutable std::mutex mutex_;
  mutable std::map<std::vector<double>, std::shared_ptr<Slot>> plants_;
};

}  // namespace rightmost::detail
