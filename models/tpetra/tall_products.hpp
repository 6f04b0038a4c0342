#pragma once

#include "models/scalar.hpp"

namespace rightmost::detail {

/// Columns in host memory.
template <class Value>
struct Columns {
  Value* data = nullptr;
  Index count = 0;
  Index stride = 0;

  [[nodiscard]] Columns from_row(Index row) const { return {data + row, count, stride}; }
  [[nodiscard]] Value* column(Index j) const { return data + j * stride; }
};

// Products of long vectors, few of them on one side. The BLAS would first copy the many, which
// takes longer than the product.

/// c += a^T b, for that many rows of a and b.
void add_inner_products(Index rows, Columns<const double> a, Columns<const double> b,
                        Columns<double> c);
/// c += a x, for that many rows of a and c.
void add_combinations(Index rows, Columns<const double> a, Columns<const double> x,
                      Columns<double> c);

}  // namespace rightmost::detail
