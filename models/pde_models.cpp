#include "models/pde_models.hpp"

#include <cmath>
#include <initializer_list>
#include <numbers>
#include <utility>

namespace rightmost::detail {
namespace {

struct StencilPoint {
  int east;
  int north;
  double weight;
};

/// The rows to build of a matrix on a square grid.
struct Grid {
  int side;
  RowRange rows;
};

SparseMatrix stencil_matrix(Grid grid, double scale, std::initializer_list<StencilPoint> stencil) {
  SparseMatrix matrix{grid.side * grid.side, {}};
  matrix.entries.reserve(static_cast<std::size_t>(grid.rows.size()) * stencil.size());
  for (auto row = static_cast<int>(grid.rows.first); row < grid.rows.last; ++row) {
    for (const auto& [east, north, weight] : stencil) {
      const int x = row % grid.side + east;
      const int y = row / grid.side + north;
      if (x < 0 || x >= grid.side || y < 0 || y >= grid.side) continue;
      matrix.entries.push_back({row, y * grid.side + x, scale * weight});
    }
  }
  return matrix;
}

SparseMatrix nodal_matrix(Grid grid, double spacing, double (*profile)(double, double)) {
  SparseMatrix matrix{grid.side * grid.side, {}};
  for (auto row = static_cast<int>(grid.rows.first); row < grid.rows.last; ++row) {
    const int x = row % grid.side + 1;
    const int y = row / grid.side + 1;
    matrix.entries.push_back({row, row, profile(x * spacing, y * spacing)});
  }
  return matrix;
}

void add_term(Model& model, SparseMatrix matrix, const Coefficient& coefficient,
              const Coefficient& delay = {}) {
  model.terms.push_back(
      {std::move(matrix), coefficient.value, delay.value, false, coefficient.place, delay.place});
}

}  // namespace

Model discretize(const ConvectionDiffusion& pde, const std::string& place,
                 std::optional<RowRange> own_rows) {
  const double cells = pde.grid + 1;
  const double square = cells * cells;
  Model model{ModelKind::matrix, pde.grid * pde.grid, {}, place, own_rows};
  const Grid grid{pde.grid, model.stored_rows()};
  add_term(model, stencil_matrix(grid, cells / 2, {{1, 0, 1}, {-1, 0, -1}}), pde.c1);
  add_term(model, stencil_matrix(grid, cells / 2, {{0, 1, 1}, {0, -1, -1}}), pde.c2);
  add_term(model, stencil_matrix(grid, square, {{1, 0, 1}, {0, 0, -2}, {-1, 0, 1}}), pde.d11);
  add_term(model, stencil_matrix(grid, square, {{0, 1, 1}, {0, 0, -2}, {0, -1, 1}}), pde.d22);
  add_term(model,
           stencil_matrix(grid, square / 2, {{1, 1, 1}, {-1, -1, 1}, {1, -1, -1}, {-1, 1, -1}}),
           pde.d12);
  model.add_identity_mass();
  return model;
}

Model discretize(const DelayedDiffusion& pde, const std::string& place,
                 std::optional<RowRange> own_rows) {
  const double spacing = std::numbers::pi / (pde.grid + 1);
  const auto reaction = [](double x, double y) { return std::pow(std::sin(x) * std::sin(y), 2); };
  const auto feedback = [](double x, double y) { return std::sin(x + y) + 1.31; };
  Model model{ModelKind::delay, pde.grid * pde.grid, {}, place, own_rows};
  const Grid grid{pde.grid, model.stored_rows()};
  add_term(model,
           stencil_matrix(grid, 1 / (spacing * spacing),
                          {{1, 0, 1}, {-1, 0, 1}, {0, 0, -4}, {0, 1, 1}, {0, -1, 1}}),
           pde.diffusion);
  add_term(model, nodal_matrix(grid, spacing, reaction), pde.reaction);
  add_term(model, nodal_matrix(grid, spacing, feedback), pde.feedback, pde.delay);
  model.add_identity_mass();
  return model;
}

}  // namespace rightmost::detail
