#pragma once

#include <string>
#include <vector>

#include "yaml/files/table.hpp"

/// Warnings about what the labels of a table say. Its rows must have been read without a fault.
namespace rightmost::detail {

/// Warns if the unnamed first column holds numbers that cannot be those of the rows.
void warn_of_odd_labels(Table table, std::vector<std::string>& warnings);

/// Warns of a row whose label calls it a total or the like, and of a last row that is the sum of
/// the others in all the columns `summed`.
void warn_of_totals(Table table, const std::vector<std::size_t>& labels,
                    const std::vector<std::size_t>& summed, std::vector<std::string>& warnings);

}  // namespace rightmost::detail
