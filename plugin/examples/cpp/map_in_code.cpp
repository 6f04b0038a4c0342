// Where is x'(t) = -k x(t - 1) stable? Exactly for 0 < k < pi/2.

#include <iostream>
#include <rightmost/rightmost.hpp>

int main() {
  rightmost::Study study;
  study.sweep("k", 0.25, 2.0, 8).add_term({{-1.0}}, "k", "1");

  const rightmost::Map map = rightmost::map(study);
  map.write_csv(std::cout);
  return map.summary().statistics.unstable_fraction == 0.25 ? 0 : 1;
}
