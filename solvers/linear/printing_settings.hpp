#pragma once

#include <algorithm>
#include <array>
#include <cctype>
#include <string>
#include <string_view>

namespace rightmost::detail {

/// Whether a setting of Trilinos is about what it prints. These are not passed on: the text would
/// mix with the results, and a table of timers calls MPI, which may not have been started.
inline bool controls_printing(std::string name) {
  constexpr std::array<std::string_view, 6> kWords{"verbos", "output", "print",
                                                   "debug",  "timer",  "show "};
  std::transform(name.begin(), name.end(), name.begin(),
                 [](unsigned char letter) { return std::tolower(letter); });
  return std::any_of(kWords.begin(), kWords.end(),
                     [&](std::string_view word) { return name.find(word) != std::string::npos; });
}

}  // namespace rightmost::detail
