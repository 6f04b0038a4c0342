#include "solvers/large/modal/modal_reduction.hpp"

#include <fmt/core.h>

#include "solvers/cancellation.hpp"
#include "solvers/cutoffs.hpp"
#include "solvers/large/modal/modal_form.hpp"
#include "solvers/threads.hpp"

namespace rightmost::detail {
namespace {

/// For the modes of all plants that are kept, at some hundred bytes each.
constexpr Index kMostKeptModes = 400'000;

BallMatrix outer_product(const Vector& input, const Vector& output) {
  BallMatrix product{static_cast<int>(input.size()), {}};
  for (int row = 0; row < product.size; ++row) {
    for (int column = 0; input[row] != 0 && column < product.size; ++column) {
      if (output[column] != 0)
        product.entries.push_back(
            {row, column, ball_product({input[row], 0}, {output[column], 0})});
    }
  }
  return product;
}

}  // namespace

ModalReduction::ModalReduction(Channels channels, const Coefficients& centre)
    : channels_(std::move(channels)),
      transposed_(channels_.outputs.cols() < channels_.inputs.cols()),
      gains_(channels_.gains),
      typical_gain_(Matrix::Zero(channels_.inputs.cols(), channels_.outputs.cols())) {
  for (const Ball shape : centre.shapes)
    typical_shapes_.push_back(shape.is_zero() ? 1 : shape.size());
  for (Channels::Gain& gain : gains_) {
    typical_gain_(gain.input, gain.output) += gain.value.mid * typical_shapes_[gain.shape];
    if (transposed_) std::swap(gain.input, gain.output);
  }
  int last_row = -1;
  for (const auto& entry : mass_of(channels_.plant, centre).entries)
    order_ += std::exchange(last_row, entry.row) != entry.row ? 1 : 0;
  symmetric_ = std::ranges::all_of(
      channels_.plant, [](const BallTerm& term) { return is_nearly_symmetric(term.matrix); });
}

std::unique_ptr<ReducedForm> ModalReduction::make_form() const {
  return std::make_unique<ModalForm>(*this);
}

std::string ModalReduction::describe() const {
  return fmt::format("a sum over {} modes in a loop of {} by {}", order_, channels_.inputs.cols(),
                     channels_.outputs.cols());
}

bool ModalReduction::needs_fixed(int shape) const {
  return std::ranges::find(channels_.plant, shape, &BallTerm::shape) != channels_.plant.end();
}

double ModalReduction::seconds_for_a_plant() const {
  const auto order = static_cast<double>(order_);
  const auto size = static_cast<double>(channels_.inputs.rows());
  return seconds_to_decompose(order_, symmetric_) + kSecondsForDenseEntry * order * (size - order);
}

double ModalReduction::remainder_growth(const Coefficients& coefficients, double real) const {
  double growth = 1;
  for (const auto& [sizes, shape, delay] : channels_.remainders) {
    growth = std::max(growth, coefficients.shapes[shape].size() / typical_shapes_[shape] *
                                  exponential_bound(coefficients.delays[delay], real) * kRoundUp);
  }
  return growth;
}

std::shared_ptr<const ModalReduction::Plant> ModalReduction::decompose(
    const Coefficients& coefficients, const Matrix& offset) const {
  const auto size = static_cast<int>(channels_.inputs.rows());
  OpenPlant open{{size, {}},
                 mass_of(channels_.plant, coefficients),
                 channels_.inputs,
                 channels_.outputs,
                 {size, {}}};
  for (const BallTerm& term : channels_.plant) {
    if (!term.derivative) open.state.add(coefficients.shapes[term.shape], term.matrix);
  }
  for (Index i = 0; i < offset.rows(); ++i) {
    for (Index j = 0; j < offset.cols(); ++j) {
      if (offset(i, j) != 0)
        open.state.add({offset(i, j), 0}, outer_product(open.inputs.col(i), open.outputs.col(j)));
    }
  }
  for (const auto& [sizes, shape, delay] : channels_.remainders) {
    for (const auto& [row, column, value] : sizes.entries)
      open.remainder.entries.push_back({row, column, {value * typical_shapes_[shape], 0}});
  }

  const auto modes = std::make_shared<std::optional<PlantModes>>();
  decompose_cancellably(size, [modes, own = std::move(open), rates = channels_.is_rate] {
    *modes = find_plant_modes(own, rates);
  });
  std::optional<PlantModes>& found = *modes;
  if (!found) return nullptr;
  if (transposed_) found->transpose();
  return std::make_shared<Plant>(
      Plant{ModalSum(std::move(*found)), transposed_ ? Matrix(offset.transpose()) : offset});
}

// The error of the loop gain at a point near the slow modes.
double ModalReduction::doubt_of(const Plant* plant) const {
  if (plant == nullptr) return kInfinity;
  const ModalSum& transfer = plant->transfer;
  const ComplexVector& poles = transfer.modes().poles;
  const Complex s = poles[transfer.upper_modes()[0]] + 0.1 * transfer.slow_rate();
  const Matrix errors = transfer.errors((s - poles.array()).abs().inverse(), 1).transfer;
  const Matrix gain = transposed_ ? typical_gain_ : Matrix(typical_gain_.transpose());
  return errors.allFinite() ? errors.cwiseProduct(gain.cwiseAbs()).sum() : kInfinity;
}

bool ModalReduction::serves(const Coefficients& coefficients) const {
  // Relative to a pole and the slow rate, and to the loop gain.
  constexpr double kLargestDoubt = 1e-4;
  const auto plant = plant_at(coefficients);
  if (!(doubt_of(plant.get()) < kLargestDoubt)) return false;
  const PlantModes& modes = plant->transfer.modes();
  const Index lead = plant->transfer.upper_modes()[0];
  return modes.left[lead] * modes.right[lead] <
         kLargestDoubt * (modulus(modes.poles[lead]) + plant->transfer.slow_rate());
}

std::shared_ptr<const ModalReduction::Plant> ModalReduction::plant_at(
    const Coefficients& coefficients) const {
  // With more doubt than this, a root is no longer enclosed to six digits.
  constexpr double kHarmlessDoubt = 3e-7;
  // No model is likely to have a defective pole at just this share of its gain.
  constexpr double kShareFedBack = 0.618;
  std::vector<double> key;
  for (const BallTerm& term : channels_.plant) {
    const Ball shape = coefficients.shapes[term.shape];
    if (!is_one_value(shape, typical_shapes_[term.shape])) return nullptr;
    key.insert(key.end(), {shape.mid, shape.radius});
  }
  std::shared_ptr<Slot> slot;
  {
    const std::scoped_lock lock(mutex_);
    if (std::ssize(plants_) * order_ > kMostKeptModes) plants_.clear();
    std::shared_ptr<Slot>& kept = plants_[key];
    if (!kept) kept = std::make_shared<Slot>();
    slot = kept;
  }
  std::unique_lock lock(slot->busy, std::defer_lock);
  while (!lock.try_lock() && !lock.try_lock_for(kBetweenIdlePolls)) poll_cancellation();
  if (slot->done) return slot->plant;

  Matrix offset = Matrix::Zero(typical_gain_.rows(), typical_gain_.cols());
  auto plant = decompose(coefficients, offset);
  for (Index j = 0; j < offset.cols(); ++j) {
    if (!channels_.is_rate[j]) offset.col(j) = kShareFedBack * typical_gain_.col(j);
  }
  if (doubt_of(plant.get()) > kHarmlessDoubt && !offset.isZero(0)) {
    auto other = decompose(coefficients, offset);
    if (doubt_of(other.get()) < doubt_of(plant.get())) plant = std::move(other);
  }
  slot->done = true;
  return slot->plant = std::move(plant);
}

}  // namespace rightmost::detail
