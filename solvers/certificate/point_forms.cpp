#include "solvers/certificate/point_forms.hpp"

#include <utility>

#include "solvers/exact/exact_expansion.hpp"
#include "solvers/roots/difference_equation.hpp"

namespace rightmost::detail {
namespace {

/// Whether a delayed coefficient of the highest power may cancel, so that the class is open.
bool is_doubtfully_neutral(const Expansion& expansion) {
  for (std::size_t j = 1; j < expansion.summands.size(); ++j) {
    const Expansion::Coefficient& highest = expansion.polynomial(j).back();
    if (highest.excess > 0 || (highest.bound() > 0 && highest.may_be_zero())) return true;
  }
  return false;
}

bool has_independent_phases(const Expansion& expansion) {
  for (std::size_t j = 1; j < expansion.summands.size(); ++j) {
    if (!expansion.summands[j].independent && expansion.polynomial(j).back().bound() > 0)
      return false;
  }
  return true;
}

}  // namespace

void PointForms::load(std::span<const double> parameters) {
  parameters_.assign(parameters.begin(), parameters.end());
  box_at(parameters, box_);
  finite_ = coefficients_.evaluate(subsystem_->written(), box_);
  expanded_ = nullptr;
  exact_.reset();
  matrix_ready_ = false;
  essential_ = -kInfinity;
  has_roots_ = true;
  phases_.clear();
  reduced_ready_ = finite_ && reduced_form_ && reduced_form_->load(coefficients_);
  if (reduced_ready_) essential_ = reduced_form_->essential_abscissa();
  if (reduced_ready_ || !subsystem_->is_dense()) return;
  if (finite_ && subsystem_->prefers_scalar() && subsystem_->plan() != nullptr) {
    const Expansion& expansion = expander_.expand(*subsystem_->plan(), coefficients_);
    if (expansion.is_usable() && !is_doubtfully_neutral(expansion)) {
      expanded_ = &expansion;
      expanded_form_.reset(expansion);
    }
  }
  if (subsystem_->is_explicit()) return;
  if (subsystem_->model().kind == ModelKind::quasipolynomial) return classify_quasipolynomial();
  classify_implicit();
}

std::optional<Index> PointForms::number_of_roots() const {
  const Expansion* expansion = exact_ && exact_->is_usable() ? &*exact_ : expanded_;
  if (expansion != nullptr &&
      std::ranges::all_of(std::span(expansion->coefficients)
                              .first(expansion->summands.size() * expansion->width)
                              .subspan(expansion->width),
                          [](const auto& delayed) { return delayed.bound() == 0; }))
    return expansion->degree;
  if (subsystem_->is_explicit() && std::ranges::all_of(coefficients_.delays, &Ball::is_zero))
    return subsystem_->model().size;
  return std::nullopt;
}

const Expansion* PointForms::exact() {
  if (!exact_ && !subsystem_->is_block() && subsystem_->plan() != nullptr) {
    exact_ = exact_expansion(subsystem_->written(), *subsystem_->plan(), parameters_);
    if (exact_->is_usable()) exact_form_.reset(*exact_);
  }
  return exact_ ? &*exact_ : nullptr;
}

CharacteristicFunction* PointForms::get(Form form) {
  if (form == Form::reduced) return reduced_ready_ ? reduced_form_.get() : nullptr;
  if (form == Form::expanded) return expanded_ != nullptr ? &expanded_form_ : nullptr;
  if (form == Form::exact)
    return exact() != nullptr && exact()->is_usable() ? &exact_form_ : nullptr;
  if (!finite_ || !subsystem_->is_dense()) return nullptr;
  if (!std::exchange(matrix_ready_, true))
    matrix_form_.reset(UncertainSystem(subsystem_->written(), coefficients_));
  matrix_form_.suggest_phases(phases_);
  return &matrix_form_;
}

RootBatch* PointForms::batch() {
  if (reduced_ready_) return reduced_form_->batch(subsystem_->written());
  if (expanded_ == nullptr) return nullptr;
  if (!expanded_batch_) expanded_batch_.emplace(subsystem_->written(), *subsystem_->plan());
  return &*expanded_batch_;
}

const Expansion* PointForms::telling_expansion() {
  if (expanded_ != nullptr) return expanded_;
  const bool by_matrix = !subsystem_->prefers_scalar() && get(Form::matrix) != nullptr &&
                         matrix_form_.far_field().is_regular();
  return by_matrix ? nullptr : exact();
}

void PointForms::classify_quasipolynomial() {
  const Expansion* expansion = telling_expansion();
  if (expansion == nullptr) return;
  if (expansion->type == Expansion::Type::singular) throw IllPosed("all coefficients are zero");
  if (expansion->type == Expansion::Type::advanced) {
    throw IllPosed(
        "a delayed term has a higher power of s than the least delayed one, so the system is of "
        "advanced type and has roots arbitrarily far to the right");
  }
  if (!expansion->is_usable()) return;
  essential_ = (expansion == expanded_ ? expanded_form_ : exact_form_).essential_abscissa();
  has_roots_ = expansion->degree > 0 || expansion->type == Expansion::Type::neutral;
}

void PointForms::classify_implicit() {
  const int size = subsystem_->model().size;
  const Expansion* expansion = telling_expansion();
  const bool expanded = expansion != nullptr && expansion->is_usable();
  const bool retarded = expanded && expansion->type == Expansion::Type::retarded;
  Index order = expanded ? expansion->degree : -1;
  if (expansion == nullptr && finite_ && get(Form::matrix) != nullptr &&
      matrix_form_.far_field().is_regular()) {
    order = matrix_form_.far_field().order();
  }
  if (order == size && !subsystem_->model().has_delayed_derivative()) return;
  if (retarded && order > 0 && order == std::exchange(plain_degree_, -1)) {
    plain_degree_ = expansion->degree;
    return;
  }

  const NormalForm normal = normal_form(system(), order == size);
  if (retarded) {
    plain_degree_ = expansion->degree;
  } else if (expanded && (normal.order != order || has_independent_phases(*expansion))) {
    essential_ = (expansion == expanded_ ? expanded_form_ : exact_form_).essential_abscissa();
  } else if (!normal.is_explicit()) {
    const DifferenceEquation difference(normal);
    essential_ = difference.strong_abscissa();
    if (std::isfinite(essential_)) phases_ = difference.worst_phases_by_delay(essential_);
    if (std::isnan(essential_)) essential_ = -kInfinity;
  }
  // Only a proof may say that there is no root.
  has_roots_ = order != 0 || !(retarded || longest_delay() == 0);
}

}  // namespace rightmost::detail
