#include "solvers/design/eigenvector_space.hpp"

#include <array>
#include <utility>

#include "solvers/pra/residual_arnoldi.hpp"

namespace rightmost::detail {
namespace {

/// A pair must gain two digits in this many iterations, or it gets a pole of its own.
constexpr int kIterationsForGain = 6;
constexpr double kExpectedGain = 1e-2;

constexpr PraSettings kForEigenvectors{
    .target = {},
    // Twenty times the default of the map, whose eigenvalue limits the residual.
    .tolerance = 2e-8,
    .max_subspace = 90,
    .max_iterations = 5 * kIterationsForGain,
    .residual_compression = kPaperResidualCompression,
    .eigenvector_compression = {}};

/// One sample, whose reduced problem is only for the null vector.
class KnownEigenvalue final : public Samples {
 public:
  KnownEigenvalue(const ProjectedFamily& space, std::span<const double> values, Complex value)
      : Samples(std::array<Index, 1>{}), space_(&space), values_(values), value_(value) {}

  const RitzPair& pair() { return all()[0].pairs[0]; }

  void solve_reduced_problems(const Execution& /*execution*/) override {
    // A residual that stagnates below this, after a pole, is the error of the eigenvalue.
    constexpr double kErrorOfEigenvalue = 1e-6;
    all()[0].pairs = {ritz_pair_at(*space_, SolverOptions().tolerance, values_, value_)};
    const double residual = pair().residual;
    const bool is_due = solves_ % kIterationsForGain == 0;
    stagnates_ = is_due && residual > kExpectedGain * std::exchange(earlier_, residual);
    const bool done = residual <= kForEigenvectors.tolerance ||
                      (stagnates_ && residual < kErrorOfEigenvalue && solves_ > kIterationsForGain);
    all()[0].unconverged.assign(done ? 0 : 1, 0);
    ++solves_;
  }

  std::optional<Stagnating> take_stagnating(bool /*pole_is_cheap*/) override {
    if (!stagnates_ || have_converged()) return std::nullopt;
    return Stagnating{{values_.begin(), values_.end()}, &pair()};
  }

 private:
  const ProjectedFamily* space_;
  std::span<const double> values_;
  Complex value_;
  int solves_ = 0;
  double earlier_ = kInfinity;
  bool stagnates_ = false;
};

}  // namespace

EigenvectorSpace::EigenvectorSpace(Problem problem, const Communicator& row_ranks)
    : problem_(std::move(problem)), sparse_(problem_, row_ranks), space_(sparse_.family) {}

void EigenvectorSpace::start(std::span<const double> values, Complex value) {
  // The first shift serves other points too, so it keeps this share of the value away.
  constexpr double kShareOfValue = 0.1;
  // Beside a value of zero, this share of the matrix keeps it regular.
  constexpr double kShareOfNorm = 1e-10;
  const double norm = sparse_.family.weights(values, value).cwiseAbs().dot(space_.member_norms());
  const double offset = kShareOfValue * modulus(value) + kShareOfNorm * norm + kUnderflow;
  const Complex shift(value.real() + offset, value.imag() > offset ? value.imag() : 0);
  shift_invert_.emplace(sparse_.family, sparse_.systems,
                        ShiftInvert::Settings{.shift = shift, .nudge = offset}, problem_.options,
                        problem_.target, sparse_.work);
  space_.append(shift_invert_->start(values), kForEigenvectors.max_subspace);
}

RitzPair EigenvectorSpace::find(std::span<const double> values, Complex value) {
  if (space_.dimension() == 0) start(values, value);
  const Execution execution{1, sparse_.family.layout.communicator(), nullptr, nullptr};
  MapState unused;
  PraRun run{execution, unused};
  Snapshots none;
  KnownEigenvalue sample(space_, values, value);
  PraSteps steps(space_, none, sample, kForEigenvectors, run);
  shift_invert_residual_arnoldi(steps, *shift_invert_);
  return sample.pair();
}

}  // namespace rightmost::detail
