#include "yaml/study_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "models/limits.hpp"
#include "rightmost/error.hpp"
#include "yaml/doubtful_arithmetic.hpp"
#include "yaml/model_reader.hpp"
#include "yaml/numbers.hpp"
#include "yaml/options_reader.hpp"
#include "yaml/parameter_reader.hpp"

namespace rightmost::detail {
namespace {

constexpr Index kStudyVersion = 1;
/// Smaller models are built whole on every rank, since dense methods may need them so.
constexpr Index kLargestBuiltWhole = 400;

void check_version(const Node& root) {
  const Node* version = root.find("version");
  if (version == nullptr || read_integer(*version, {}, 1, 1'000'000, "version") <= kStudyVersion)
    return;
  version->fail(fmt::format("the study has format version {}, and this release reads up to {}",
                            version->text, kStudyVersion));
}

void reject_unknown_overrides(const Scope& scope) {
  if (scope.unclaimed.empty()) return;
  const std::string& name = *scope.unclaimed.begin();
  std::vector<std::string_view> known;
  for (const auto& symbol : scope.symbols) {
    if (!scope.unclaimed.contains(symbol.first)) known.emplace_back(symbol.first);
  }
  scope.document.root.require("parameters")
      .require(name)
      .fail(fmt::format("the study has no parameter '{}'{}", name, suggestions(name, known)));
}

/// A misspelt column would leave the parameter that it was meant for at its fixed value.
void check_columns_are_used(const Model& model, Scope& scope) {
  const Node* file = scope.document.root.find("points");
  if (file == nullptr) return;
  const std::vector<int>& columns = scope.parameters.axes().front().parameters;
  std::set<int> unused(columns.begin(), columns.end());
  for (const Term& term : model.terms) {
    for (const Expression* expression : {&term.coefficient, &term.delay}) {
      for (const int parameter : expression->parameters()) unused.erase(parameter);
    }
  }
  for (const int parameter : unused) {
    const std::string fault =
        fmt::format("the model does not use the column '{}'", scope.parameters.names()[parameter]);
    if (unused.size() == columns.size()) file->fail(fault + ", nor any other of this file");
    scope.log.warnings.push_back(file->place() + ": " + fault);
  }
}

void read_excluded(const Node& node, const Scope& scope, Problem& problem) {
  if (node.kind != Node::Kind::list) node.fail("exclude is a list of known roots, as in [0]");
  for (const Node& root : node.items)
    problem.excluded.push_back(read_expression(root, scope.symbols));
  problem.excluded_place = node.place();
}

Objective::Kind default_objective(const ParameterSet& parameters) {
  const auto& axes = parameters.axes();
  if (axes.empty()) return Objective::Kind::nominal;
  return axes.size() == 1 && axes[0].is_sample ? Objective::Kind::mean : Objective::Kind::worst;
}

CompiledStudy compile_study(const Document& document, const Communicator& ranks, ReadingLog& log) {
  const Node& root = document.root;
  check_version(root);
  root.allow_keys({"version", "parameters", "points", "samples", "seed", "model", "target",
                   "exclude", "solver", "objective", "optimizer"},
                  "a study");
  warn_of_doubtful_arithmetic(root, log.warnings);
  Scope scope = read_parameters(document, log);
  CompiledStudy study;
  Problem& problem = study.problem;
  if (const Node* solver = root.find("solver"))
    problem.options = read_solver_options(*solver, scope.constants, log.warnings);

  problem.model = read_model(root.require("model"), scope, [&](Index size) {
    const bool shared =
        ranks.size() > 1 && size > kLargestBuiltWhole && problem.options.distributes_rows(size);
    const SolverOptions& options = problem.options;
    // The method checks this too, but only once the model is built.
    if (options.method == Method::shift_invert_pra && options.nodes &&
        root.require("model").require("kind").text == "delayed-diffusion") {
      require_states(static_cast<double>(size) * (*options.nodes + 1), options.nodes_place,
                     "a generator", shared ? 1.0 / ranks.size() : 1);
    }
    return shared ? std::optional(ranks.share_of(size)) : std::nullopt;
  });
  problem.model.set_corrections_apart();
  if (const Node* exclude = root.find("exclude")) read_excluded(*exclude, scope, problem);
  reject_unknown_overrides(scope);
  check_columns_are_used(problem.model, scope);
  if (const Node* target = root.find("target")) {
    problem.target = read_target(*target, scope.constants);
    if (problem.model.kind != ModelKind::matrix && problem.target.kind != Target::Kind::rightmost) {
      target->fail("a delay system has infinitely many roots, and its only target is rightmost");
    }
  }

  study.objective.kind = default_objective(scope.parameters);
  if (const Node* objective = root.find("objective"))
    read_objective(*objective, scope.constants, study.objective);
  study.optimizer.seed = read_seed(root);
  if (const Node* optimizer = root.find("optimizer"))
    read_optimizer_options(*optimizer, scope.constants, study.optimizer);
  study.formulas = std::move(scope.formulas);
  study.ranges = std::move(scope.ranges);
  problem.parameters = std::move(scope.parameters);
  return study;
}

}  // namespace

CompiledStudy read_study(const Document& document, const Communicator& ranks) {
  ReadingLog log;
  try {
    CompiledStudy study = compile_study(document, ranks, log);
    study.notes = std::move(log.warnings);
    study.inputs = std::move(log.inputs);
    return study;
  } catch (const InputError& error) {
    // A skipped line or column may be the cause of what does not fit.
    constexpr std::size_t kMostNotes = 3;
    std::vector<std::string> notes = std::move(log.warnings);
    notes.insert(notes.end(), log.doubts.begin(), log.doubts.end());
    notes.resize(std::min(notes.size(), kMostNotes));
    std::string message = error.what();
    for (const std::string& note : notes) message += ". Note " + note;
    throw InputError("", message);
  }
}

}  // namespace rightmost::detail
