#include "yaml/files/saved_value.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <utility>

#include "models/limits.hpp"
#include "models/wording.hpp"
#include "rightmost/error.hpp"
#include "yaml/files/text_file.hpp"

namespace rightmost::detail {
namespace {

/// The indices taken along one dimension, from 0.
struct Stretch {
  std::size_t first = 0;
  std::size_t count = 1;
};

/// Follows a selector from the file down to a matrix.
class Selection {
 public:
  Selection(SavedValue contents, const std::string& file, std::string_view selector,
            const std::string& place)
      : value_(std::move(contents)), file_(file), rest_(trimmed(selector)), place_(place) {}

  StoredMatrix follow() {
    if (value_.kind == Kind::structure) choose_variable();
    while (!rest_.empty() && value_.kind != Kind::unusable) {
      if (value_.kind == Kind::array && rest_[0] == '(') return slice();
      if (value_.kind == Kind::cell && rest_[0] == '{') {
        value_ = value_.part(element('}'), 0);
      } else if (value_.kind == Kind::structure && (rest_[0] == '(' || rest_[0] == '.')) {
        enter_field();
      } else {
        fail(fmt::format("'{}' does not apply: {}", excerpt(rest_), description()));
      }
    }
    if (value_.kind != Kind::array || !is_flat()) fail(description());
    std::vector<Stretch> whole;
    for (const std::size_t length : value_.shape) whole.push_back({0, length});
    return gather(whole, 0, 1);
  }

 private:
  using Kind = SavedValue::Kind;

  [[nodiscard]] std::string name() const { return path_.empty() ? file_ : file_ + ":" + path_; }
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(name(), cause); }

  [[nodiscard]] bool is_flat() const {
    return std::all_of(value_.shape.begin() + 2, value_.shape.end(), [](auto n) { return n == 1; });
  }

  [[nodiscard]] std::string example(const std::string& suffix) const {
    return fmt::format("\"{}:{}{}\"", std::filesystem::path(file_).filename().string(), path_,
                       suffix);
  }

  /// What the value is, and how to get a matrix from it.
  [[nodiscard]] std::string description() const {
    const std::string size = fmt::format("{}", fmt::join(value_.shape, " x "));
    if (value_.kind == Kind::unusable) return value_.cause;
    if (count_elements(value_.shape) == 0) return "it is empty";
    if (value_.kind == Kind::cell)
      return fmt::format("it is a {} cell array; name an element, as in {}", size, example("{1}"));
    if (value_.kind == Kind::structure) {
      if (value_.fields.empty()) return "it is a struct without fields";
      const char* index = count_elements(value_.shape) == 1 ? "." : "(1).";
      return fmt::format("it is a {} struct; name a field, as in {}{}", size,
                         example(index + value_.fields[0]), suggestions("", field_names()));
    }
    if (is_flat()) return fmt::format("it is a {} matrix", size);
    std::string page = "(:,:";
    for (std::size_t i = 2; i < value_.shape.size(); ++i) page += ",1";
    return fmt::format(
        "the array has {} dimensions, {}, and a matrix has two; name a slice, counted from 1, as "
        "in {}",
        value_.shape.size(), size, example(page + ")"));
  }

  [[nodiscard]] std::vector<std::string_view> field_names() const {
    return {value_.fields.begin(), value_.fields.end()};
  }

  [[nodiscard]] std::size_t find_field(std::string_view wanted) const {
    return std::find(value_.fields.begin(), value_.fields.end(), wanted) - value_.fields.begin();
  }

  std::string_view take(std::size_t length) {
    const std::string_view taken = rest_.substr(0, length);
    rest_ = trimmed(rest_.substr(taken.size()));
    return trimmed(taken);
  }

  void choose_variable() {
    const std::vector<std::string>& names = value_.fields;
    if (names.empty())
      fail(value_.cause.empty() ? "the file holds no variable, or is damaged" : value_.cause);
    // NumPy allows any name.
    const bool is_whole_name = find_field(rest_) < names.size();
    const std::string_view wanted =
        take(is_whole_name ? rest_.size() : rest_.find_first_of(".({["));
    const std::size_t index = wanted.empty() && names.size() == 1 ? 0 : find_field(wanted);
    if (index == names.size()) {
      const std::string fault = wanted.empty()
                                    ? "several variables; name one, as in " + example(names[0])
                                    : fmt::format("no variable '{}'", excerpt(wanted));
      throw InputError(
          place_, fmt::format("'{}' has {}{}{}{}", file_, fault, suggestions(wanted, field_names()),
                              value_.cause.empty() ? "" : "; ", value_.cause));
    }
    path_ = names[index];
    value_ = value_.part(0, index);
  }

  void enter_field() {
    if (rest_[0] == '.' && count_elements(value_.shape) != 1) fail(description());
    const std::size_t index = rest_[0] == '(' ? element(')') : 0;
    if (!rest_.starts_with('.')) {
      value_.shape = {1, 1};
      fail(description());
    }
    const std::string_view wanted = take(rest_.find_first_of(".({[", 1)).substr(1);
    const std::size_t field = find_field(wanted);
    if (field == value_.fields.size()) {
      fail(fmt::format("the struct has no field '{}'{}", excerpt(wanted),
                       suggestions(wanted, field_names())));
    }
    path_ += "." + value_.fields[field];
    value_ = value_.part(index, field);
  }

  [[nodiscard]] std::size_t index_in(std::string_view text, std::size_t length) const {
    text = trimmed(text);
    std::size_t index = length;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), index);
    const bool is_index =
        text == "end" || (error == std::errc() && end == text.data() + text.size());
    if (!is_index || index < 1 || index > length) {
      fail(fmt::format("'{}' is no index from 1 to {}; the size is {}", excerpt(text), length,
                       fmt::join(value_.shape, " x ")));
    }
    return index - 1;
  }

  /// Reads subscripts up to `closing`. A single one counts through all elements.
  std::vector<Stretch> subscripts(char closing) {
    if (count_elements(value_.shape) == 0) fail("it is empty");
    const std::size_t end = rest_.find(closing);
    if (end == std::string_view::npos)
      fail(fmt::format("'{}' lacks its '{}'", excerpt(rest_), closing));
    const std::string_view written = take(end + 1);
    path_ += written;
    std::string_view list = written.substr(1, end - 1);
    SavedValue::Shape lengths = value_.shape;
    const auto given = static_cast<std::size_t>(std::count(list.begin(), list.end(), ',') + 1);
    if (given == 1 && value_.kind != Kind::array)
      lengths = {static_cast<std::size_t>(count_elements(lengths))};
    if (given < lengths.size()) {
      fail(fmt::format("the size is {}, which takes {} subscripts", fmt::join(lengths, " x "),
                       lengths.size()));
    }
    lengths.resize(given, 1);
    std::vector<Stretch> stretches;
    for (const std::size_t length : lengths) {
      std::string_view text = list.substr(0, list.find(','));
      list.remove_prefix(std::min(list.size(), text.size() + 1));
      if (trimmed(text) == ":") text = "1:end";
      const std::size_t colon = text.find(':');
      const std::size_t first = index_in(text.substr(0, colon), length);
      const std::size_t last = index_in(text.substr(colon + 1), length);
      if (last < first) fail("the slice is empty");
      stretches.push_back({first, last - first + 1});
    }
    return stretches;
  }

  std::size_t element(char closing) {
    const std::vector<Stretch> stretches = subscripts(closing);
    std::size_t position = 0;
    for (std::size_t i = stretches.size(); i-- > 0;) {
      if (stretches[i].count > 1) fail("these are several elements; name one");
      position = position * (i < value_.shape.size() ? value_.shape[i] : 1) + stretches[i].first;
    }
    return position;
  }

  /// Dimensions of length one go, as by MATLAB's squeeze.
  StoredMatrix slice() {
    const std::vector<Stretch> stretches = subscripts(')');
    if (!rest_.empty()) fail(fmt::format("'{}' cannot follow a slice", excerpt(rest_)));
    std::vector<std::size_t> kept;
    for (std::size_t i = 0; i < stretches.size(); ++i) {
      if (stretches[i].count > 1) kept.push_back(i);
    }
    if (kept.size() > 2)
      fail(fmt::format("the slice has {} dimensions, and a matrix has two", kept.size()));
    if (kept.empty() || kept.back() < 2) return gather(stretches, 0, 1);
    return gather(stretches, kept[0], kept.size() == 2 ? kept[1] : 0);
  }

  [[nodiscard]] StoredMatrix gather(const std::vector<Stretch>& stretches, std::size_t down,
                                    std::size_t across) const {
    const std::size_t rows = stretches[down].count;
    const std::size_t columns = stretches[across].count;
    if (rows == 0 || columns == 0) fail("the matrix is empty");
    require_states(static_cast<double>(std::max(rows, columns)), name(), "a matrix");
    StoredMatrix matrix{static_cast<int>(rows), static_cast<int>(columns), {}};
    const SavedValue::Shape& shape = value_.shape;
    std::vector<SparseMatrix::Entry>* entries = &matrix.entries;
    const auto store = [&](std::size_t position, double number) {
      if (number == 0) return;
      SparseMatrix::Entry entry{0, 0, number};
      for (std::size_t step = 0; step < shape.size(); ++step) {
        const std::size_t i = value_.last_index_fastest ? shape.size() - 1 - step : step;
        const std::size_t index = position % shape[i];
        position /= shape[i];
        if (index < stretches[i].first || index - stretches[i].first >= stretches[i].count) return;
        if (i == down) entry.row = static_cast<int>(index - stretches[i].first);
        if (i == across) entry.column = static_cast<int>(index - stretches[i].first);
      }
      if (!std::isfinite(number)) {
        fail(fmt::format("the entry in row {} and column {}, counted from 1, is not finite",
                         entry.row + 1, entry.column + 1));
      }
      entries->push_back(entry);
    };
    value_.read_numbers(store);
    entries = &matrix.imaginary;
    if (value_.read_imaginary) value_.read_imaginary(store);
    return matrix;
  }

  SavedValue value_;
  const std::string& file_;
  /// The selector so far, and what is left of it.
  std::string path_;
  std::string_view rest_;
  const std::string& place_;
};

}  // namespace

SavedValue SavedValue::array(Shape shape, std::function<void(const Sink&)> read_numbers) {
  // Every position must fit into a word.
  constexpr double kMostPositions = 1e18;
  if (!(count_elements(shape) <= kMostPositions)) return unusable("the array is too large");
  SavedValue value;
  value.kind = Kind::array;
  value.shape = std::move(shape);
  value.shape.resize(std::max<std::size_t>(value.shape.size(), 2), 1);
  value.read_numbers = std::move(read_numbers);
  return value;
}

SavedValue SavedValue::array(Shape shape, bool is_complex,
                             const std::function<void(std::size_t, const Sink&)>& read) {
  SavedValue value = array(std::move(shape), [read](const Sink& sink) { read(0, sink); });
  if (is_complex) value.read_imaginary = [read](const Sink& sink) { read(1, sink); };
  return value;
}

SavedValue SavedValue::unusable(std::string cause) {
  SavedValue value;
  value.cause = std::move(cause);
  return value;
}

SavedValue SavedValue::non_numeric(std::string_view class_name) {
  if (class_name == "char" || class_name == "string") return unusable("it is text, not a matrix");
  if (class_name == "function_handle")
    return unusable("it is a function handle; save the matrix that it gives");
  return unusable(fmt::format(
      "it is a saved object{}, which only MATLAB or Octave can open; save its matrices instead, "
      "as in [A, B, C, D] = ssdata(sys); save plant.mat A B C D",
      class_name.empty() ? ", such as an ss model"
                         : fmt::format(" of class '{}'", excerpt(class_name))));
}

double count_elements(const SavedValue::Shape& shape) {
  if (std::count(shape.begin(), shape.end(), 0) > 0) return 0;
  double count = 1;
  for (const std::size_t length : shape) count *= static_cast<double>(length);
  return count;
}

StoredMatrix select_matrix(const SavedValue& contents, const std::string& file,
                           std::string_view selector, const std::string& place) {
  return Selection(contents, file, selector, place).follow();
}

}  // namespace rightmost::detail
