#include "models/formulas/hidden_modes.hpp"

#include <fmt/core.h>

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <numbers>

#include "rightmost/error.hpp"

namespace rightmost::detail {
namespace {

/// Newton's method on a derivative of the factor.
std::optional<Complex> zero_near(const Factors& factor, std::span<const double> parameters,
                                 Complex s, int derivative = 0) {
  constexpr int kMostSteps = 60;
  for (int step = 0; step < kMostSteps && is_finite(s); ++step) {
    const std::vector<Tally> series = taylor_series(factor, parameters, s, derivative + 2);
    const Complex move =
        series[derivative].value / (series[derivative + 1].value * (derivative + 1.0));
    if (series[derivative].has_cancelled()) return is_finite(move) ? s - move : s;
    s -= move;
  }
  return std::nullopt;
}

std::vector<ComplexExpression> coefficients_of(const Factor& polynomial) {
  std::vector<ComplexExpression> coefficients(polynomial.degree() + 1);
  for (const auto& summand : polynomial.summands) coefficients[summand.power] = summand.coefficient;
  return coefficients;
}

/// The roots of a polynomial at one point, with each cluster that is a multiple root as one.
std::vector<Complex> polynomial_roots(const Factors& polynomial,
                                      std::span<const double> parameters) {
  // Rounding splits a root of multiplicity 7 by this share of itself.
  constexpr double kWidestCluster = 0.02;
  const std::vector<ComplexExpression> coefficients = coefficients_of(*polynomial[0]);
  const Index degree = std::ssize(coefficients) - 1;
  Eigen::MatrixXcd companion = Eigen::MatrixXcd::Zero(degree, degree);
  companion.diagonal(-1).setOnes();
  for (Index k = 0; k < degree; ++k)
    companion(k, degree - 1) = -coefficients[k](parameters) / coefficients[degree](parameters);
  if (!companion.allFinite()) return {};
  const Eigen::ComplexEigenSolver<Eigen::MatrixXcd> solver(companion, false);
  std::vector<Complex> waiting(solver.eigenvalues().begin(), solver.eigenvalues().end());
  const std::vector<TransferColumn> alone{{polynomial, {}}};
  std::vector<Complex> roots;
  while (!waiting.empty()) {
    const Complex first = waiting[0];
    std::ranges::sort(waiting, {}, [first](Complex other) { return modulus(other - first); });
    Index count = std::ranges::count_if(
        waiting, [first](Complex other) { return are_same_root(other, first, kWidestCluster); });
    Complex found = first;
    for (bool confirmed = false; count > 0 && !confirmed; --count) {
      const Complex root =
          zero_near(polynomial, parameters, first, static_cast<int>(count) - 1).value_or(kNaN);
      confirmed = is_finite(root) && hidden_copies(alone, parameters, root) >= count;
      if (confirmed) found = root;
    }
    waiting.erase(waiting.begin(), waiting.begin() + count + 1);
    roots.push_back(are_same_root(found, std::conj(found)) ? found.real() : found);
  }
  return roots;
}

std::vector<ComplexExpression> quadratic_roots(const std::vector<ComplexExpression>& c,
                                               std::span<const double> parameters) {
  const Expression middle = over(c[1].real, times(Expression(-2), c[2].real));
  const Expression product = over(c[0].real, c[2].real);
  const Expression excess = minus(times(middle, middle), product);
  if (Tally{excess(parameters), std::abs(product(parameters))}.has_cancelled()) return {{middle}};
  if (excess(parameters) < 0) {
    const Expression height = applied(Expression::Op::sqrt, minus({}, excess));
    return {{middle, height}, {middle, -height}};
  }
  const Expression far =
      applied(middle(parameters) < 0 ? Expression::Op::subtract : Expression::Op::add, middle,
              applied(Expression::Op::sqrt, excess));
  return {{far}, {over(product, far)}};
}

/// Beyond degree 2 these are numbers, which hold at other points only if the root does not move.
std::vector<ComplexExpression> root_formulas(const std::shared_ptr<const Factor>& polynomial,
                                             std::span<const double> parameters) {
  const std::vector<ComplexExpression> c = coefficients_of(*polynomial);
  if (c.size() == 1) return {};
  if (c.size() == 2) return {-c[0] / c[1]};
  if (c.size() == 3 && std::ranges::all_of(c, &ComplexExpression::is_real))
    return quadratic_roots(c, parameters);
  std::vector<ComplexExpression> roots;
  for (const Complex root : polynomial_roots({polynomial}, parameters)) {
    // What rounding leaves of a root whose condition number is 1e4.
    constexpr double kRootError = 1e-12;
    roots.push_back({Expression::leaf({Expression::Op::constant, 0, root.real(), nullptr,
                                       kRootError * modulus(root)}),
                     Expression(root.imag())});
  }
  return roots;
}

/// Some zeros of a factor whose roots have no formula, from starts of many sizes and directions.
std::vector<Complex> some_zeros(const Factors& factor, std::span<const double> parameters) {
  std::vector<Complex> zeros;
  for (int octave = -10; octave <= 10; ++octave) {
    for (const double turn : {0.05, 0.5, 0.95, -0.55}) {
      const Complex start = std::polar(std::ldexp(1.0, octave), turn * std::numbers::pi);
      if (const auto zero = zero_near(factor, parameters, start)) zeros.push_back(*zero);
    }
  }
  return zeros;
}

class HiddenModeSearch {
 public:
  HiddenModeSearch(const std::vector<TransferColumn>& columns, const Samples& samples,
                   const std::string& place)
      : columns_(columns), samples_(samples), place_(place) {}

  std::vector<HiddenMode> run() {
    const auto defined = std::ranges::find_if(samples_.points(), [&](const auto& point) {
      return hidden_copies(columns_, point, 0).has_value();
    });
    if (defined == samples_.points().end()) return {};
    point_ = *defined;
    Factors below;
    Factors all;
    for (const TransferColumn& column : columns_) {
      below = common_multiple(std::move(below), column.denominator);
      for (const Factors& above : column.numerators) all = common_multiple(std::move(all), above);
    }
    if (below.empty()) return {};
    // Formulas of low degree go first, since they follow the parameters.
    all = common_multiple(below, all);
    std::ranges::stable_sort(all, {}, [](const auto& factor) { return factor->degree(); });
    consider({});
    for (const auto& factor : all) {
      if (!factor->is_polynomial()) continue;
      for (const ComplexExpression& root : root_formulas(factor, point_)) consider(root);
    }
    for (const auto& factor : below) {
      if (factor->is_polynomial() || factor->is_monomial()) continue;
      for (const Complex zero : some_zeros({factor}, point_)) {
        if (!is_explained(zero) && hidden_copies(columns_, point_, zero) > 0) refuse(zero);
      }
    }
    return std::move(modes_);
  }

 private:
  void consider(const ComplexExpression& root) {
    const Complex value = root(point_);
    if (std::ranges::any_of(
            modes_, [&](const HiddenMode& mode) { return are_same_root(mode.sampled, value); })) {
      return;
    }
    const int copies = hidden_copies(columns_, point_, value).value_or(0);
    for (const std::vector<double>& point : samples_.points()) {
      if (copies > 0 && hidden_copies(columns_, point, root(point)).value_or(copies) < copies)
        refuse(value);
    }
    if (is_finite(value)) modes_.push_back({root, value, copies});
  }

  /// Whether the zero is a listed mode, as far as rounding lets Newton's method come near it.
  [[nodiscard]] bool is_explained(Complex zero) const {
    return std::ranges::any_of(modes_, [&](const HiddenMode& mode) {
      const auto is_hidden = [&](double share) {
        return hidden_copies(columns_, point_, mode.sampled + share * (zero - mode.sampled)) > 0;
      };
      return mode.copies > 0 &&
             (are_same_root(mode.sampled, zero) ||
              (is_hidden(1 / std::numbers::pi) && is_hidden(1 / std::numbers::e)));
    });
  }

  [[noreturn]] void refuse(Complex root) const {
    throw InputError(
        place_,
        fmt::format("a denominator has a root near {:.6g}{:+.6g}i that cancels, and no "
                    "formula follows it; divide out the common factor, or write it alike in "
                    "each place",
                    root.real(), root.imag()));
  }

  const std::vector<TransferColumn>& columns_;
  const Samples& samples_;
  const std::string& place_;
  std::vector<double> point_;
  std::vector<HiddenMode> modes_;
};

}  // namespace

std::optional<int> hidden_copies(const std::vector<TransferColumn>& columns,
                                 std::span<const double> parameters, Complex s) {
  // No root of a denominator within the limits is of a higher order, unless it vanishes throughout.
  constexpr int kLongestChain = 64;
  const auto width = static_cast<int>(columns.size());
  const std::size_t height = columns[0].numerators.size() + columns.size();
  int copies = 0;
  for (int length = 1; length <= kLongestChain; ++length) {
    TallyRows toeplitz(height * length,
                       std::vector<Tally>(static_cast<std::size_t>(width) * length));
    const auto put = [&](std::size_t row, int column, const Factors& entry) {
      const std::vector<Tally> series = taylor_series(entry, parameters, s, length);
      for (int i = 0; i < length; ++i) {
        for (int j = 0; j <= i; ++j) toeplitz[i * height + row][j * width + column] = series[i - j];
      }
    };
    for (int column = 0; column < width; ++column) {
      put(column, column, columns[column].denominator);
      for (std::size_t row = width; row < height; ++row)
        put(row, column, columns[column].numerators[row - width]);
    }
    if (!is_finite(toeplitz)) return std::nullopt;
    const int nullity = width * length - rank_of(std::move(toeplitz));
    if (nullity <= copies) return copies;
    copies = nullity;
  }
  return std::nullopt;
}

std::vector<HiddenMode> hidden_modes(const std::vector<TransferColumn>& columns,
                                     const Samples& samples, const std::string& place) {
  return HiddenModeSearch(columns, samples, place).run();
}

}  // namespace rightmost::detail
