#pragma once

#include <iosfwd>
#include <limits>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "rightmost/box_results.hpp"

namespace rightmost::cli {

struct Arguments {
  std::string command;
  std::string study;
  std::string example;
  std::vector<std::string> settings;
  std::optional<std::string> method;
  int threads = 0;
  bool quiet = false;
  bool bounds = false;
  bool equilibrium = false;
  std::string output;
  std::string summary;
  std::string report;
  std::string checkpoint;
  double checkpoint_seconds = 60;
  std::string load_subspace;
  std::string save_subspace;
  double right_of = 0;
  double below_imag = std::numeric_limits<double>::infinity();
  std::string along;
  BoxGoal goal;
};

/// The arguments, or the exit status if help, the version or a usage error has been printed.
std::variant<Arguments, int> parse_arguments(int count, char** words, std::ostream& out,
                                             std::ostream& err);

}  // namespace rightmost::cli
