#include "solvers/certificate/form_choice.hpp"

#include <algorithm>
#include <array>

#include "solvers/certificate/subsystem_solver.hpp"
#include "solvers/large/modal/modal_reduction.hpp"
#include "solvers/large/slow/slow_reduction.hpp"
#include "solvers/large/sparse/sparse_reduction.hpp"

namespace rightmost::detail {
namespace {

// In seconds of one core, for a whole map.

/// A loop around a plant that takes no longer is solved on its modes without a look at other forms.
constexpr double kQuickModes = 6;
/// What a proof may add. For a delay system the methods without one are slower and less safe.
constexpr double kMatrixProof = 4;
constexpr double kDelayProof = 40;
/// Where nothing else would do.
constexpr double kLastResort = 3600;
/// An optimizer asks for about this many maps.
constexpr double kMapsOfADesign = 30;

constexpr int kFewestSlowModes = 4;

class FormChooser {
 public:
  FormChooser(const Problem& problem, Purpose purpose, PreparedSubsystem& subsystem)
      : problem_(&problem),
        purpose_(purpose),
        subsystem_(&subsystem),
        model_(subsystem.model(), subsystem.written(), problem.parameters),
        has_delay_(problem.model.kind != ModelKind::matrix) {}

  std::optional<Decoupling> choose() {
    if (!model_.is_usable()) return std::nullopt;
    if (auto channels = find_channels(model_.terms, model_.centre))
      modal_ = std::make_shared<ModalReduction>(std::move(*channels), model_.centre);
    // A decomposition costs as much as some dense counts.
    constexpr double kPointsForAPlant = 8;
    const bool shared =
        modal_ && modal_->has_loop() && plants() <= std::max(1.0, points() / kPointsForAPlant);
    if (shared && take_modes(kQuickModes)) return std::nullopt;
    if (model_.size() <= kLargestCheapCount) return std::nullopt;

    const bool wanted = purpose_ != Purpose::map;
    const double budget = has_delay_ || wanted ? kDelayProof : kMatrixProof;
    // Blocks give a difference equation no lower bound, and the dense form does.
    const bool stays_whole = subsystem_->is_dense() && subsystem_->model().has_delayed_derivative();
    const bool is_quick = seconds_to_decompose(model_.size(), is_symmetric()) <= 2 * budget;
    if (!stays_whole && is_quick) {
      if (auto blocks = decouple(model_, subsystem_->written(), kLargestCheapCount)) return blocks;
    }
    if (purpose_ != Purpose::list && (wanted || problem_->options.verify) && take_slow_modes())
      return std::nullopt;
    if (take_modes(budget)) return std::nullopt;
    // Blocks are worth minutes, since a shared space misses the modes that commuting terms never
    // mix.
    if (!is_quick && (has_delay_ || wanted) && model_.size() <= kLargestDecomposed) {
      if (auto blocks = decouple(model_, subsystem_->written(), kLargestCheapCount)) return blocks;
    }
    // A shared space finds the roots of a diffusion, and not those of a wave.
    const bool needed = wanted || (has_delay_ && !is_diffusive());
    if (needed && take_modes(kLastResort)) return std::nullopt;
    if (wanted || problem_->options.verify)
      take_factorizations(needed ? kLastResort : budget, needed);
    return std::nullopt;
  }

 private:
  [[nodiscard]] double points() const {
    const ParameterSet& parameters = problem_->parameters;
    return static_cast<double>(parameters.size()) *
           (parameters.design().empty() ? 1 : kMapsOfADesign);
  }

  /// How many plants the modal form would have to decompose.
  [[nodiscard]] double plants() const {
    std::vector<int> used;
    const auto& shapes = subsystem_->written().shapes;
    for (int shape = 1; shape < std::ssize(shapes); ++shape) {
      if (modal_->needs_fixed(shape))
        std::ranges::copy(shapes[shape].written().parameters(), std::back_inserter(used));
    }
    double count = 1;
    for (const auto& axis : problem_->parameters.axes()) {
      if (std::ranges::find_first_of(used, axis.parameters) != used.end())
        count *= static_cast<double>(axis.size());
    }
    const bool designed = std::ranges::any_of(
        problem_->parameters.design(),
        [&](const auto& variable) { return std::ranges::count(used, variable.parameter) > 0; });
    return count * (designed ? kMapsOfADesign : 1);
  }

  [[nodiscard]] bool is_symmetric() const {
    return std::ranges::all_of(
        model_.terms, [](const BallTerm& term) { return is_nearly_symmetric(term.matrix); });
  }

  [[nodiscard]] bool is_diffusive() const {
    // A model of second order has a skew part as large as its symmetric one, or states that only
    // integrate others.
    constexpr double kMostSkew = 0.25;
    std::vector<bool> decays(model_.size(), false);
    for (const BallTerm& term : model_.terms) {
      for (const auto& entry : term.matrix.entries)
        decays[entry.row] = decays[entry.row] || (entry.row == entry.column && !term.derivative);
    }
    const BallMatrix state = model_.undelayed();
    return model_.has_symmetric_mass && std::ranges::count(decays, false) == 0 &&
           state.skew_part().norm_bound() <= kMostSkew * state.symmetric_part().norm_bound() &&
           eigenvalue_floor(model_.mass());
  }

  /// Says whether the reduction gives tight bounds at these points; if not, it is dropped.
  bool passes_trial(std::shared_ptr<const Reduction> reduction, std::span<const Index> points,
                    Index most_samples) {
    subsystem_->reduce(std::move(reduction), most_samples);
    SubsystemSolver solver(*subsystem_);
    const bool passed = std::ranges::all_of(points, [&](Index point) {
      return solver.is_served_by_reduction(problem_->parameters.values_at(point));
    });
    if (!passed) subsystem_->reduce(nullptr);
    return passed;
  }

  bool take_modes(double seconds) {
    // A longer decomposition is left to the run, which says why it takes long.
    constexpr double kLongestTrial = 20;
    if (!modal_ || modal_->order() > kLargestDecomposed ||
        plants() * modal_->seconds_for_a_plant() > seconds)
      return false;
    if (modal_->seconds_for_a_plant() <= kLongestTrial && !modal_->serves(model_.centre)) {
      modal_.reset();
      return false;
    }
    subsystem_->reduce(modal_);
    return true;
  }

  bool take_slow_modes() {
    // A search on the slow modes that needs more samples is failing.
    constexpr Index kMostSlowSamples = 3000;
    // A second of the budget is for this many products in each of the factorizations.
    constexpr double kProductsForSecond = 1e8;
    // Far from symmetric the trial often fails, so for a matrix problem it may cost only a small
    // part of what a shared space takes.
    constexpr double kSecondsForModeEntry = 6e-6;
    constexpr double kLeastSeconds = 0.2;
    constexpr double kSecondsForPoint = 1e-4;
    const bool is_likely =
        has_delay_ || purpose_ != Purpose::map || is_nearly_symmetric(model_.undelayed());
    const double seconds = is_likely ? kDelayProof : kLeastSeconds + kSecondsForPoint * points();
    if (kSecondsForModeEntry * kFewestSlowModes * model_.size() > seconds || !is_diffusive() ||
        !FactorPattern::analyse(model_.terms,
                                kProductsForSecond * (has_delay_ ? kDelayProof : kMatrixProof)))
      return false;
    const Index last = problem_->parameters.size() - 1;
    const std::array trials{problem_->parameters.centre(), Index{0}, last, last / 3,
                            last - last / 3};
    // Each is three times the last, and ends a group of equal modes of a square or a cube.
    for (const Index count : {kFewestSlowModes, 11, 33}) {
      if (4 * count > model_.size() ||
          kSecondsForModeEntry * static_cast<double>(count * model_.size()) > seconds)
        break;
      // A design moves on to other gains, for which the fewest modes leave no room.
      if (count == kFewestSlowModes && !problem_->parameters.design().empty() && has_delay_)
        continue;
      std::optional<SlowSpace> space = SlowSpace::find(model_, count);
      if (!space) break;
      const auto reduction = std::make_shared<SlowReduction>(model_, std::move(*space));
      if (passes_trial(reduction, trials, kMostSlowSamples)) return true;
      if (!reduction->may_gain_by_more_modes(model_.range)) break;
    }
    return false;
  }

  void take_factorizations(double seconds, bool alone) {
    // What a search takes at least: some Newton steps, and a count unless that is by inertia.
    const double fewest_samples = has_delay_ || !is_symmetric() ? 200 : 20;
    // A sample must be this many times cheaper than a dense one, since it reaches less far.
    constexpr double kDenseAdvantage = 4;
    constexpr double kMillisecondsForDenseCube = 1e-6;
    // A search that needs more is lost in a crowd, and settles for the verdict.
    constexpr Index kMostSamples = 60'000;
    const double milliseconds = 1e3 * seconds / points();
    double most = milliseconds / fewest_samples;
    if (subsystem_->is_dense())
      most =
          std::min(most, kMillisecondsForDenseCube * std::pow(model_.size(), 3) / kDenseAdvantage);
    if (auto reduction = SparseReduction::make(model_, most)) {
      const Index samples = std::llround(milliseconds * reduction->samples_per_millisecond());
      if (alone && model_.size() <= kLargestWholeSpectrum) reduction->find_modes(model_);
      reduction->stands_alone = alone;
      subsystem_->reduce(std::move(reduction), std::min(samples, kMostSamples));
    }
  }

  const Problem* problem_;
  Purpose purpose_;
  PreparedSubsystem* subsystem_;
  LargeModel model_;
  bool has_delay_;
  std::shared_ptr<ModalReduction> modal_;
};

}  // namespace

std::optional<Decoupling> choose_form(const Problem& problem, Purpose purpose,
                                      PreparedSubsystem& subsystem) {
  const int size = subsystem.model().size;
  if (subsystem.prefers_scalar() || size <= kLargestUnreduced || size > kLargestReduced)
    return std::nullopt;
  // The forms need all rows, and the answer must not depend on the number of ranks.
  if (purpose == Purpose::map && problem.options.distributes_rows(size)) return std::nullopt;
  return FormChooser(problem, purpose, subsystem).choose();
}

}  // namespace rightmost::detail
