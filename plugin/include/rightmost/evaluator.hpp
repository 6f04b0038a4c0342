#pragma once

#include <complex>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "rightmost/box_results.hpp"
#include "rightmost/map.hpp"

namespace rightmost {

namespace detail {
class EvaluatorState;
}  // namespace detail

struct DesignVariable {
  std::string name;
  double start = 0;
  double lower = 0;
  double upper = 0;
};

/// The objective of a study at one design.
struct Evaluation {
  /// Infinite if `status` is failed.
  double objective = 0;
  /// In the order of the design variables, and always finite.
  std::vector<double> gradient;
  /// False at a multiple root or where roots or worst points are level. There is no gradient then,
  /// and `gradient` is a direction to step against.
  bool smooth = true;
  /// The worst among the points that the objective rests on.
  Status status = Status::failed;
};

/// Unit vectors with T(s) right = 0 and left^H T(s) = 0, for the characteristic matrix T.
struct Eigenvectors {
  std::vector<std::complex<double>> right;
  std::vector<std::complex<double>> left;
};

/// The result of optimize().
struct Optimum {
  std::vector<DesignVariable> variables;
  std::vector<double> design;
  /// From a fresh solver with verification on.
  Evaluation evaluation;
  /// At that design, over the parameters that vary.
  Map map;
  std::int64_t evaluations = 0;
  std::int64_t iterations = 0;
  std::int64_t starts = 0;
  double seconds = 0;
  /// The objective at each evaluation.
  std::vector<double> history = {};
  /// The leading roots at the start and at the design, both at the point that is worst for the
  /// design. A model with over 24 coupled states has just the one of its map.
  std::vector<CharacteristicRoot> roots_before = {};
  std::vector<CharacteristicRoot> roots_after = {};
  /// For an objective over the box: what is proven of it at the design.
  std::optional<BoxCertificate> certificate = {};

  [[nodiscard]] std::string json() const;
  [[nodiscard]] std::string report_html() const;
};

/// A study as a function of its design variables. It keeps search spaces, factorizations and roots
/// between calls; answers agree to the tolerance whatever was asked before. One evaluator serves
/// one thread at a time.
class Evaluator {
 public:
  explicit Evaluator(const Study& study, RunOptions options = {});
  Evaluator(Evaluator&& other) noexcept;
  Evaluator& operator=(Evaluator&& other) noexcept;
  Evaluator(const Evaluator&) = delete;
  Evaluator& operator=(const Evaluator&) = delete;
  ~Evaluator();

  [[nodiscard]] const std::vector<DesignVariable>& variables() const;
  [[nodiscard]] std::vector<double> start() const;
  /// The length of an eigenvector.
  [[nodiscard]] std::int64_t states() const;

  /// Each takes a value for every design variable. Bounds are not enforced.
  Evaluation evaluate(const std::vector<double>& design);
  Map map(const std::vector<double>& design);
  /// `point` counts the points of the map.
  std::vector<CharacteristicRoot> roots(const std::vector<double>& design, double right_of,
                                        std::int64_t point = 0);
  std::vector<CharacteristicRoot> roots(const std::vector<double>& design, double right_of,
                                        std::int64_t point, double below_imag);
  Eigenvectors eigenvectors(const std::vector<double>& design, std::int64_t point = 0);
  /// As the functions of margins.hpp.
  Margins margin(const std::vector<double>& design, const std::string& along, double below = 0);
  BoxCertificate certify(const std::vector<double>& design, const BoxGoal& goal = {});

  /// Minimizes the objective within the bounds, by nonsmooth BFGS from several starts.
  Optimum optimize();

 private:
  std::unique_ptr<detail::EvaluatorState> state_;
};

}  // namespace rightmost
