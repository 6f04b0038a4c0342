#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <initializer_list>
#include <limits>
#include <memory>
#include <string>
#include <vector>

namespace rightmost {

namespace detail {
struct Access;
struct Document;
struct StoredMatrix;
}  // namespace detail

/// A real matrix, copied from the caller.
class Matrix {
 public:
  struct Entry {
    std::int64_t row = 0;
    std::int64_t column = 0;
    double value = 0;
  };

  /// From its rows.
  Matrix(std::initializer_list<std::initializer_list<double>> rows);
  /// From `rows` x `columns` values, row after row.
  static Matrix dense(std::int64_t rows, std::int64_t columns, const double* values);
  /// From entries counted from 0. Entries at one place add up.
  static Matrix sparse(std::int64_t rows, std::int64_t columns, const std::vector<Entry>& entries);

 private:
  friend class Study;
  friend struct detail::Access;
  Matrix() = default;

  std::shared_ptr<const detail::StoredMatrix> stored_;
};

/// Gives the value for these arguments. Unless `derivatives` is null, it also writes the derivative
/// in each argument there. It is called from several threads at once.
using Function = std::function<double(const double* arguments, double* derivatives)>;

/// The description of a problem: what a study file holds. It is checked when it is used.
class Study {
 public:
  /// A delay system without terms yet.
  Study();
  static Study from_file(const std::filesystem::path& path);
  /// From the text of a study file, whose file names are relative to `folder`.
  static Study from_text(const std::string& yaml, const std::filesystem::path& folder = {});

  /// Changes a parameter, given by name, or any key, given by dotted path, to a YAML value.
  /// Messages name the change as `source`, or else by its path.
  Study& set(const std::string& path, const std::string& yaml, const std::string& source = {});
  Study& set(const std::string& path, double value);

  /// Each adds a parameter, or replaces the one of that name.
  Study& fix(const std::string& name, double value);
  Study& sweep(const std::string& name, double from, double to, std::int64_t points);
  Study& sweep(const std::string& name, const std::vector<double>& values);
  Study& uniform(const std::string& name, double lower, double upper);
  Study& normal(const std::string& name, double mean, double deviation);
  Study& design(const std::string& name, double start,
                double lower = -std::numeric_limits<double>::infinity(),
                double upper = std::numeric_limits<double>::infinity());

  /// Adds coefficient * matrix * x(t - delay), or the same of x'. The strings are expressions.
  Study& add_term(const Matrix& matrix, const std::string& coefficient = "1",
                  const std::string& delay = "0", bool derivative = false);
  /// Leaves one copy of a known real root out of the abscissa. The string is an expression.
  Study& exclude(double root);
  Study& exclude(const std::string& root);
  /// Makes `name` stand for the matrix wherever the study takes the name of a matrix file.
  Study& define_matrix(const std::string& name, const Matrix& matrix);
  /// Makes `name` stand in expressions for a function of the parameters named in `arguments`.
  Study& define_function(const std::string& name, std::vector<std::string> arguments,
                         Function function);

  /// The study's own file, if it has one, and the existing files that it names.
  [[nodiscard]] std::vector<std::filesystem::path> files() const;

 private:
  friend struct detail::Access;
  /// Copies share the document until one of them changes it.
  detail::Document& own_document();

  std::shared_ptr<detail::Document> document_;
};

}  // namespace rightmost
