#include "solvers/pencil/mode_follower.hpp"

#include <algorithm>
#include <utility>

namespace rightmost::detail {
namespace {

/// Each holds two long vectors.
constexpr std::size_t kMostTracks = 64;
constexpr std::size_t kNeighbours = 4;
/// A prediction may be off by these shares of its gain, and of the whole way that it has moved.
constexpr double kDoubtOfGain = 0.5;
constexpr double kDoubtOfWay = 0.1;
/// From this share of the spacing, a mode converges in a few steps and does not hide the next.
constexpr double kOffsetInSpacings = 0.05;

bool is_same_mode(const PencilMode& a, const PencilMode& b) {
  // The error of a mode that is too ill-conditioned must not swallow the others.
  const double size = modulus(a.value);
  const double error = a.error + b.error;
  return modulus(a.value - b.value) <=
         1e-8 * size + 100 * std::min(error, 1e-5 * size + 100 * std::min(a.error, b.error));
}

/// The distance to the nearest other value or conjugate; without one, a tenth of the modulus.
double spacing_among(Complex value, std::span<const Complex> others) {
  const double same = 1e-6 * modulus(value);
  double spacing = 2 * value.imag() > same ? 2 * value.imag() : kInfinity;
  for (const Complex other : others) {
    if (modulus(other - value) > same) spacing = std::min(spacing, modulus(other - value));
  }
  return std::isfinite(spacing) ? spacing : 0.1 * modulus(value);
}

}  // namespace

ModeFollower::ModeFollower(const Model& model, std::span<const double> values, const Target& target,
                           double tolerance)
    : units_(natural_units({model, values})),
      model_(gather_terms(in_units(model, units_))),
      target_(target),
      tolerance_(tolerance) {}

// From outside the spectrum, the nearer of two close eigenvalues is the better.
double ModeFollower::offset(Complex value, double least) const {
  const double clear_of_rounding = 1e-8 * modulus(value) + 1e3 * kEpsilon * units_.rate;
  return (target_.kind == Target::Kind::leftmost ? -1 : 1) * std::max(least, clear_of_rounding);
}

// Far from normal, whole regions have residuals at rounding level. Their condition gives them away.
bool ModeFollower::is_trusted(const PencilMode& mode) const {
  return mode.error <= 100 * tolerance_ * modulus(mode.value) + 1e4 * kEpsilon * units_.rate;
}

std::size_t ModeFollower::adopt(const PencilMode& mode, double spacing) {
  const auto same = std::find_if(tracks_.begin(), tracks_.end(), [&](const Track& track) {
    return track.state != Track::State::stale && is_same_mode(track.mode, mode);
  });
  const auto place = static_cast<std::size_t>(same - tracks_.begin());
  const bool is_solved = std::isfinite(mode.residual);
  if (same == tracks_.end()) {
    tracks_.push_back({.mode = mode, .moments = {}, .number = next_number_++});
  } else if (same->state == Track::State::solved || !is_solved) {
    return place;
  }
  Track& track = tracks_[place];
  track.mode = mode;
  track.spacing = spacing;
  track.state = is_solved ? Track::State::solved : Track::State::neighbour;
  track.predicted = mode.value;
  // A neighbour that only ties is not solved for, or a level edge would be climbed from end to end.
  track.hope =
      target_.merit(mode.value) - (is_solved ? 0 : mode.error + tolerance_ * modulus(mode.value));
  track.moments.resize(std::ssize(model_.terms));
  for (Index i = 0; i < track.moments.size(); ++i)
    track.moments[i] = mode.left.cwiseProduct(times(model_.terms[i].matrix, mode.right)).sum();
  return place;
}

bool ModeFollower::solve(const SparsePencil& pencil, const Track& guess) {
  const double doubt = kDoubtOfWay * modulus(guess.predicted - guess.mode.value);
  const NearbyModes near =
      modes_near(pencil, {guess.predicted, guess.mode.right, guess.mode.left},
                 offset(guess.predicted, std::max(doubt, kOffsetInSpacings * guess.spacing)),
                 tolerance_, kNeighbours);
  if (near.modes.empty()) return false;
  std::vector<Complex> values;
  for (const PencilMode& mode : near.modes) values.push_back(mode.value);
  std::vector<std::size_t> places;
  for (const PencilMode& mode : near.modes)
    places.push_back(adopt(mode, spacing_among(mode.value, values)));

  // A track lives on in the mode nearest its prediction.
  const auto hand_down = [&](const Track& old) {
    const auto gap = [&](std::size_t i) { return modulus(tracks_[i].mode.value - old.predicted); };
    Track& heir = tracks_[*std::min_element(places.begin(), places.end(),
                                            [&](auto a, auto b) { return gap(a) < gap(b); })];
    heir.number = std::min(heir.number, old.number);
    heir.rank = std::max(heir.rank, old.rank);
  };
  const auto is_accounted_for = [&](const Track& old) {
    return old.state == Track::State::stale &&
           modulus(old.predicted - near.shift) +
                   kDoubtOfWay * modulus(old.predicted - old.mode.value) <
               near.radius;
  };
  hand_down(guess);
  for (const Track& track : tracks_) {
    if (is_accounted_for(track)) hand_down(track);
  }
  std::erase_if(tracks_, is_accounted_for);
  return true;
}

void ModeFollower::take_in(std::span<const double> values, std::span<const Complex> known) {
  const SparsePencil pencil(model_, values);
  for (const Complex value : known) {
    const double spacing = spacing_among(value, known);
    const auto present = std::find_if(tracks_.begin(), tracks_.end(), [&](const Track& track) {
      return track.state != Track::State::stale &&
             modulus(track.mode.value - value) <= 1e-3 * spacing;
    });
    if (present != tracks_.end()) {
      present->rank = std::max(present->rank, Track::Rank::surveyed);
      continue;
    }
    solve(pencil, {.mode = {value},
                   .moments = {},
                   .spacing = spacing,
                   .number = next_number_++,
                   .rank = Track::Rank::surveyed,
                   .predicted = value});
  }
}

Complex ModeFollower::predict(const Track& track, std::span<const double> values) const {
  Complex state = 0;
  Complex rate = 0;
  for (Index i = 0; i < track.moments.size(); ++i) {
    const Term& term = model_.terms[i];
    (term.derivative ? rate : state) += term.coefficient(values) * track.moments[i];
  }
  const Complex predicted = -state / rate;
  return is_finite(predicted) ? predicted : track.mode.value;
}

void ModeFollower::forget() {
  std::erase_if(tracks_, [](const Track& track) {
    return track.state == Track::State::stale && track.rank == Track::Rank::passing;
  });
  const auto worth = [](const Track& track) {
    return std::pair(track.state != Track::State::stale || track.rank == Track::Rank::has_led,
                     track.hope);
  };
  std::stable_sort(tracks_.begin(), tracks_.end(),
                   [&](const Track& a, const Track& b) { return worth(a) > worth(b); });
  if (tracks_.size() > kMostTracks) tracks_.erase(tracks_.begin() + kMostTracks, tracks_.end());
}

std::optional<ModeFollower::Leader> ModeFollower::move_to(std::span<const double> values) {
  if (tracks_.empty()) return std::nullopt;
  forget();
  for (Track& track : tracks_) {
    track.state = Track::State::stale;
    track.predicted = predict(track, values);
    const double merit = target_.merit(track.predicted);
    track.hope = merit + kDoubtOfWay * modulus(track.predicted - track.mode.value) +
                 kDoubtOfGain * std::abs(merit - target_.merit(track.mode.value));
  }
  const SparsePencil pencil(model_, values);
  for (std::size_t solves = 0; solves < 2 * kMostTracks; ++solves) {
    const auto best =
        std::max_element(tracks_.begin(), tracks_.end(),
                         [](const Track& a, const Track& b) { return a.hope < b.hope; });
    if (best->state == Track::State::solved) {
      if (!is_trusted(best->mode)) {
        tracks_.erase(best);
        break;
      }
      best->rank = Track::Rank::has_led;
      return Leader{best->mode.value, best->mode.residual, best->number};
    }
    const Track guess = std::move(*best);
    tracks_.erase(best);
    if (!solve(pencil, guess)) break;
  }
  return std::nullopt;
}

}  // namespace rightmost::detail
