#include "solvers/certificate/root_list.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "rightmost/error.hpp"
#include "solvers/certificate/exclusion.hpp"
#include "solvers/roots/collocation.hpp"
#include "solvers/roots/root_search.hpp"

namespace rightmost::detail {
namespace {

std::array<PointForms::Form, 2> forms_to_list_in(const PreparedSubsystem& subsystem) {
  using enum PointForms::Form;
  if (subsystem.reduction() != nullptr) return {reduced, matrix};
  if (subsystem.is_block()) return {expanded, matrix};
  return subsystem.prefers_scalar() ? std::array{exact, matrix} : std::array{matrix, exact};
}

/// Counting a little to the left keeps clear of roots that lie exactly on the line.
std::optional<CountedLine> count_near(CharacteristicFunction& f, double line, double essential,
                                      Index budget) {
  std::vector<Hint> hints;
  for (double offset = 1.3e-3 * f.scale(); offset < f.scale(); offset *= 9) {
    const double real = line - std::min(offset, (line - essential) / 10);
    if (const auto roots = count_right_of(f, real, budget, hints)) return CountedLine{real, *roots};
    if (hints.empty() || std::ssize(hints) >= budget) break;
  }
  return std::nullopt;
}

std::vector<Root> subsystem_roots(const PreparedSubsystem& subsystem, PointForms& forms,
                                  double line) {
  // Relative to the root and the scale. If the first form leaves no more doubt, it is the only one.
  constexpr double kSharpList = 1e-11;
  const std::string& place = subsystem.model().place;
  if (line <= forms.essential()) {
    throw InputError(
        place, fmt::format("the system is neutral, and up to arbitrarily small changes of its "
                           "delays has infinitely many roots right of {}; choose a line "
                           "right of {}",
                           line, forms.essential()));
  }
  std::optional<std::vector<Root>> best;
  double least_uncertainty = kInfinity;
  bool counted = false;
  for (const PointForms::Form form : forms_to_list_in(subsystem)) {
    const bool has_enough =
        least_uncertainty < kSharpList || (best && subsystem.model().size > kLargestDenseFallback);
    CharacteristicFunction* f = has_enough ? nullptr : forms.get(form);
    if (f == nullptr) continue;
    const Index budget = std::clamp<Index>(std::llround(1500 * f->samples_per_millisecond()),
                                           20'000, 100 * RootList::kMostListed);
    const auto count = count_near(*f, line, forms.essential(), budget);
    if (count ? count->roots > RootList::kMostListed : form == PointForms::Form::exact) break;
    if (!count) continue;
    counted = true;
    RootSearch search;
    search.start(*f, {});
    const auto collocation = [&](double real, double height) {
      return form == PointForms::Form::reduced ? std::vector<Complex>()
                                               : collocation_guesses(forms.system(), real, height);
    };
    if (!search.find_all(count->real, count->roots, {.max_samples = 10 * budget}, collocation))
      continue;

    double uncertainty = 0;
    for (const Root& root : search.found().roots())
      uncertainty = std::max(uncertainty, root.uncertainty / (modulus(root.value) + f->scale()));
    if (uncertainty < least_uncertainty) best = search.found().roots();
    least_uncertainty = std::min(uncertainty, least_uncertainty);
  }
  if (!best && counted) {
    throw std::runtime_error(
        fmt::format("the count shows more roots right of {} than could be found", line));
  }
  if (!best) {
    throw InputError(place,
                     fmt::format("there are too many roots right of {} to list (the limit is "
                                 "{}); choose a line further right",
                                 line, RootList::kMostListed));
  }
  std::erase_if(*best,
                [&](const Root& root) { return root.value.real() + root.uncertainty < line; });
  for (Root& root : *best) root.multiplicity *= subsystem.copies();
  return *best;
}

void remove_added(std::span<const Excluded> excluded, std::vector<Root>& roots) {
  // The uncertainty of a listed root is an estimate, and may be this many times too small.
  constexpr double kMargin = 100;
  for (auto added = excluded.begin(); added != excluded.end(); ++added) {
    if (added->is_claimed) continue;
    const auto distance = [&](const Root& root) {
      return root.multiplicity > 0 ? modulus(root.value - added->value) : kInfinity;
    };
    const auto nearest = std::ranges::min_element(roots, {}, distance);
    if (nearest == roots.end() ||
        distance(*nearest) > kMargin * (added->slack + nearest->uncertainty))
      continue;
    --nearest->multiplicity;
    // The next is its conjugate, which is not listed.
    if (nearest->value.imag() != 0 && added->value.imag() != 0) ++added;
  }
}

}  // namespace

RootList::RootList(const PreparedModel& model, std::span<const double> parameters)
    : model_(&model) {
  for (const PreparedSubsystem& subsystem : model.subsystems())
    forms_.emplace_back(subsystem).load(parameters);
  evaluate_excluded(model, parameters, excluded_);
}

std::vector<CharacteristicRoot> RootList::right_of(double line) {
  std::vector<Root> roots;
  for (std::size_t index = 0; index < forms_.size(); ++index) {
    if (!forms_[index].has_roots()) continue;
    std::ranges::copy(subsystem_roots(model_->subsystems()[index], forms_[index], line),
                      std::back_inserter(roots));
  }
  return listed(std::move(roots));
}

std::vector<CharacteristicRoot> RootList::listed(std::vector<Root> roots) const {
  remove_added(excluded_, roots);
  std::sort(roots.begin(), roots.end(),
            [](const Root& a, const Root& b) { return a.value.real() > b.value.real(); });
  std::vector<CharacteristicRoot> listed;
  for (auto root = roots.begin(); root != roots.end(); ++root) {
    if (root->multiplicity == 0) continue;
    // Different subsystems can share a root.
    for (auto next = root + 1; next != roots.end() && forms_.size() > 1; ++next) {
      const double radius =
          4 * (root->uncertainty + next->uncertainty + kEpsilon * modulus(root->value));
      if (root->value.real() - next->value.real() > radius) break;
      if (modulus(root->value - next->value) > radius) continue;
      root->multiplicity += std::exchange(next->multiplicity, 0);
    }
    listed.push_back({root->value.real(), root->value.imag(), root->multiplicity, root->residual});
  }
  return listed;
}

double RootList::height_right_of(double line) {
  double highest = 0;
  for (std::size_t index = 0; index < forms_.size(); ++index) {
    double height = forms_[index].has_roots() ? kInfinity : 0;
    for (const auto form : {PointForms::Form::expanded, PointForms::Form::matrix}) {
      CharacteristicFunction* f = forms_[index].get(form);
      if (const auto top = f != nullptr ? f->open_line(line) : std::nullopt)
        height = std::min(height, top->height);
    }
    highest = std::max(highest, height);
  }
  return highest;
}

double RootList::essential_abscissa() const {
  double abscissa = -kInfinity;
  for (const PointForms& forms : forms_) abscissa = std::max(abscissa, forms.essential());
  return abscissa;
}

bool RootList::has_roots() const { return std::ranges::any_of(forms_, &PointForms::has_roots); }

}  // namespace rightmost::detail
