#pragma once

#include "models/expression_parser.hpp"
#include "models/scalar.hpp"
#include "yaml/node.hpp"

namespace rightmost::detail {

/// All throw InputError at the node.
Expression read_expression(const Node& node, const Symbols& symbols);
/// An expression in `constants` alone.
double read_number(const Node& node, const Symbols& constants);
Index read_integer(const Node& node, const Symbols& constants, Index least, Index most,
                   std::string_view what);
/// A number, [real, imag], {real, imag} or the like of 1+2i.
Complex read_complex(const Node& node, const Symbols& constants);

}  // namespace rightmost::detail
