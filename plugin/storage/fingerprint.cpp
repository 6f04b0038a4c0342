#include "plugin/storage/fingerprint.hpp"

#include <numeric>

#include "models/hash.hpp"

namespace rightmost::detail {
namespace {

/// A sum over the entries, so that neither their order nor their rank matters.
std::uint64_t hash_of(const Model& model, const Term& term, const Communicator& ranks) {
  std::uint64_t sum = 0;
  for (const auto& [row, column, value] : term.matrix.entries)
    sum += (Hash() << row << column << value).value();
  if (!model.own_rows) return sum;
  const std::vector<std::uint64_t> parts = ranks.all_gather(std::vector{sum});
  return std::accumulate(parts.begin(), parts.end(), std::uint64_t{0});
}

}  // namespace

std::uint64_t matrix_fingerprint(const Model& model, const Communicator& ranks) {
  Hash hash;
  hash << model.size;
  for (const Term& term : model.terms) hash << hash_of(model, term, ranks) << term.derivative;
  return hash.value();
}

std::uint64_t study_fingerprint(const Problem& problem, const Communicator& ranks) {
  Hash hash;
  hash << matrix_fingerprint(problem.model, ranks);
  for (const Term& term : problem.model.terms) hash << term.coefficient.hash() << term.delay.hash();
  for (const auto& value : problem.parameters.fixed()) hash << value.value_or(0);
  for (const auto& axis : problem.parameters.axes()) {
    for (std::size_t i = 0; i < axis.columns.size(); ++i) {
      hash << axis.parameters[i] << axis.size();
      for (const double value : axis.columns[i]) hash << value;
    }
  }
  const SolverOptions& options = problem.options;
  hash << static_cast<int>(problem.target.kind) << problem.target.point.real()
       << problem.target.point.imag() << options.tolerance << options.nodes.value_or(0)
       << options.verify;
  for (const Expression& root : problem.excluded) hash << root.hash();
  return hash.value();
}

}  // namespace rightmost::detail
