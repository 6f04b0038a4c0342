#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "models/scalar.hpp"

/// What a study may ask for. docs/limits.md lists these.
namespace rightmost::detail {

inline constexpr Index kMostPoints = 100'000'000;
/// Also the rows or columns of any matrix, and the size of a generator.
inline constexpr Index kMostStates = 100'000'000;
/// For LAPACK.
inline constexpr Index kLargestDenseGenerator = 20'000;
/// Of one matrix, be it read or multiplied out.
inline constexpr Index kMostEntries = 2'000'000'000;
inline constexpr Index kMostControllerEntries = 10'000;
inline constexpr int kDeepestExpression = 200;
/// Numbers, names and operations, with abbreviations written out.
inline constexpr std::size_t kLongestExpression = 20'000;
inline constexpr int kDeepestYaml = 32;
/// What aliases may add to a study, in characters.
inline constexpr std::size_t kMostAliasText = 1'000'000;
inline constexpr std::size_t kMostKeys = 5'000;
inline constexpr std::size_t kLargestStudyBytes = std::size_t{64} << 20U;

/// Throws InputError at `place` if `what` needs more memory than this process can ever get.
void require_memory(double bytes, const std::string& place, std::string_view what);

/// Each throws InputError at `place` if the count is past its limit, or cannot fit in memory.
void require_points(double count, const std::string& place);
void require_entries(double count, const std::string& place);
void require_dense_generator(double size, const std::string& place);
/// `own_share` is the part of the rows that this rank holds.
void require_states(double count, const std::string& place, std::string_view what,
                    double own_share = 1);

}  // namespace rightmost::detail
