// Roots in a rectangle, by the argument principle on all four sides: docs/verification.md, (B7).

#include "solvers/boxes/strip_roots.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numbers>

#include "rightmost/error.hpp"
#include "solvers/boxes/box_model.hpp"
#include "solvers/boxes/tangent_form.hpp"
#include "solvers/cancellation.hpp"
#include "solvers/certificate/exclusion.hpp"
#include "solvers/certificate/root_list.hpp"
#include "solvers/roots/root_set.hpp"

namespace rightmost::detail {
namespace {

struct Rectangle {
  Interval real;
  Interval imag;

  [[nodiscard]] bool holds(Complex s) const { return real.holds(s.real()) && imag.holds(s.imag()); }
};

class StripSearch {
 public:
  StripSearch(const PreparedSubsystem& subsystem, CharacteristicFunction& f,
              std::span<const double> parameters)
      : f_(&f),
        coefficients_(subsystem.written().shapes, subsystem.written().delays, {}),
        form_(*subsystem.plan()) {
    ParameterBox box;
    box_at(parameters, box);
    if (!coefficients_.evaluate(box))
      throw IllPosed("a coefficient or a delay has no finite enclosure");
    form_.load(coefficients_);
    roots_.reset(f);
  }

  /// Nothing if there are too many.
  std::optional<std::vector<Root>> list(double line, double height, double essential) {
    const double right = right_edge(std::max(line, essential));
    // Edges a little further out keep clear of roots that lie exactly on them.
    for (double offset = 1.3e-3 * f_->scale(); offset < f_->scale() && samples_left_ > 0;
         offset *= 9) {
      const Rectangle whole{{line - offset, right}, {-offset, height + offset}};
      const auto roots = count(whole);
      if (!roots) continue;
      if (*roots > RootList::kMostListed) break;
      if (!find(whole, *roots))
        throw std::runtime_error(
            fmt::format("the count shows more roots right of {} than could be found", line));
      return roots_.roots();
    }
    return std::nullopt;
  }

 private:
  /// A line with no root on or right of it.
  double right_edge(double from) {
    constexpr Index kMostSamples = 100'000;
    std::vector<Hint> hints;
    for (double step = f_->scale(); std::isfinite(from + step); step *= 2) {
      if (count_right_of(*f_, from + step, kMostSamples, hints) == 0) return from + step;
    }
    throw IllPosed("its roots cannot be bounded on the right");
  }

  std::optional<Index> count(const Rectangle& rectangle) {
    // A step this short, relative to the point, has few doubles in it.
    constexpr double kShortestStep = 1e3 * kEpsilon;
    constexpr double kReliedShare = 0.98;
    const auto& [real, imag] = rectangle;
    const std::array<Complex, 4> corners{{{real.high, imag.low},
                                          {real.high, imag.high},
                                          {real.low, imag.high},
                                          {real.low, imag.low}}};
    Complex z = corners.back();
    auto [value, radius] = form_.steady_disc(z, f_->scale());
    double angle = 0;
    for (const Complex corner : corners) {
      while (z != corner) {
        poll_cancellation();
        if (--samples_left_ < 0 || !(radius > kShortestStep * modulus(z))) return std::nullopt;
        const double share = kReliedShare * radius / modulus(corner - z);
        z = share < 1 ? z + share * (corner - z) : corner;
        const Complex before = value;
        std::tie(value, radius) = form_.steady_disc(z, 2 * radius);
        angle += std::arg(divide(value, before));
      }
    }
    return radius > 0 ? std::optional(std::lround(angle / (2 * std::numbers::pi))) : std::nullopt;
  }

  [[nodiscard]] Index known_in(const Rectangle& rectangle) const {
    Index known = 0;
    for (const Root& root : roots_.roots()) {
      if (rectangle.holds(root.value)) known += root.multiplicity;
      if (root.value.imag() != 0 && rectangle.holds(std::conj(root.value)))
        known += root.multiplicity;
    }
    return known;
  }

  /// Runs Newton's method from the middle, and halves the rectangle until that finds all its roots.
  bool find(const Rectangle& rectangle, Index roots) {
    const auto& [real, imag] = rectangle;
    const Complex middle(real.ball().mid, imag.ball().mid);
    for (Index known = known_in(rectangle); known < roots && roots_.refine(middle, true);) {
      if (const Index before = std::exchange(known, known_in(rectangle)); known == before) break;
    }
    if (const Index known = known_in(rectangle); known >= roots) return known == roots;
    for (const double share : {kOffCentre, 1 - kOffCentre / 2, kOffCentre / 2}) {
      const auto side =
          real.high - real.low > imag.high - imag.low ? &Rectangle::real : &Rectangle::imag;
      Rectangle first = rectangle;
      Rectangle second = rectangle;
      (first.*side).high = (second.*side).low =
          std::lerp((rectangle.*side).low, (rectangle.*side).high, share);
      if (const auto part = count(first)) return find(first, *part) && find(second, roots - *part);
    }
    return false;
  }

  CharacteristicFunction* f_;
  AffineCoefficients coefficients_;
  TangentForm form_;
  RootSet roots_;
  /// Enough for the most roots that are listed.
  Index samples_left_ = 2000 * RootList::kMostListed;
};

std::vector<Root> subsystem_strip(const PreparedSubsystem& subsystem,
                                  std::span<const double> parameters, double line, double height) {
  PointForms forms(subsystem);
  forms.load(parameters);
  if (!forms.has_roots()) return {};
  CharacteristicFunction* f =
      subsystem.prefers_scalar() ? forms.get(PointForms::Form::exact) : nullptr;
  if (f == nullptr) f = forms.get(PointForms::Form::matrix);
  auto roots = f != nullptr
                   ? StripSearch(subsystem, *f, parameters).list(line, height, forms.essential())
                   : std::nullopt;
  if (!roots) {
    throw InputError(subsystem.model().place,
                     fmt::format("there are too many roots right of {} and below {} to list (the "
                                 "limit is {}); choose a smaller strip",
                                 line, height, RootList::kMostListed));
  }
  for (Root& root : *roots) root.multiplicity *= subsystem.copies();
  return *roots;
}

}  // namespace

std::vector<CharacteristicRoot> roots_in_strip(const PreparedModel& model,
                                               std::span<const double> parameters, double line,
                                               double height) {
  const auto is_expanded = [](const PreparedSubsystem& part) {
    return part.is_dense() && !part.is_block() && part.reduction() == nullptr &&
           part.plan() != nullptr;
  };
  std::vector<CharacteristicRoot> listed;
  if (!std::ranges::all_of(model.subsystems(), is_expanded)) {
    listed = RootList(model, parameters).right_of(line);
    std::erase_if(listed, [&](const CharacteristicRoot& root) { return root.imag > height; });
    return listed;
  }
  std::vector<Root> roots;
  for (const PreparedSubsystem& subsystem : model.subsystems()) {
    std::ranges::copy_if(subsystem_strip(subsystem, parameters, line, height),
                         std::back_inserter(roots), [&](const Root& root) {
                           return root.value.real() + root.uncertainty >= line &&
                                  root.value.imag() - root.uncertainty <= height;
                         });
  }
  return RootList(model, parameters).listed(std::move(roots));
}

}  // namespace rightmost::detail
