// The modal form near a root: docs/verification.md, (L5).

#include <algorithm>

#include "solvers/forms/moduli.hpp"
#include "solvers/large/modal/modal_form.hpp"

namespace rightmost::detail {
namespace {

/// Poles this close to s, relative to it and the scale, are kept as unknowns.
constexpr double kNearPole = 1e-6;
/// So are those within this many times their own error.
constexpr double kErrorsApart = 1e3;
/// More would cost as much as the dense matrix.
constexpr std::size_t kMostNearPoles = 64;

}  // namespace

void ModalForm::border(Complex s) {
  const PlantModes& plant = modes();
  const Index nearest = move_to(s);
  const double reach = kNearPole * (modulus(s) + scale_);
  near_.assign(1, nearest);
  const double within = distances_[nearest] <= 1e3 * reach ? distances_[nearest] + reach : -1;
  for (Index k = 0; k < distances_.size() && near_.size() < kMostNearPoles; ++k) {
    const double doubt = kErrorsApart * plant.left[k] * plant.right[k];
    if (k != nearest && (distances_[k] <= within || distances_[k] <= std::min(doubt, 1e3 * reach)))
      near_.push_back(k);
  }
  weights_(near_).setZero();
  distances_(near_).setConstant(kInfinity);
  evaluate(s);

  const Index kept = std::ssize(near_);
  const Index loops = plant.inputs.cols();
  local_.value.setZero(kept + loops, kept + loops);
  local_.slope.setZero(kept + loops, kept + loops);
  for (Index i = 0; i < kept; ++i) {
    const auto output = plant.outputs.row(near_[i]).transpose();
    local_.value(i, i) = s - plant.poles[near_[i]];
    local_.slope(i, i) = 1;
    local_.value.row(i).tail(loops) = -plant.inputs.row(near_[i]);
    local_.value.col(i).tail(loops) = -gain_value_.lazyProduct(output);
    local_.slope.col(i).tail(loops) = -gain_slope_.lazyProduct(output);
  }
  local_.value.bottomRightCorner(loops, loops) =
      ComplexMatrix::Identity(loops, loops) - gain_value_.lazyProduct(transfer_value_);
  local_.slope.bottomRightCorner(loops, loops) =
      -gain_slope_.lazyProduct(transfer_value_) - gain_value_.lazyProduct(transfer_slope_);
  lu_.matrix() = local_.value;
  lu_.factor();
  lu_.invert();
}

Probe ModalForm::probe_from_inverse(Complex s) {
  const Index kept = std::ssize(near_);
  const Index loops = modes().inputs.cols();
  const double radius = modulus(s) + 1e-10 * scale_;
  const ComplexMatrix& inverse = lu_.matrix();
  const Complex slope = inverse.transpose().cwiseProduct(local_.slope).sum();
  Matrix sizes = moduli(local_.value) + radius * moduli(local_.slope);
  bounds_ = distances_.inverse();
  sizes.bottomRightCorner(loops, loops) +=
      gain_.bounds(s.real(), 0)
          .size.lazyProduct(transfer().sum_of_moduli(bounds_) + modes().direct.cwiseAbs());
  sizes.diagonal().tail(sizes.rows() - kept).array() += 1;
  const double sensitivity = moduli(inverse).transpose().cwiseProduct(sizes).sum();
  return {divide(1, slope), 1 / sensitivity, kRoundingLevel * sensitivity / modulus(slope)};
}

Probe ModalForm::probe(Complex s) {
  border(s);
  return probe_from_inverse(s);
}

RootBatch* ModalForm::batch(const WrittenModel& model) {
  if (!batch_ || batch_->plant() != plant_.get())
    batch_.emplace(model, reduction_->gains(), plant_);
  return &*batch_;
}

// To first order in the gain, a pole moves by b^T K c.
std::vector<Complex> ModalForm::likely_roots(double line, Index most) {
  // A pole further left than this many over the delay sees a gain that is anything but small.
  constexpr double kFurthestLeft = 3;
  const PlantModes& plant = modes();
  const std::vector<Index>& order = transfer().upper_modes();
  const double leftmost =
      std::min(plant.poles[order[0]].real(), 0.0) - kFurthestLeft / longest_delay();
  std::vector<Complex> roots;
  for (const Index k : order) {
    const Complex pole = plant.poles[k];
    if (pole.real() < std::min(leftmost, std::isfinite(line) ? line : leftmost)) break;
    gain_.evaluate(pole, gain_value_, gain_slope_);
    Complex move = 0;
    for (Index i = 0; i < gain_value_.rows(); ++i)
      move += plant.inputs(k, i) * gain_value_.row(i).cwiseProduct(plant.outputs.row(k)).sum();
    const double longest = std::min(scale_ + 0.1 * modulus(pole), 1 / longest_delay());
    if (modulus(move) > longest) move *= longest / modulus(move);
    if (is_finite(move) && (pole + move).real() > line) roots.push_back(pole + move);
  }
  const auto kept = roots.begin() + std::min(most, std::ssize(roots));
  std::ranges::partial_sort(roots, kept, std::greater<>(), [](Complex z) { return z.real(); });
  roots.erase(kept, roots.end());
  return roots;
}

// Close to a root the inverse has rank one, and is inversely proportional to the distance.
double ModalForm::movement(Complex root) {
  const double distance = 1e-5 * scale_;
  const Complex s = root + distance;
  border(s);
  const Index loops = modes().inputs.cols();
  ComplexMatrix outputs(transfer_value_.rows(), local_.value.cols());
  outputs << modes().outputs(near_, Eigen::seqN(0, outputs.rows())).transpose(), transfer_value_;
  const Matrix response = outputs.lazyProduct(lu_.matrix().rightCols(loops)).cwiseAbs();
  return distance *
         gain_.bounds(s.real(), modulus(s)).spread.cwiseProduct(response.transpose()).sum();
}

DiscBounds ModalForm::disc_bounds(Complex s, double radius) const {
  const PlantModes& plant = modes();
  const Index kept = std::ssize(near_);
  const Index loops = plant.inputs.cols();
  const Matrix zero = Matrix::Zero(kept + loops, kept + loops);
  DiscBounds result{zero, {}, zero, zero};
  const double real = s.real() - radius * kRoundUp - kEpsilon * std::abs(s.real());
  const Eigen::ArrayXd weights = (distances_ / kRoundUp - radius).max(0).inverse();
  const auto errors = transfer().errors(weights, reduction_->remainder_growth(coefficients_, real));
  const LoopGain::Bounds gain = gain_.bounds(real, modulus(s) + radius);
  const Matrix size = transfer().sum_of_moduli(weights) + plant.direct.cwiseAbs();
  const Matrix slope = transfer().sum_of_moduli(weights.square());
  const Matrix curvature = 2 * transfer().sum_of_moduli(weights.cube());

  for (Index i = 0; i < kept; ++i) {
    const Index k = near_[i];
    const Vector output = plant.outputs.row(k).cwiseAbs().transpose();
    const Vector output_error =
        plant.output_errors.row(k).transpose() + plant.right[k] * errors.to_outputs;
    result.value_error.col(i).head(kept) = errors.among_modes * plant.right[k] * plant.left(near_);
    result.value_error.row(i).tail(loops) =
        plant.input_errors.row(k) + plant.left[k] * errors.from_inputs.transpose();
    result.value_error.col(i).tail(loops) =
        gain.size.lazyProduct(output_error) + gain.spread.lazyProduct(output);
    result.slope(i, i) = 1;
    result.slope.col(i).tail(loops) = gain.slope.lazyProduct(output);
    result.curvature.col(i).tail(loops) = gain.curvature.lazyProduct(output);
  }
  result.value_error.bottomRightCorner(loops, loops) =
      gain.size.lazyProduct(errors.transfer) + gain.spread.lazyProduct(size);
  result.slope.bottomRightCorner(loops, loops) =
      gain.slope.lazyProduct(size) + gain.size.lazyProduct(slope);
  result.curvature.bottomRightCorner(loops, loops) = gain.curvature.lazyProduct(size) +
                                                     2 * gain.slope.lazyProduct(slope) +
                                                     gain.size.lazyProduct(curvature);
  result.value_error += 3 * product_error(kept + loops) * moduli(local_.value);
  result.slope_error = (3 * product_error(plant.poles.size() + plant.direct.size()) +
                        4 * kEpsilon * modulus(s) * longest_delay()) *
                       result.slope;
  return result;
}

std::optional<Disc> ModalForm::enclose(Complex s, int multiplicity) {
  const double residual = probe(s).residual;
  local_.bounds = [this, s](double radius) { return disc_bounds(s, radius); };
  // Modes that the errors of the plant do not tell apart are enclosed together.
  for (int count = multiplicity; count <= std::max<Index>(std::ssize(near_), multiplicity);
       ++count) {
    if (const auto radius = enclosing_radius(local_, count, lu_.matrix()))
      return Disc{s, *radius, count, std::isfinite(residual) ? residual : 0};
  }
  return std::nullopt;
}

}  // namespace rightmost::detail
