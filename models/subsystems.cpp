#include "models/subsystems.hpp"

#include <algorithm>
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/strong_components.hpp>
#include <map>
#include <tuple>
#include <utility>

namespace rightmost::detail {
namespace {

std::vector<int> components_of(const Model& model) {
  std::vector<std::pair<int, int>> edges;
  for (const Term& term : model.terms) {
    for (const auto& entry : term.matrix.entries) edges.emplace_back(entry.row, entry.column);
  }
  return strong_components(model.size, edges);
}

/// Term number, row, column and value of every entry of a block: equal for identical blocks.
using Fingerprint = std::vector<std::tuple<std::size_t, int, int, double>>;

Model assemble(const Model& whole, int size, const Fingerprint& entries) {
  Model block{whole.kind, size, {}, whole.place};
  std::size_t current = whole.terms.size();
  for (const auto& [number, row, column, value] : entries) {
    if (number != current) {
      const Term& term = whole.terms[number];
      block.terms.push_back({{size, {}},
                             term.coefficient,
                             term.delay,
                             term.derivative,
                             term.place,
                             term.delay_place,
                             term.matrix_error});
      current = number;
    }
    block.terms.back().matrix.entries.push_back({row, column, value});
  }
  return block;
}

}  // namespace

std::vector<int> strong_components(int size, const std::vector<std::pair<int, int>>& edges) {
  const boost::compressed_sparse_row_graph<> graph(boost::edges_are_unsorted_multi_pass,
                                                   edges.begin(), edges.end(), size);
  std::vector<int> component(size);
  boost::strong_components(
      graph, boost::make_iterator_property_map(component.begin(), get(boost::vertex_index, graph)));
  return component;
}

std::vector<Subsystem> split_into_subsystems(const Model& model) {
  if (model.kind == ModelKind::quasipolynomial) return {{model, 1}};
  const std::vector<int> component = components_of(model);
  const int count = *std::max_element(component.begin(), component.end()) + 1;
  if (count == 1) return {{model, 1}};

  std::vector<std::pair<int, Fingerprint>> blocks(count);
  std::vector<int> local(model.size);
  for (int state = 0; state < model.size; ++state) local[state] = blocks[component[state]].first++;
  for (std::size_t number = 0; number < model.terms.size(); ++number) {
    for (const auto& [row, column, value] : model.terms[number].matrix.entries) {
      if (component[row] != component[column]) continue;
      blocks[component[row]].second.emplace_back(number, local[row], local[column], value);
    }
  }

  std::map<std::pair<int, Fingerprint>, int> copies;
  for (auto& block : blocks) ++copies[std::move(block)];
  std::vector<Subsystem> subsystems;
  subsystems.reserve(copies.size());
  for (const auto& [block, number] : copies) {
    subsystems.push_back({assemble(model, block.first, block.second), number});
  }
  return subsystems;
}

}  // namespace rightmost::detail
