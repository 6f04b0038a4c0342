#include "support/platoon.hpp"

#include <algorithm>

namespace rightmost::test {

Study platoon(int vehicles, double unit) {
  std::vector<Matrix::Entry> motion;
  std::vector<Matrix::Entry> spacing;
  std::vector<Matrix::Entry> speed;
  for (int i = 0; i < vehicles; ++i) {
    motion.insert(motion.end(), {{2 * i, 2 * i + 1, 1},
                                 {2 * i + 1, 2 * i, -0.2 * unit * unit},
                                 {2 * i + 1, 2 * i + 1, -0.5 * unit}});
    for (int j = std::max(i - 1, 0); j <= std::min(i + 1, vehicles - 1); ++j) {
      spacing.push_back({2 * i + 1, 2 * j, (i == j ? -2.0 : 1.0) * unit * unit});
      speed.push_back({2 * i + 1, 2 * j + 1, (i == j ? -2.0 : 1.0) * unit});
    }
  }
  const auto matrix = [&](const auto& entries) {
    return Matrix::sparse(2 * vehicles, 2 * vehicles, entries);
  };
  Study study;
  study.add_term(matrix(motion))
      .add_term(matrix(spacing), "0.5", "tau")
      .add_term(matrix(speed), "kd", "tau");
  return study;
}

Complex platoon_root(int vehicles, double kd, double tau) {
  Study mode = Study::from_text(
      "model: {kind: quasipolynomial, terms: [{coefficients: [0.2, 0.5, 1]}, {coefficients: "
      "[-0.5*m, -kd*m], delay: tau}]}");
  Values couplings;
  for (int k = 1; k <= vehicles; ++k)
    couplings.push_back(laplace_eigenvalue(k, vehicles, vehicles + 1));
  const Map modes = map(mode.fix("kd", kd).fix("tau", tau).sweep("m", couplings));
  const auto worst =
      *std::max_element(modes.points().begin(), modes.points().end(),
                        [](const auto& a, const auto& b) { return a.real < b.real; });
  return {worst.real, worst.imag};
}

}  // namespace rightmost::test
