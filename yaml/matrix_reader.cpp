#include "yaml/matrix_reader.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <functional>
#include <map>
#include <utility>

#include "models/interval_functions.hpp"
#include "models/limits.hpp"
#include "rightmost/error.hpp"
#include "yaml/files/matrix_file.hpp"
#include "yaml/numbers.hpp"
#include "yaml/pasted_matrix.hpp"

namespace rightmost::detail {
namespace {

/// Larger matrices are described by their shape alone.
constexpr Index kMostEntriesShown = 36;

template <class Entry>
std::string describe_matrix(int rows, int columns, Entry entry) {
  std::string text = fmt::format("{} x {}", rows, columns);
  if (Index{rows} * columns > kMostEntriesShown) return text;
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j)
      text += fmt::format("{}{}", j > 0 ? ", " : (i > 0 ? "; " : " ["), entry(i, j));
  }
  return text + "]";
}

std::string describe_stored(const StoredMatrix& matrix) {
  std::string text = describe_matrix(matrix.rows, matrix.columns, [&](int row, int column) {
    const auto sum_of = [&](const std::vector<SparseMatrix::Entry>& entries) {
      double sum = 0;
      for (const auto& entry : entries)
        sum += entry.row == row && entry.column == column ? entry.value : 0;
      return sum;
    };
    const double imaginary = sum_of(matrix.imaginary);
    return fmt::format("{}{}", sum_of(matrix.entries),
                       imaginary == 0 ? "" : fmt::format("{:+}i", imaginary));
  });
  if (text.ends_with(']')) return text;
  return fmt::format("{} with {} entries{}", text, matrix.entries.size(),
                     matrix.imaginary.empty()
                         ? ""
                         : fmt::format(" and {} imaginary parts", matrix.imaginary.size()));
}

/// Sorts entries by their expression; the numbers share the term with coefficient 1.
class GainBuilder {
 public:
  GainBuilder(int rows, int columns, const Scope& scope)
      : gain_{rows, columns, {}}, scope_(&scope) {}

  void add(int row, int column, const Node& node) {
    const Expression expression = read_expression(node, scope_->symbols);
    const Expression stored = expression.constant() ? Expression(*expression.constant())
                                                    : term_for(expression, node).coefficient;
    if (!expression.is_zero()) {
      term_for(expression.constant() ? Expression(1) : expression, node)
          .matrix.entries.push_back({row, column, expression.constant().value_or(1)});
    }
    if (stored.written() == expression.written() || is_exactly_zero(expression)) return;
    const Expression rest = Expression::apply(Expression::Op::subtract, expression, stored);
    term_for(rest, node, true).matrix.entries.push_back({row, column, 1});
  }

  Gain take() { return std::move(gain_); }

 private:
  Term& term_for(const Expression& coefficient, const Node& node, bool is_correction = false) {
    const auto [slot, is_new] = slots_.try_emplace(
        {is_correction, is_correction ? coefficient.written() : coefficient}, gain_.terms.size());
    if (is_new) {
      gain_.terms.push_back(
          {{}, coefficient, Expression(), false, node.place(), node.place(), 0, is_correction});
    }
    return gain_.terms[slot->second];
  }

  Gain gain_;
  const Scope* scope_;
  std::map<std::pair<bool, Expression>, std::size_t> slots_;
};

const char* comma_hint(const Node& row, const Node& other) {
  const std::vector<Node>& longer = (row.items.size() > other.items.size() ? row : other).items;
  const auto tight = std::adjacent_find(longer.begin(), longer.end(), std::mem_fn(&Node::touches));
  return tight == longer.end() ? "" : "; a comma ends an entry, and the decimal mark is '.'";
}

Gain read_rows(const Node& node, const Scope& scope) {
  const std::vector<Node>& rows = node.list("a matrix");
  for (const Node& row : rows) {
    if (row.kind != Node::Kind::list)
      row.fail("a matrix is a list of rows, as in [[1, 2], [3, 4]]");
    if (row.list("a row").size() != rows[0].items.size()) {
      row.fail(fmt::format("the matrix is ragged: this row has {} entries, and the first has {}{}",
                           row.items.size(), rows[0].items.size(), comma_hint(row, rows[0])));
    }
  }
  GainBuilder builder(static_cast<int>(rows.size()), static_cast<int>(rows[0].items.size()), scope);
  for (int i = 0; i < std::ssize(rows); ++i) {
    for (int j = 0; j < std::ssize(rows[i].items); ++j) builder.add(i, j, rows[i].items[j]);
  }
  scope.log.inputs.push_back(
      node.place() + ": " +
      describe_matrix(static_cast<int>(rows.size()), static_cast<int>(rows[0].items.size()),
                      [&](int i, int j) { return excerpt(rows[i].items[j].text); }));
  return builder.take();
}

Gain read_entries(const Node& term, const Scope& scope) {
  const auto size =
      static_cast<int>(read_integer(term.require("size"), scope.constants, 1, kMostStates, "size"));
  require_states(size, term.require("size").place(), "a matrix");
  const Node& entries = term.require("entries");
  if (entries.kind != Node::Kind::list)
    entries.fail("entries must be a list of [row, column, value]");
  GainBuilder builder(size, size, scope);
  for (const Node& entry : entries.items) {
    if (entry.kind != Node::Kind::list || entry.items.size() != 3)
      entry.fail("an entry is [row, column, value]");
    builder.add(
        static_cast<int>(read_integer(entry.items[0], scope.constants, 1, size, "the row") - 1),
        static_cast<int>(read_integer(entry.items[1], scope.constants, 1, size, "the column") - 1),
        entry.items[2]);
  }
  scope.log.inputs.push_back(fmt::format("{}: {} x {} with {} entries", entries.place(), size, size,
                                         entries.items.size()));
  return builder.take();
}

Gain flipped(Gain gain) {
  std::swap(gain.rows, gain.columns);
  for (Term& term : gain.terms) term.matrix = term.matrix.transposed();
  return gain;
}

Gain read_vector(const Node& node, const Scope& scope) {
  if (node.kind == Node::Kind::scalar || pasted_rows(node)) {
    Gain stored = read_matrix(node, scope);
    if (stored.rows != 1 && stored.columns != 1)
      node.fail(fmt::format("a vector has one row or one column, and this is {} x {}", stored.rows,
                            stored.columns));
    return stored.columns == 1 ? stored : flipped(std::move(stored));
  }
  const std::vector<Node>& items = node.list("a vector");
  GainBuilder builder(static_cast<int>(items.size()), 1, scope);
  for (int i = 0; i < std::ssize(items); ++i) builder.add(i, 0, items[i]);
  scope.log.inputs.push_back(
      node.place() + ": " +
      describe_matrix(static_cast<int>(items.size()), 1,
                      [&](int i, int /*j*/) { return excerpt(items[i].text); }));
  return builder.take();
}

Gain read_outer_product(const Node& term, const Scope& scope) {
  std::vector<std::string>& doubts = scope.log.doubts;
  const std::size_t before = doubts.size();
  const Gain u = read_vector(term.require("u"), scope);
  const Gain q = read_vector(term.require("q"), scope);
  // A header on both leaves the product square.
  if (doubts.size() == before + 2) {
    scope.log.warnings.insert(scope.log.warnings.end(), doubts.end() - 2, doubts.end());
    doubts.resize(before);
  }
  return u * flipped(q);
}

StoredMatrix read_named_file(const Node& node, const Scope& scope, FreeSide free) {
  ReadingLog& log = scope.log;
  FileMatrix read =
      read_matrix_file({scope.document.folder, node.text, node.place()}, log.warnings);
  if (!read.if_rows_are_free.empty())
    (free == FreeSide::rows ? log.warnings : log.doubts).push_back(read.if_rows_are_free);
  if (!read.if_columns_are_free.empty())
    (free == FreeSide::columns ? log.warnings : log.doubts).push_back(read.if_columns_are_free);
  log.inputs.push_back(fmt::format("{}: {}: {}{}{}", node.place(), node.text,
                                   describe_stored(read.matrix),
                                   read.origin.empty() ? "" : " from ", read.origin));
  return std::move(read.matrix);
}

Gain real_only(ComplexGain gain) {
  if (gain.imaginary.empty()) return std::move(gain.real);
  throw InputError(gain.imaginary[0].place,
                   "the matrix is complex, and must be real here; only the 'matrix' of a term and "
                   "the mass of the kinds matrix and delay may be complex");
}

ComplexGain read_complex_matrix(const Node& node, const Scope& scope, FreeSide free) {
  if (const auto rows = pasted_rows(node)) return {read_rows(*rows, scope)};
  if (node.kind != Node::Kind::scalar) return {read_rows(node, scope)};
  const auto defined = scope.document.matrices.find(node.text);
  const bool is_defined = defined != scope.document.matrices.end();
  const std::filesystem::path path = scope.document.folder / node.text;
  if (std::error_code error; !is_defined && !std::filesystem::exists(path, error) &&
                             (scope.symbols.contains(node.text) ||
                              node.text.find_first_not_of("+-.0123456789") == std::string::npos)) {
    node.fail(fmt::format("a matrix is a list of rows or a file name; for a scalar write [[{}]]",
                          node.text));
  }
  StoredMatrix stored = is_defined ? *defined->second : read_named_file(node, scope, free);
  require_states(std::max(stored.rows, stored.columns), node.place(), "a matrix");
  const auto term_of = [&](std::vector<SparseMatrix::Entry>& entries) {
    return Term{
        {0, std::move(entries)}, Expression(1), Expression(), false, node.place(), node.place()};
  };
  ComplexGain gain{{stored.rows, stored.columns, {}}};
  gain.real.terms.push_back(term_of(stored.entries));
  if (!stored.imaginary.empty()) gain.imaginary.push_back(term_of(stored.imaginary));
  return gain;
}

}  // namespace

Gain read_matrix(const Node& node, const Scope& scope, FreeSide free) {
  return real_only(read_complex_matrix(node, scope, free));
}

Gain read_term(const Node& node, const Scope& scope, FreeSide free) {
  return real_only(read_complex_term(node, scope, free));
}

Gain read_gain(const Node& node, const Scope& scope, FreeSide free) {
  return real_only(read_complex_gain(node, scope, free));
}

ComplexGain read_complex_term(const Node& node, const Scope& scope, FreeSide free) {
  node.allow_keys({"matrix", "size", "entries", "u", "q", "coefficient", "delay", "derivative"},
                  "a term");
  const Node* matrix = node.find("matrix");
  const bool sparse = node.find("size") != nullptr || node.find("entries") != nullptr;
  const bool outer = node.find("u") != nullptr || node.find("q") != nullptr;
  if (static_cast<int>(matrix != nullptr) + static_cast<int>(sparse) + static_cast<int>(outer) !=
      1) {
    node.fail("a term has exactly one matrix: 'matrix', or 'size' with 'entries', or 'u' with 'q'");
  }
  ComplexGain gain = matrix != nullptr ? read_complex_matrix(*matrix, scope, free)
                                       : ComplexGain{sparse ? read_entries(node, scope)
                                                            : read_outer_product(node, scope)};
  std::vector<std::reference_wrapper<Term>> terms(gain.real.terms.begin(), gain.real.terms.end());
  terms.insert(terms.end(), gain.imaginary.begin(), gain.imaginary.end());

  if (const Node* coefficient = node.find("coefficient")) {
    const Expression factor = read_expression(*coefficient, scope.symbols);
    for (Term& term : terms) {
      if (!factor.constant() || term.coefficient.constant()) term.place = coefficient->place();
      term.coefficient = factor * term.coefficient;
    }
  }
  if (const Node* delay = node.find("delay")) {
    const Expression value = read_expression(*delay, scope.symbols);
    if (value.constant().value_or(0) < 0)
      delay->fail(fmt::format("the delay is negative ({})", delay->text));
    for (Term& term : terms) {
      term.delay = value;
      term.delay_place = delay->place();
    }
  }
  const Node* derivative = node.find("derivative");
  const bool is_derivative = derivative != nullptr && derivative->boolean();
  for (Term& term : terms) term.derivative = is_derivative;
  return gain;
}

ComplexGain read_complex_gain(const Node& node, const Scope& scope, FreeSide free) {
  if (node.kind == Node::Kind::map) return read_complex_term(node, scope, free);
  if (node.items.empty() || node.items[0].kind != Node::Kind::map)
    return read_complex_matrix(node, scope, free);
  Gain sum;
  std::vector<Term> imaginary_sum;
  for (const Node& item : node.items) {
    auto [gain, imaginary] = read_complex_term(item, scope, free);
    if (sum.rows > 0 && (gain.rows != sum.rows || gain.columns != sum.columns)) {
      item.fail(fmt::format("this term is {} x {}, but the first is {} x {}", gain.rows,
                            gain.columns, sum.rows, sum.columns));
    }
    sum.rows = gain.rows;
    sum.columns = gain.columns;
    std::move(gain.terms.begin(), gain.terms.end(), std::back_inserter(sum.terms));
    std::move(imaginary.begin(), imaginary.end(), std::back_inserter(imaginary_sum));
  }
  return {std::move(sum), std::move(imaginary_sum)};
}

}  // namespace rightmost::detail
