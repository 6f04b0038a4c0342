#pragma once

#include <string>
#include <vector>

#include "solvers/problem.hpp"

namespace rightmost::detail {

class PreparedModel;

/// How a study is solved. It is made once, and nothing else chooses between methods.
struct Plan {
  /// What stands behind the proposer's answers.
  enum class Check {
    none,
    /// Bounds at every point.
    certificate,
    /// A few points are solved again on their own.
    spot_checks,
    /// Those, and then a count on the band, which gives no bounds.
    spot_checks_and_band
  };

  Method proposer = Method::track;
  Check check = Check::none;
  /// Whether points that the proposer leaves open are solved by `pointwise`.
  bool falls_back = false;

  [[nodiscard]] bool has_spot_checks() const {
    return check == Check::spot_checks || check == Check::spot_checks_and_band;
  }
};

/// `model` is null if it was not prepared. Throws InputError if the method that the study names
/// does not fit, or none does.
Plan make_plan(const Problem& problem, const PreparedModel* model);

/// A few lines for people, each "topic: choice".
std::vector<std::string> describe(const Plan& plan, const PreparedModel* model);

}  // namespace rightmost::detail
