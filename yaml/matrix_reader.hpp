#pragma once

#include "models/closed_loop.hpp"
#include "yaml/scope.hpp"

namespace rightmost::detail {

/// The side of a matrix whose length nothing else in the model checks.
enum class FreeSide { none, rows, columns };

/// Reads rows of expressions, or the name of a matrix or file, as a term for each distinct
/// expression in it.
Gain read_matrix(const Node& node, const Scope& scope, FreeSide free = FreeSide::none);

/// Reads a term in any of its spellings, with its coefficient and delay.
Gain read_term(const Node& node, const Scope& scope, FreeSide free = FreeSide::none);

/// Reads a matrix, a term, or a list of terms of one shape.
Gain read_gain(const Node& node, const Scope& scope, FreeSide free = FreeSide::none);

/// The real terms, plus i times the imaginary ones.
struct ComplexGain {
  Gain real;
  std::vector<Term> imaginary = {};
};

/// The same two where a file may be complex. The others refuse that.
ComplexGain read_complex_term(const Node& node, const Scope& scope, FreeSide free = FreeSide::none);
ComplexGain read_complex_gain(const Node& node, const Scope& scope, FreeSide free = FreeSide::none);

}  // namespace rightmost::detail
