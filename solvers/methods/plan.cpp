#include "solvers/methods/plan.hpp"

#include <fmt/core.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "models/limits.hpp"
#include "rightmost/error.hpp"
#include "solvers/certificate/root_list.hpp"
#include "solvers/methods/dense_points.hpp"
#include "solvers/methods/follow.hpp"
#include "solvers/methods/pointwise.hpp"
#include "solvers/methods/probe_points.hpp"
#include "solvers/methods/track.hpp"

namespace rightmost::detail {
namespace {

constexpr Index kProbes = 9;

double dense_work(const Problem& problem, int size) {
  return static_cast<double>(problem.parameters.size()) * std::pow(size, 3);
}

[[noreturn]] void refuse(const Problem& problem, Method method, const std::string& reason,
                         Method better) {
  throw InputError(problem.options.method_place,
                   fmt::format("the method {} does not fit this model: {}; use {}, or auto",
                               name_of(method), reason, name_of(better)));
}

bool mass_has_empty_line(const Model& model) {
  std::vector<bool> rows(model.size, false);
  std::vector<bool> columns(model.size, false);
  for (const Term& term : model.terms) {
    if (!term.derivative || !term.delay.is_zero()) continue;
    for (const auto& entry : term.matrix.entries) rows[entry.row] = columns[entry.column] = true;
  }
  return !model.own_rows && (std::count(rows.begin(), rows.end(), false) > 0 ||
                             std::count(columns.begin(), columns.end(), false) > 0);
}

/// Whether the forms of a large model find its roots sooner than any method on long vectors.
bool is_best_tracked(const Problem& problem, const PreparedModel* roots) {
  return roots != nullptr && !problem.options.wants_subspace &&
         std::ranges::all_of(roots->subsystems(), [](const PreparedSubsystem& part) {
           return part.reduction() != nullptr ? !part.reduction()->needs_proposer()
                                              : part.model().size <= kLargestCheapCount;
         });
}

Method choose_for_matrix(const Problem& problem, const PreparedModel* roots) {
  const Method asked = problem.options.method;
  const int size = problem.model.size;
  const bool dominant = problem.target.kind == Target::Kind::dominant;
  const bool few =
      problem.parameters.size() < kFewestSharing && problem.parameters.design().empty();
  const bool small = size <= kLargestCheapCount ||
                     (size <= kLargestDense && dense_work(problem, size) <= kMostDenseWork);
  const bool singular_mass = is_descriptor(problem);
  if (dominant && mass_has_empty_line(problem.model)) {
    throw InputError(problem.model.place,
                     "the mass matrix is singular, so the dominant eigenvalue is infinite");
  }
  // A projection turns infinite eigenvalues into finite ones that can be anywhere.
  Method best = dominant ? Method::pra : Method::shift_invert_pra;
  if (singular_mass) best = can_follow(problem) ? Method::follow : Method::pointwise;
  if (few || small) best = Method::pointwise;
  const bool trackable = roots != nullptr && roots->is_countable();
  if (!small && is_best_tracked(problem, roots) &&
      (roots->has_blocks() || roots->has_role(Reduction::Role::proposes)) &&
      why_ill_posed(*roots, problem.parameters.values_at(problem.parameters.centre())).empty())
    best = Method::track;
  if (asked == Method::follow && !can_follow(problem))
    refuse(problem, asked, "it factors whole matrices, and cannot find a dominant eigenvalue",
           best);
  if (asked == Method::track && !trackable)
    refuse(problem, asked, "it needs a count of the eigenvalues, and none is in reach here", best);
  if (asked == Method::delay_pra) {
    refuse(problem, asked, "it is for delay systems, and this is a matrix problem", best);
  }
  if (asked == Method::shift_invert_pra && dominant) {
    refuse(problem, asked, "the dominant eigenvalue is not near any shift", Method::pra);
  }
  return asked == Method::automatic ? best : asked;
}

struct DelayTraits {
  bool countable = false;
  bool neutral = false;
  bool singular_mass = false;
  bool varying_delays = false;
};

/// Refuses a model that is ill-posed at most points; single points just fail.
DelayTraits examine(const Problem& problem, const PreparedModel* roots) {
  const Model& model = problem.model;
  DelayTraits traits{roots != nullptr && roots->is_countable(), model.has_delayed_derivative(),
                     mass_has_empty_line(model),
                     std::any_of(model.terms.begin(), model.terms.end(),
                                 [](const Term& term) { return !term.delay.constant(); })};

  if (roots == nullptr || !roots->is_dense() || model.has_identity_mass()) return traits;

  const std::vector<Index> points = probe_points(problem, kProbes);
  std::size_t ill_posed = 0;
  std::string reason;
  for (const Index point : points) {
    const std::vector<double> values = problem.parameters.values_at(point);
    if (std::string why = why_ill_posed(*roots, values); !why.empty()) {
      ++ill_posed;
      reason = std::move(why);
    } else if (std::isfinite(RootList(*roots, values).essential_abscissa())) {
      traits.neutral = true;
    }
  }
  if (2 * ill_posed > points.size())
    throw InputError(model.place, "the model is ill-posed: " + reason);
  return traits;
}

void require_room_for_generator(const Problem& problem, const PreparedModel* roots) {
  const SolverOptions& options = problem.options;
  if (!options.nodes) return;
  const Model& model = problem.model;
  const double size = model.size * (*options.nodes + 1.0);
  if (options.method == Method::shift_invert_pra) {
    require_states(size, options.nodes_place, "a generator",
                   static_cast<double>(model.stored_rows().size()) / model.size);
  } else if (options.method == Method::pointwise && is_dense_at_a_point(problem, roots)) {
    require_dense_generator(size, options.nodes_place);
  }
}

Method choose_for_delays(const Problem& problem, const PreparedModel* roots) {
  const DelayTraits traits = examine(problem, roots);
  const int size = roots == nullptr ? problem.model.size : roots->largest_subsystem();
  const bool projectable = !traits.neutral && !traits.singular_mass;
  if (!traits.countable && !projectable) {
    throw InputError(
        problem.model.place,
        fmt::format(
            "a neutral system, or one with a singular mass matrix, with {} coupled states must "
            "have index one and at most {} delayed inputs or outputs, or consist of "
            "identical parts",
            size, kMostLoops));
  }
  const bool cheap_to_count =
      traits.countable &&
      (is_best_tracked(problem, roots) || problem.leaves_out_roots() ||
       (!roots->has_blocks() &&
        (size <= kLargestCheapCount || dense_work(problem, size) <= kMostTrackedWork)));
  const Method best =
      cheap_to_count || !projectable || problem.model.kind == ModelKind::quasipolynomial
          ? Method::track
          : Method::delay_pra;
  const Method asked = problem.options.method;
  const auto refuse_if = [&](bool condition, const std::string& reason) {
    if (condition) refuse(problem, asked, reason, best);
  };
  refuse_if(asked == Method::follow, "it is for matrix problems, and this is a delay system");
  refuse_if(asked == Method::pra,
            "the outermost eigenvalues of a discretized generator are spurious");
  refuse_if(asked == Method::track && !traits.countable,
            fmt::format("no count of the roots is in reach for these {} coupled states", size));
  refuse_if(asked != Method::track && asked != Method::automatic && traits.neutral,
            "the system is neutral, and its strong abscissa need not be a root");
  refuse_if(asked == Method::delay_pra && traits.singular_mass,
            "a projection does not keep the structure of a singular mass matrix");
  refuse_if(asked == Method::shift_invert_pra && traits.varying_delays,
            "a delay depends on a parameter that varies, so there is no one generator");
  refuse_if(asked == Method::shift_invert_pra && problem.options.shift.value_or(0).imag() != 0,
            "on a generator it takes a real shift only");
  require_room_for_generator(problem, roots);
  return asked == Method::automatic ? best : asked;
}

bool is_certified(const Problem& problem, const PreparedModel* model, Method proposer) {
  if (model == nullptr || !model->is_countable()) return false;
  if (proposer == Method::track || problem.leaves_out_roots()) return true;
  if (!problem.options.verify) return false;
  // For the systems that need a shared space, dense counts would cost far more than the map.
  return model->is_cheap_to_count() ||
         (model->is_dense() && problem.model.kind != ModelKind::matrix &&
          proposer != Method::delay_pra);
}

std::string describe_forms(const PreparedModel& model) {
  const auto& parts = model.subsystems();
  const PreparedSubsystem& largest =
      *std::ranges::max_element(parts, {}, [](const auto& part) { return part.model().size; });
  const auto expanded = std::ranges::count_if(parts, &PreparedSubsystem::prefers_scalar);
  std::string forms = expanded == std::ssize(parts) ? "the expanded determinant"
                      : expanded == 0               ? "dense factorizations"
                                      : "expanded determinants and dense factorizations";
  if (largest.reduction() != nullptr) forms = largest.reduction()->describe();
  if (parts.size() == 1) return forms;
  if (largest.reduction() != nullptr)
    return fmt::format("{}, for the largest of {} subsystems", forms, parts.size());
  return fmt::format(
      "{} of {} {}", forms, parts.size(),
      model.has_blocks() ? "blocks that the model decouples into" : "distinct subsystems");
}

}  // namespace

Plan make_plan(const Problem& problem, const PreparedModel* model) {
  const bool matrix = problem.model.kind == ModelKind::matrix;
  Plan plan{matrix ? choose_for_matrix(problem, model) : choose_for_delays(problem, model)};
  const bool shares_space = plan.proposer != Method::track && plan.proposer != Method::pointwise &&
                            plan.proposer != Method::follow;
  if (is_certified(problem, model, plan.proposer)) {
    plan.proof = Plan::Proof::certificate;
  } else if (problem.leaves_out_roots()) {
    throw InputError(
        problem.excluded.empty() ? problem.model.place : problem.excluded_place,
        fmt::format("roots can be excluded for the targets rightmost and leftmost, and beyond "
                    "{} coupled states only where a count of the roots is in reach",
                    kLargestCountable));
  } else if (problem.options.verify && model != nullptr && model->is_countable() &&
             model->has_role(Reduction::Role::confirms_dearly)) {
    plan.proof = Plan::Proof::certificate_if_affordable;
  }
  const bool large =
      model == nullptr || model->has_blocks() || problem.model.size > kLargestCheapCount;
  const bool is_checked = problem.options.verify && !problem.leaves_out_roots();
  plan.has_spot_checks =
      is_checked && shares_space &&
      (plan.proof != Plan::Proof::certificate || (large && problem.options.spot_checks));
  // QZ can lose a finite eigenvalue of a descriptor model in poor units.
  const bool is_fallible =
      plan.proposer == Method::pointwise
          ? matrix && !large && is_descriptor(problem)
          : large && (shares_space || (plan.proposer == Method::track && matrix));
  plan.falls_back = is_checked && is_fallible && problem.options.method == Method::automatic;
  return plan;
}

std::vector<std::string> describe(const Plan& plan, const PreparedModel* model) {
  std::string proof = "none";
  std::vector<std::string> fallbacks;
  if (plan.proof == Plan::Proof::certificate_if_affordable)
    proof = "counts at each point, on sparse factorizations, if a trial shows them affordable";
  if (plan.proof == Plan::Proof::certificate) {
    proof = (model->has_role(Reduction::Role::confirms_dearly)
                 ? "counts at each point, on "
                 : "counts over cells of parameters, on ") +
            describe_forms(*model);
    fallbacks.emplace_back("a search at the point");
    if (!model->has_blocks() && model->largest_subsystem() <= kLargestDenseFallback)
      fallbacks.emplace_back("exact arithmetic");
  }
  if (plan.falls_back) fallbacks.emplace_back("pointwise");
  if (fallbacks.empty()) fallbacks.emplace_back("none");
  return {fmt::format("proof: {}{}", proof, plan.has_spot_checks ? "; spot checks" : ""),
          fmt::format("fallback: {}", fmt::join(fallbacks, ", then "))};
}

}  // namespace rightmost::detail
