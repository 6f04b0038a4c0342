#include "solvers/large/modal/plant_modes.hpp"

#include <numeric>

#include "solvers/forms/moduli.hpp"
#include "solvers/linear/preconditioners.hpp"

// The work is done in a real basis, in which a complex pair has two columns: the real and the
// imaginary part of the first vector. X has the modes and then the answers of the algebraic states
// to the inputs. Y has the left modes, and then the same for the outputs.

namespace rightmost::detail {
namespace {

/// Calls `action` with the first index of each complex pair.
void for_each_pair(const ComplexVector& poles, const auto& action) {
  for (Index j = 0; j + 1 < poles.size(); ++j) {
    if (poles[j].imag() > 0) action(j++);
  }
}

/// Replaces the rows (p, q) of each pair by `factor` (p + `turn` q, p - `turn` q).
ComplexMatrix combine_pairs(ComplexMatrix rows, const ComplexVector& poles, Complex turn,
                            double factor) {
  for (Index column = 0; column < rows.cols(); ++column) {
    for_each_pair(poles, [&](Index j) {
      const Complex turned = times(turn, rows(j + 1, column));
      rows(j + 1, column) = factor * (rows(j, column) - turned);
      rows(j, column) = factor * (rows(j, column) + turned);
    });
  }
  return rows;
}

/// From real to complex modes, for rows that belong to left modes and to right ones.
ComplexMatrix on_left_modes(const ComplexMatrix& rows, const ComplexVector& poles) {
  return combine_pairs(rows, poles, {0, -1}, 0.5);
}
ComplexMatrix on_right_modes(const ComplexMatrix& rows, const ComplexVector& poles) {
  return combine_pairs(rows, poles, {0, 1}, 1);
}

/// The same for bounds.
Matrix add_pairs(Matrix rows, const ComplexVector& poles, double factor) {
  for (Index column = 0; column < rows.cols(); ++column) {
    for_each_pair(poles, [&](Index j) {
      rows(j, column) = rows(j + 1, column) = factor * (rows(j, column) + rows(j + 1, column));
    });
  }
  return rows;
}

/// Vectors with `errors` <= left right^T, as sharp as can be for the rightmost modes.
void majorize(const Matrix& errors, PlantModes& modes) {
  const Index n = errors.rows();
  std::vector<Index> order(n);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater<>(), [&](Index i) { return modes.poles[i].real(); });
  modes.left = modes.right = Vector::Constant(n, kInfinity);
  for (const Index k : order) {
    const double own = errors(k, k) + 1e-3 * kEpsilon * modulus(modes.poles[k]) + 1e-100;
    double left = (errors.row(k).transpose().array() / modes.right.array()).maxCoeff();
    double right = (errors.col(k).array() / modes.left.array()).maxCoeff();
    if (left * right < own) {
      // The smaller factor grows first, since the other is forced by the modes further right.
      double& smaller = left < right ? left : right;
      double& larger = left < right ? right : left;
      larger = std::max(larger, std::sqrt(own));
      smaller = own / larger;
    }
    modes.left[k] = left * kRoundUp;
    modes.right[k] = right * kRoundUp;
  }
}

/// At least (I - `defect`)^-1 times `sizes`, which proves that `defect` is a contraction.
std::optional<Matrix> inflated(const Matrix& defect, Matrix sizes) {
  constexpr int kRounds = 8;
  constexpr double kHeadroom = 1.05;
  sizes.array() += 1e-200;
  Matrix trial = sizes;
  for (int round = 0; round < kRounds; ++round) {
    const Matrix image = (sizes + defect * trial) * kRoundUp;
    if ((image.array() < trial.array()).all()) return trial;
    trial = kHeadroom * image;
  }
  return std::nullopt;
}

class Decomposition {
 public:
  explicit Decomposition(const OpenPlant& plant)
      : plant_(&plant),
        algebraic_(plant),
        order_(plant.order),
        size_(plant.state.size),
        inputs_(plant.inputs.cols()),
        outputs_(plant.outputs.cols()) {}

  bool find_modes() {
    x_ = Matrix::Identity(size_, order_);
    algebraic_.complete(x_, Matrix(size_, 0), false);
    const Matrix mass = plant_->mass.times(x_).topRows(order_);
    Eigensystem modes = eigenbasis(plant_->state.times(x_).topRows(order_), mass);
    if (modes.values.size() == 0) return false;
    poles_ = std::move(modes.values);
    x_ = Matrix::Zero(size_, order_ + inputs_);
    x_.topLeftCorner(order_, order_) = modes.vectors;
    complete();
    return y_.allFinite();
  }

  /// One Newton step on all modes that are well apart. LAPACK is accurate only against the fastest
  /// mode, and the slow ones decide.
  void refine() {
    // A larger correction is not of first order.
    constexpr double kLargestCorrection = 1e-3;
    const ComplexMatrix by_rows = on_left_modes(
        (y_.leftCols(order_).transpose() * residuals().mid.leftCols(order_)).cast<Complex>(),
        poles_);
    const ComplexMatrix coupling = on_right_modes(by_rows.transpose(), poles_).transpose();
    ComplexMatrix step = ComplexMatrix::Zero(order_, order_);
    for (Index j = 0; j < order_; ++j) {
      for (Index i = 0; i < order_; ++i) {
        const Complex gap = poles_[j] - poles_[i];
        const double limit = kLargestCorrection * kLargestCorrection * std::norm(gap);
        if (std::norm(coupling(i, j)) < limit && std::norm(coupling(j, i)) < limit)
          step(i, j) = divide(coupling(i, j), gap);
      }
    }
    ComplexMatrix vectors =
        on_right_modes(x_.topLeftCorner(order_, order_).transpose().cast<Complex>(), poles_);
    for (Index j = 0; j < order_; ++j) {
      const bool is_pair = poles_[j].imag() > 0;
      const Complex moved = poles_[j] + coupling(j, j);
      if (!is_pair) {
        poles_[j] = moved.real();
        continue;
      }
      if (moved.imag() > 0) poles_.segment(j, 2) << moved, std::conj(moved);
      step.col(j + 1) = Complex(0, -1) * step.col(j);
      ++j;
    }
    // The real part of the complex modes times the step is the step of the real basis.
    x_.topLeftCorner(order_, order_) += Matrix(vectors.real().transpose()) * Matrix(step.real()) -
                                        Matrix(vectors.imag().transpose()) * Matrix(step.imag());
    complete();
  }

  [[nodiscard]] std::optional<PlantModes> enclose() const {
    const double level = product_error(size_);
    const Enclosure residual = residuals();
    const Matrix drive = residual.mid.topRightCorner(order_, inputs_);
    Matrix sizes = residual.bound();
    sizes.topRightCorner(order_, inputs_) =
        residual.radius.topRightCorner(order_, inputs_) + level * drive.cwiseAbs();
    sizes += plant_->remainder.times(x_.cwiseAbs());
    Matrix errors = Matrix(y_.cwiseAbs().transpose()) * sizes;
    if (size_ > order_) errors += elimination_errors(sizes);
    errors.bottomRows(outputs_) += level * plant_->outputs.cwiseAbs().transpose() * x_.cwiseAbs();
    errors *= kRoundUp;
    if (!errors.allFinite()) return std::nullopt;

    const Matrix left = y_.topLeftCorner(order_, order_).transpose();
    const Enclosure basis = enclosed_product(plant_->mass, x_.leftCols(order_));
    Matrix defect = left * basis.mid.topRows(order_);
    defect.diagonal().array() -= 1;
    defect = defect.cwiseAbs() +
             Matrix(left.cwiseAbs()) *
                 Matrix((basis.radius + level * basis.mid.cwiseAbs()).topRows(order_));
    const Matrix inputs = left * drive;
    const Matrix outputs = x_.transpose() * plant_->outputs;

    PlantModes modes{.poles = poles_,
                     .inputs = on_left_modes(inputs.cast<Complex>(), poles_),
                     .outputs = on_right_modes(outputs.topRows(order_).cast<Complex>(), poles_),
                     .input_errors = {},
                     .output_errors = add_pairs(
                         errors.bottomLeftCorner(outputs_, order_).transpose(), poles_, 1),
                     .direct = outputs.bottomRows(inputs_).transpose(),
                     .direct_errors = errors.bottomRightCorner(outputs_, inputs_),
                     .left = {},
                     .right = {}};

    const Matrix by_rows = add_pairs(errors.topLeftCorner(order_, order_), poles_, 0.5);
    majorize(add_pairs(by_rows.transpose(), poles_, 1).transpose(), modes);
    Matrix loose(order_, 1 + inputs_);
    loose << modes.left,
        add_pairs(errors.topRightCorner(order_, inputs_) + defect * inputs.cwiseAbs(), poles_, 0.5);
    const Matrix pair_defect =
        add_pairs(add_pairs(defect, poles_, 0.5).transpose(), poles_, 1).transpose();
    const std::optional<Matrix> widened = inflated(pair_defect, loose);
    if (!widened || !modes.right.allFinite()) return std::nullopt;
    modes.left = widened->col(0);
    modes.input_errors = widened->rightCols(inputs_);
    return modes;
  }

 private:
  /// From the differential rows of X, makes the rest of it and Y.
  void complete() {
    algebraic_.complete(x_, plant_->inputs, false);
    y_ = Matrix::Zero(size_, order_ + outputs_);
    y_.topLeftCorner(order_, order_) =
        left_inverse(plant_->mass.times(x_.leftCols(order_)).topRows(order_)).transpose();
    algebraic_.complete(y_, plant_->outputs, true);
  }

  /// A X - E X P for the modes, and A X + U for the inputs.
  [[nodiscard]] Enclosure residuals() const {
    Enclosure result(size_, x_.cols());
    LongSum sum(size_);
    for (Index j = 0; j < x_.cols(); ++j) {
      sum.add(plant_->state, x_.col(j));
      if (j >= order_) {
        sum.add(plant_->inputs.col(j - order_));
      } else {
        const double imag = poles_[j].imag();
        sum.add(plant_->mass, x_.col(j), -poles_[j].real());
        if (imag != 0) sum.add(plant_->mass, x_.col(imag > 0 ? j + 1 : j - 1), imag);
      }
      sum.move_to(result, j);
    }
    return result;
  }

  /// What the errors in the algebraic rows of Y add: a product of two residuals.
  [[nodiscard]] Matrix elimination_errors(const Matrix& right_residuals) const {
    const BallMatrix transposed = plant_->state.transposed();
    const Index algebraic = size_ - order_;
    Enclosure residual(size_, 1);
    LongSum sum(size_);
    Vector norms(y_.cols());
    for (Index i = 0; i < y_.cols(); ++i) {
      sum.add(transposed, y_.col(i));
      if (i >= order_) sum.add(plant_->outputs.col(i - order_));
      sum.move_to(residual, 0);
      norms[i] = residual.bound().bottomRows(algebraic).norm();
    }
    return algebraic_.inverse_norm() * norms *
           right_residuals.bottomRows(algebraic).colwise().norm();
  }

  const OpenPlant* plant_;
  AlgebraicStates algebraic_;
  Index order_, size_, inputs_, outputs_;
  ComplexVector poles_;
  Matrix x_, y_;
};

/// s c^T (s - P - F)^-1 B is c^T B + c^T (P + F) (s - P - F)^-1 B.
void differentiate_output(Index j, PlantModes& modes) {
  const double level = product_error(modes.poles.size());
  const Vector sizes = modes.outputs.col(j).cwiseAbs();
  const Vector errors = modes.output_errors.col(j) + level * sizes;
  modes.direct.row(j) = (modes.outputs.col(j).transpose().lazyProduct(modes.inputs)).real();
  modes.direct_errors.row(j) = errors.transpose() * modes.inputs.cwiseAbs() +
                               (sizes + errors).transpose() * modes.input_errors;
  modes.outputs.col(j).array() *= modes.poles.array();
  modes.output_errors.col(j) =
      errors.cwiseProduct(modes.poles.cwiseAbs()) + (sizes + errors).dot(modes.left) * modes.right;
}

}  // namespace

void PlantModes::transpose() {
  inputs.swap(outputs);
  input_errors.swap(output_errors);
  left.swap(right);
  direct.transposeInPlace();
  direct_errors.transposeInPlace();
}

std::optional<PlantModes> find_plant_modes(OpenPlant plant, const std::vector<bool>& is_rate) {
  if (!set_algebraic_states_apart(plant)) return std::nullopt;
  const Index algebraic = plant.state.size - plant.order;
  try {
    Decomposition decomposition(plant);
    if (!decomposition.find_modes()) return std::nullopt;
    decomposition.refine();
    std::optional<PlantModes> modes = decomposition.enclose();
    for (Index j = 0; modes && j < std::ssize(is_rate); ++j) {
      if (!is_rate[j]) continue;
      if (!plant.outputs.col(j).tail(algebraic).isZero(0)) return std::nullopt;
      differentiate_output(j, *modes);
    }
    return modes;
  } catch (const SingularMatrix&) {
    return std::nullopt;
  }
}

}  // namespace rightmost::detail
