#pragma once

#include "models/scalar.hpp"

// The sizes at which the plan turns from one method or form to another.

namespace rightmost::detail {

/// Up to this many coupled states, a count with dense matrices takes milliseconds at most.
inline constexpr int kLargestCheapCount = 24;
/// Beyond this many, it takes minutes a point.
inline constexpr int kLargestCountable = 300;
/// For points times states cubed: `track` then takes seconds, and a shared space would not pay.
inline constexpr double kMostTrackedWork = 2e8;

/// Up to this many, dense counts also take over where a reduced form leaves wide bounds.
inline constexpr int kLargestDenseFallback = 60;
/// Up to this many, a dense factorization is faster than any reduced form.
inline constexpr int kLargestUnreduced = 8;
/// Beyond this many, trying a reduced form would cost more than the map.
inline constexpr int kLargestReduced = 100'000;
/// A dense decomposition of more takes several gigabytes.
inline constexpr int kLargestDecomposed = 4200;
/// A loop with more inputs and outputs, or entries in its transfer matrix, is no faster as a sum
/// over modes, and its samples reach less far.
inline constexpr Index kMostLoops = 12;
inline constexpr Index kMostTransfers = 400;

/// About what one core takes to decompose a plant into modes and to bound their errors. Plans rest
/// on such estimates and not on a clock, so that answers do not depend on the machine.
inline double seconds_to_decompose(Index order, bool symmetric) {
  const double thousands = static_cast<double>(order) / 1000;
  return ((symmetric ? 1.2 : 3.5) * thousands + 1) * thousands * thousands;
}
/// The same for each entry of the modes in the algebraic states.
inline constexpr double kSecondsForDenseEntry = 4e-7;

/// A determinant of more states has too many minors to be worth laying out on the off chance.
inline constexpr int kLargestExpandedFirst = 16;
/// An expansion of this many products is replayed in the time of a few dense factorizations.
inline constexpr Index kCheapExpansion = 8'000;
/// For a cell it is replayed once for many points.
inline constexpr Index kCellExpansion = 100'000;
/// In exact arithmetic this many take about a second, which a point is worth where double fails.
inline constexpr Index kAffordableExpansion = 1'500'000;

/// Up to this size, LAPACK finds all eigenvalues of a matrix sooner than Krylov-Schur finds one.
inline constexpr int kLargestDense = 200;
/// For points times states cubed: LAPACK at each point then takes seconds.
inline constexpr double kMostDenseWork = 2e9;
/// Up to this many coupled differential states, LAPACK finds all eigenvalues in a second or two.
inline constexpr int kLargestWholeSpectrum = 1200;
/// Up to this size, the generator of a delay system is small enough for LAPACK at each point.
inline constexpr int kLargestCollocated = 16;
/// A shared space costs about as much as this many solves on their own.
inline constexpr Index kFewestSharing = 4;

}  // namespace rightmost::detail
