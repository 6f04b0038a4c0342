#pragma once

#include <functional>
#include <optional>

#include "models/model.hpp"
#include "yaml/scope.hpp"

namespace rightmost::detail {

/// For a model of a given size, the rows that a generator should build; nothing for all.
using RowChoice = std::function<std::optional<RowRange>(Index)>;

Model read_model(const Node& node, Scope& scope, const RowChoice& rows_to_build);

}  // namespace rightmost::detail
