#include "yaml/options_reader.hpp"

#include <fmt/core.h>

#include "yaml/numbers.hpp"
#include "yaml/trilinos_settings.hpp"

namespace rightmost::detail {
namespace {

/// Reads the keys of one map, where "auto" is the same as leaving a key out.
class Fields {
 public:
  Fields(const Node& node, const Symbols& constants) : node_(&node), constants_(&constants) {}

  [[nodiscard]] const Node* given(std::string_view key) const {
    const Node* value = node_->find(key);
    return value == nullptr || value->text == "auto" ? nullptr : value;
  }

  [[nodiscard]] std::optional<int> integer(std::string_view key, Index least, Index most) const {
    const Node* value = given(key);
    if (value == nullptr) return std::nullopt;
    return static_cast<int>(read_integer(*value, *constants_, least, most, key));
  }

  [[nodiscard]] std::optional<double> fraction(std::string_view key) const {
    const Node* value = given(key);
    if (value == nullptr) return std::nullopt;
    const double number = read_number(*value, *constants_);
    if (!(number > 0 && number < 1))
      value->fail(fmt::format("{} must lie between 0 and 1, not {}", key, value->text));
    return number;
  }

  [[nodiscard]] Choice choice(std::string_view key) const {
    const Node* value = given(key);
    if (value == nullptr) return Choice::automatic;
    return value->boolean() ? Choice::yes : Choice::no;
  }

 private:
  const Node* node_;
  const Symbols* constants_;
};

Complex upper(Complex value) { return {value.real(), std::abs(value.imag())}; }

}  // namespace

SolverOptions read_solver_options(const Node& node, const Symbols& constants,
                                  std::vector<std::string>& warnings) {
  node.allow_keys({"method", "nodes", "tolerance", "max_subspace", "max_iterations", "shift",
                   "eta_r", "eta_x", "verify", "spot_checks", "active_points", "coarse_to_fine",
                   "tensor_train", "distribute_rows", "linear"},
                  "solver");
  const Fields fields(node, constants);
  SolverOptions options;
  if (const Node* method = node.find("method")) {
    options.method = static_cast<Method>(method->choice(kMethodNames, "method"));
    options.method_place = method->place();
  }
  options.nodes = fields.integer("nodes", 1, 5000);
  if (options.nodes) options.nodes_place = node.require("nodes").place();
  options.tolerance = fields.fraction("tolerance").value_or(options.tolerance);
  options.max_subspace = fields.integer("max_subspace", 4, 5000);
  options.max_iterations = fields.integer("max_iterations", 1, 1'000'000'000);
  if (const Node* shift = fields.given("shift"))
    options.shift = upper(read_complex(*shift, constants));
  options.residual_compression = fields.fraction("eta_r");
  if (const Node* eta = node.find("eta_x"); eta != nullptr && eta->text != "adaptive") {
    options.eigenvector_compression = fields.fraction("eta_x");
  }
  options.verify = fields.choice("verify") != Choice::no;
  options.spot_checks = fields.integer("spot_checks", 0, 1000);
  if (const Node* active = fields.given("active_points")) {
    options.all_points_active = active->choice({"worst", "all"}, "choice of active points") == 1;
  }
  options.coarse_to_fine = fields.choice("coarse_to_fine") != Choice::no;
  options.tensor_train = fields.choice("tensor_train");
  options.distribute_rows = fields.choice("distribute_rows");
  if (const Node* linear = node.find("linear"))
    options.linear = read_linear_options(*linear, warnings);
  return options;
}

Target read_target(const Node& node, const Symbols& constants) {
  if (node.kind == Node::Kind::map) {
    node.allow_keys({"nearest"}, "target");
    return {Target::Kind::nearest, upper(read_complex(node.require("nearest"), constants))};
  }
  if (node.text == "nearest") node.fail("write {nearest: sigma}, with the point sigma");
  return {static_cast<Target::Kind>(
              node.choice({"rightmost", "leftmost", "dominant", "nearest"}, "target")),
          {}};
}

void read_objective(const Node& node, const Symbols& constants, Objective& objective) {
  const Node* kind = &node;
  if (node.kind != Node::Kind::scalar) {
    node.allow_keys({"kind", "variance_weight", "over"}, "objective");
    kind = node.find("kind");
  }
  if (kind != nullptr)
    objective.kind = static_cast<Objective::Kind>(
        kind->choice({"nominal", "mean", "worst"}, "kind of objective"));
  if (const Node* weight = node.find("variance_weight")) {
    objective.variance_weight = read_number(*weight, constants);
    if (objective.variance_weight < 0) weight->fail("the variance weight is negative");
    if (objective.variance_weight > 0 && objective.kind != Objective::Kind::mean)
      weight->fail("only the objective 'mean' has a variance weight");
  }
  if (const Node* over = node.find("over")) {
    objective.over_box = over->choice({"points", "box"}, "set to be worst over") == 1;
    if (kind == nullptr && objective.over_box) objective.kind = Objective::Kind::worst;
    if (objective.over_box && objective.kind != Objective::Kind::worst)
      over->fail("only the objective 'worst' can be taken over the box");
    if (objective.over_box && objective.variance_weight > 0)
      over->fail("the worst case over the box has no variance weight");
  }
}

void read_optimizer_options(const Node& node, const Symbols& constants, OptimizerOptions& options) {
  node.allow_keys({"starts", "max_iterations"}, "optimizer");
  const Fields fields(node, constants);
  options.starts = fields.integer("starts", 1, 100'000).value_or(options.starts);
  options.max_iterations =
      fields.integer("max_iterations", 0, 10'000'000).value_or(options.max_iterations);
}

}  // namespace rightmost::detail
