#include "models/limits.hpp"

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "rightmost/error.hpp"

namespace rightmost::detail {
namespace {

// The least that any method takes, so that nothing is refused which could have run.
constexpr double kBytesPerPoint = 40;
constexpr double kBytesPerEntry = 48;
constexpr double kBytesPerState = 600;

double memory_bytes() {
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  if (double container = 0; std::ifstream("/sys/fs/cgroup/memory.max") >> container)
    bytes = std::min(bytes, container);
  return bytes;
}

void require(double count, Index most, double bytes, const std::string& place,
             const std::string& what) {
  if (count > static_cast<double>(most))
    throw InputError(place, fmt::format("{} is too large; the limit is {}", what, most));
  require_memory(bytes, place, what);
}

}  // namespace

void require_memory(double bytes, const std::string& place, std::string_view what) {
  constexpr double kAlwaysThere = 1e8;
  if (bytes < kAlwaysThere || bytes <= memory_bytes()) return;
  throw InputError(place, fmt::format("{} needs at least {:.1f} GB of memory, and the limit here "
                                      "is {:.1f} GB",
                                      what, bytes / 1e9, memory_bytes() / 1e9));
}

void require_points(double count, const std::string& place) {
  require(count, kMostPoints, count * kBytesPerPoint, place,
          fmt::format("a study of {:.10g} points", count));
}

void require_entries(double count, const std::string& place) {
  require(count, kMostEntries, count * kBytesPerEntry, place,
          fmt::format("a matrix of {:.10g} entries", count));
}

void require_dense_generator(double size, const std::string& place) {
  require(size, kLargestDenseGenerator, 2 * sizeof(double) * size * size, place,
          fmt::format("a dense generator of size {:.10g}", size));
}

void require_states(double count, const std::string& place, std::string_view what,
                    double own_share) {
  require(count, kMostStates, count * own_share * kBytesPerState, place,
          fmt::format("{} of size {:.10g}", what, count));
}

}  // namespace rightmost::detail
