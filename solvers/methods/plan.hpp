#pragma once

#include <string>
#include <vector>

#include "solvers/problem.hpp"

namespace rightmost::detail {

class PreparedModel;

/// How a study is solved. It is made once, and nothing else chooses between methods.
struct Plan {
  enum class Proof {
    none,
    /// Bounds at every point.
    certificate,
    /// The same, if a trial at the first points stays within its budget.
    certificate_if_affordable
  };

  Method proposer = Method::track;
  Proof proof = Proof::none;
  /// Whether a few points are solved again on their own, before any proof.
  bool has_spot_checks = false;
  /// Whether points that are left open are solved by `pointwise`.
  bool falls_back = false;
};

/// `model` is null if it was not prepared. Throws InputError if the method that the study names
/// does not fit, or none does.
Plan make_plan(const Problem& problem, const PreparedModel* model);

/// A few lines for people, each "topic: choice".
std::vector<std::string> describe(const Plan& plan, const PreparedModel* model);

}  // namespace rightmost::detail
