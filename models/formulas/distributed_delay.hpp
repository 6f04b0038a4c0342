#pragma once

#include <string>
#include <vector>

#include "models/formulas/linear_equations.hpp"
#include "models/formulas/linear_system.hpp"

namespace rightmost::detail {

/// Adds distributed delays to a system, as states whose roots are listed as added:
/// docs/verification.md, (W2).
class DistributedDelays {
 public:
  explicit DistributedDelays(LinearSystem& system) : system_(&system) {}

  void add(int row, const LinearEquation::Distributed& integral, const std::string& place);

 private:
  /// The signals x/(s - rate)^j, for j from 1. A complex one is two, its real part first.
  struct Chain {
    int unknown;
    int order;
    ComplexExpression rate;
    bool endless;
    std::vector<int> signals;
  };

  const Chain& chain_for(const StandIn& signal, const KernelMode& mode, bool endless,
                         const std::string& place);

  LinearSystem* system_;
  std::vector<Chain> chains_;
};

}  // namespace rightmost::detail
