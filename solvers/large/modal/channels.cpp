#include "solvers/large/modal/channels.hpp"

#include <algorithm>

#include "solvers/cutoffs.hpp"

namespace rightmost::detail {
namespace {

/// Of its largest entry, this much of a term may stay outside K. Products that were printed with
/// nine digits leave less.
constexpr double kLargestRemainder = 1e-8;
/// Columns that agree to this share of their largest entry are one.
constexpr double kSameColumn = 1e-14;

/// The number of `column` in `columns`, to which it is added if it is new.
Index number_of(const Vector& column, Matrix& columns, const auto& fits) {
  for (Index j = 0; j < columns.cols(); ++j) {
    if (fits(j) && (columns.col(j) - column).cwiseAbs().maxCoeff() <= kSameColumn) return j;
  }
  columns.conservativeResize(column.size(), columns.cols() + 1);
  columns.rightCols(1) = column;
  return columns.cols() - 1;
}

/// Says whether there is still room.
bool add_gain(const Vector& input, const Vector& output, const BallTerm& term, Ball value,
              Channels& channels) {
  const Index i = number_of(input, channels.inputs, [](Index) { return true; });
  const Index j = number_of(output, channels.outputs,
                            [&](Index old) { return channels.is_rate[old] == term.derivative; });
  channels.is_rate.resize(channels.outputs.cols(), term.derivative);
  channels.gains.push_back({i, j, value, term.shape, term.delay});
  const Index inputs = channels.inputs.cols();
  const Index outputs = channels.outputs.cols();
  return std::min(inputs, outputs) <= kMostLoops && inputs * outputs <= kMostTransfers;
}

/// Each row and each column with an entry becomes a channel, which leaves no remainder.
bool add_by_entries(const BallTerm& term, Channels& channels) {
  const Index size = term.matrix.size;
  // Only a column that is exactly a unit vector may stand for one.
  const auto exact = [&] {
    const Channels::Gain& gain = channels.gains.back();
    return channels.inputs.col(gain.input).lpNorm<1>() == 1 &&
           (channels.inputs.col(gain.input).array() != 0).count() == 1 &&
           channels.outputs.col(gain.output).lpNorm<1>() == 1 &&
           (channels.outputs.col(gain.output).array() != 0).count() == 1;
  };
  return std::ranges::all_of(term.matrix.entries, [&](const BallMatrix::Entry& entry) {
    return add_gain(Vector::Unit(size, entry.row), Vector::Unit(size, entry.column), term,
                    entry.value, channels) &&
           exact();
  });
}

/// A lower bound on the rank, from a triangular block of the pattern. The entries are by rows.
Index triangular_rank(const BallMatrix& matrix) {
  std::vector<bool> seen(matrix.size, false);
  Index rank = 0;
  int counted = -1;
  for (const auto& entry : matrix.entries) {
    if (!seen[entry.column] && entry.row != counted) {
      ++rank;
      counted = entry.row;
    }
    seen[entry.column] = true;
  }
  return rank;
}

/// Elimination with complete pivoting on the rows and columns that have entries.
bool add_by_crosses(const BallTerm& term, Channels& channels) {
  if (triangular_rank(term.matrix) > kMostLoops) return false;
  std::vector<int> rows;
  std::vector<int> columns;
  for (const auto& entry : term.matrix.entries) {
    rows.push_back(entry.row);
    columns.push_back(entry.column);
  }
  for (std::vector<int>* lines : {&rows, &columns}) {
    std::ranges::sort(*lines);
    lines->erase(std::unique(lines->begin(), lines->end()), lines->end());
  }
  Enclosure rest(std::ssize(rows), std::ssize(columns));
  for (const auto& [row, column, value] : term.matrix.entries) {
    const Index i = std::ranges::lower_bound(rows, row) - rows.begin();
    const Index j = std::ranges::lower_bound(columns, column) - columns.begin();
    rest.mid(i, j) = value.mid;
    rest.radius(i, j) = value.radius;
  }

  const int size = term.matrix.size;
  const double allowed = kLargestRemainder * rest.mid.cwiseAbs().maxCoeff();
  Index i = 0;
  Index j = 0;
  for (Index rank = 0; rest.mid.cwiseAbs().maxCoeff(&i, &j) > allowed; ++rank) {
    const double pivot = rest.mid(i, j);
    Vector input = Vector::Zero(size);
    Vector output = Vector::Zero(size);
    input(rows) = rest.mid.col(j) / pivot;
    output(columns) = rest.mid.row(i).transpose() / pivot;
    if (rank == kMostLoops || !add_gain(input, output, term, {pivot, 0}, channels)) return false;
    // An older column may stand for this one, and must have no entry outside the block.
    input = channels.inputs.col(channels.gains.back().input);
    output = channels.outputs.col(channels.gains.back().output);
    const Matrix cross = Vector(pivot * input(rows)) * Vector(output(columns)).transpose();
    input(rows).setZero();
    output(columns).setZero();
    if (!input.isZero(0) || !output.isZero(0)) return false;
    rest.mid -= cross;
    rest.radius += kEpsilon * (2 * cross.cwiseAbs() + rest.mid.cwiseAbs());
  }

  const Matrix bound = rest.bound() * kRoundUp;
  SparseMatrix sizes{size, {}};
  for (i = 0; i < bound.rows(); ++i) {
    for (j = 0; j < bound.cols(); ++j) {
      if (bound(i, j) > 0) sizes.entries.push_back({rows[i], columns[j], bound(i, j)});
    }
  }
  channels.remainders.push_back({std::move(sizes), term.shape, term.delay});
  return true;
}

}  // namespace

std::optional<Channels> find_channels(std::vector<BallTerm> terms, const Coefficients& centre) {
  const int size = terms.front().matrix.size;
  std::vector<bool> differential_row(size, false);
  std::vector<bool> differential_column(size, false);
  for (const auto& entry : mass_of(terms, centre).entries)
    differential_row[entry.row] = differential_column[entry.column] = true;
  const bool neutral = std::ranges::any_of(
      terms, [](const BallTerm& term) { return term.derivative && term.delay != 0; });

  Channels channels{{}, Matrix(size, 0), Matrix(size, 0), {}, {}, {}};
  const auto add = [&](const BallTerm& term) {
    const auto all = [&](const auto& holds) {
      return std::ranges::all_of(term.matrix.entries, holds);
    };
    const bool on_states =
        all([&](const auto& entry) { return differential_column[entry.column]; });
    if (term.derivative && !on_states) return false;
    // A remainder must be small beside s E, which algebraic equations and rates would undo.
    const bool may_leave_remainder = !neutral && on_states && all([&](const auto& entry) {
      return differential_row[entry.row];
    });
    for (const auto method : {add_by_crosses, add_by_entries}) {
      Channels more = channels;
      if ((method == add_by_crosses && !may_leave_remainder) || !method(term, more)) continue;
      channels = std::move(more);
      return true;
    }
    return false;
  };

  std::vector<BallTerm> plant;
  std::stable_partition(terms.begin(), terms.end(),
                        [](const BallTerm& term) { return term.delay != 0; });
  for (BallTerm& term : terms) {
    const bool wanted = term.delay != 0 || (term.shape != 0 && !term.derivative);
    if (wanted && add(term)) continue;
    if (term.delay != 0) return std::nullopt;
    plant.push_back(std::move(term));
  }
  if (plant.empty()) return std::nullopt;
  channels.plant = std::move(plant);
  if (channels.gains.empty()) {
    // An idle loop spares the form a case of its own.
    channels.inputs = channels.outputs = Matrix::Zero(size, 1);
    channels.is_rate = {false};
  }
  return channels;
}

}  // namespace rightmost::detail
