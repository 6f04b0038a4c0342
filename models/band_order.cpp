#include "models/band_order.hpp"

#include <algorithm>
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/cuthill_mckee_ordering.hpp>
#include <numeric>

namespace rightmost::detail {
namespace {

int width_in(const std::vector<int>& place, const SparseMatrix& links) {
  int width = 0;
  for (const auto& link : links.entries)
    width = std::max(width, std::abs(place[link.row] - place[link.column]));
  return width;
}

}  // namespace

std::optional<BandOrder> band_order(const Model& model, int widest) {
  SparseMatrix links{model.size, {}};
  for (const Term& term : model.terms) {
    if (std::ssize(term.matrix.entries) > Index{model.size} * (2 * widest + 1)) return std::nullopt;
    for (const auto& [row, column, value] : term.matrix.entries) {
      if (row != column) links.entries.push_back({std::min(row, column), std::max(row, column), 1});
    }
  }
  links.compress();
  BandOrder order{std::vector<int>(model.size)};
  std::iota(order.place.begin(), order.place.end(), 0);
  order.width = width_in(order.place, links);

  boost::adjacency_list<boost::vecS, boost::vecS, boost::undirectedS> graph(model.size);
  for (const auto& link : links.entries) add_edge(link.row, link.column, graph);
  std::vector<std::size_t> sequence(model.size);
  boost::cuthill_mckee_ordering(graph, sequence.begin());
  std::vector<int> place(model.size);
  for (int i = 0; i < model.size; ++i) place[sequence[i]] = i;
  if (const int width = width_in(place, links); width < order.width)
    order = {std::move(place), width};
  return order.width <= widest ? std::optional(std::move(order)) : std::nullopt;
}

}  // namespace rightmost::detail
