#include "rightmost/study.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "models/expression_parser.hpp"
#include "models/limits.hpp"
#include "rightmost/error.hpp"
#include "yaml/document.hpp"

namespace rightmost {
namespace {

std::string yaml_string(const std::string& text) {
  std::string result = "'";
  for (const char letter : text) result.append(letter == '\'' ? 2 : 1, letter);
  return result + "'";
}

void check_shape(std::int64_t rows, std::int64_t columns) {
  if (rows < 1 || columns < 1 || rows > detail::kMostStates || columns > detail::kMostStates) {
    throw InputError("", fmt::format("a matrix cannot be {} x {}", rows, columns));
  }
}

Study& set_parameter(Study& study, const std::string& name, const std::string& yaml) {
  const std::string source = fmt::format("parameter '{}'", name);
  if (!detail::is_name(name))
    throw InputError(source, "a name has letters, digits and '_', and starts with a letter");
  return study.set("parameters." + name, yaml, source);
}

}  // namespace

Matrix::Matrix(std::initializer_list<std::initializer_list<double>> rows) {
  const std::size_t columns = rows.size() == 0 ? 0 : rows.begin()->size();
  std::vector<double> values;
  for (const auto& row : rows) {
    if (row.size() != columns)
      throw InputError("", "the rows of a matrix must have the same length");
    values.insert(values.end(), row.begin(), row.end());
  }
  *this = dense(static_cast<std::int64_t>(rows.size()), static_cast<std::int64_t>(columns),
                values.data());
}

Matrix Matrix::dense(std::int64_t rows, std::int64_t columns, const double* values) {
  check_shape(rows, columns);
  if (values == nullptr) throw InputError("", "the values of a matrix are null");
  std::vector<Entry> entries;
  for (std::int64_t i = 0; i < rows * columns; ++i) {
    if (values[i] != 0) entries.push_back({i / columns, i % columns, values[i]});
  }
  return sparse(rows, columns, entries);
}

Matrix Matrix::sparse(std::int64_t rows, std::int64_t columns, const std::vector<Entry>& entries) {
  check_shape(rows, columns);
  detail::StoredMatrix stored{static_cast<int>(rows), static_cast<int>(columns), {}};
  for (const auto& [row, column, value] : entries) {
    const bool inside = row >= 0 && row < rows && column >= 0 && column < columns;
    if (!inside || !std::isfinite(value)) {
      throw InputError(
          fmt::format("entry ({}, {}) of a {} x {} matrix", row, column, rows, columns),
          inside ? "the value is not finite" : "it lies outside; entries count from 0");
    }
    stored.entries.push_back({static_cast<int>(row), static_cast<int>(column), value});
  }
  Matrix matrix;
  matrix.stored_ = std::make_shared<const detail::StoredMatrix>(std::move(stored));
  return matrix;
}

Study::Study()
    : document_(
          std::make_shared<detail::Document>(detail::Document::from_text("", "the study", {}))) {
  set("model.kind", "delay", "the model");
}

Study Study::from_file(const std::filesystem::path& path) {
  Study study;
  *study.document_ = detail::Document::from_file(path);
  return study;
}

Study Study::from_text(const std::string& yaml, const std::filesystem::path& folder) {
  Study study;
  *study.document_ = detail::Document::from_text(yaml, "<study>", folder);
  return study;
}

detail::Document& Study::own_document() {
  if (document_.use_count() > 1) document_ = std::make_shared<detail::Document>(*document_);
  return *document_;
}

Study& Study::set(const std::string& path, const std::string& yaml, const std::string& source) {
  own_document().set(path, yaml, source.empty() ? path : source);
  return *this;
}

Study& Study::set(const std::string& path, double value) {
  return set(path, fmt::format("{}", value));
}

Study& Study::fix(const std::string& name, double value) {
  return set_parameter(*this, name, fmt::format("{}", value));
}

Study& Study::sweep(const std::string& name, double from, double to, std::int64_t points) {
  return set_parameter(*this, name,
                       fmt::format("{{from: {}, to: {}, points: {}}}", from, to, points));
}

Study& Study::sweep(const std::string& name, const std::vector<double>& values) {
  return set_parameter(*this, name, fmt::format("{{values: [{}]}}", fmt::join(values, ", ")));
}

Study& Study::uniform(const std::string& name, double lower, double upper) {
  return set_parameter(*this, name, fmt::format("{{uniform: [{}, {}]}}", lower, upper));
}

Study& Study::normal(const std::string& name, double mean, double deviation) {
  return set_parameter(*this, name, fmt::format("{{normal: [{}, {}]}}", mean, deviation));
}

Study& Study::design(const std::string& name, double start, double lower, double upper) {
  return set_parameter(*this, name,
                       fmt::format("{{start: {}, bounds: [{}, {}]}}", start, lower, upper));
}

Study& Study::add_term(const Matrix& matrix, const std::string& coefficient,
                       const std::string& delay, bool derivative) {
  const detail::Node* model = document_->root.find("model");
  const detail::Node* terms = model == nullptr ? nullptr : model->find("terms");
  const std::string path =
      fmt::format("model.terms.{}", terms == nullptr ? 0 : terms->items.size());
  std::string name;
  for (auto number = document_->matrices.size();
       name.empty() || document_->matrices.contains(name);)
    name = fmt::format("<matrix {}>", number++);
  own_document().set(
      path,
      fmt::format("{{matrix: {}, coefficient: {}, delay: {}, derivative: {}}}", yaml_string(name),
                  yaml_string(coefficient), yaml_string(delay), derivative),
      path, {{name, matrix.stored_}});
  return *this;
}

Study& Study::exclude(double root) { return exclude(fmt::format("{}", root)); }

Study& Study::exclude(const std::string& root) {
  const detail::Node* listed = document_->root.find("exclude");
  return set(fmt::format("exclude.{}", listed == nullptr ? 0 : listed->items.size()),
             yaml_string(root));
}

std::vector<std::filesystem::path> Study::files() const { return document_->files(); }

Study& Study::define_matrix(const std::string& name, const Matrix& matrix) {
  own_document().matrices[name] = matrix.stored_;
  document_->unnamed.erase(name);
  return *this;
}

Study& Study::define_function(const std::string& name, std::vector<std::string> arguments,
                              Function function) {
  if (!function) throw InputError(fmt::format("the function '{}'", name), "it is empty");
  own_document().functions[name] = {
      std::move(arguments), [function = std::move(function)](std::span<const double> values,
                                                             std::span<double> derivatives) {
        return function(values.data(), derivatives.empty() ? nullptr : derivatives.data());
      }};
  return *this;
}

}  // namespace rightmost
