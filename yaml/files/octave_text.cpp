#include "yaml/files/octave_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <utility>

#include "models/limits.hpp"
#include "models/wording.hpp"
#include "yaml/files/text_file.hpp"

namespace rightmost::detail {
namespace {

/// The key and the value of a line such as "# rows: 3". The key is empty for any other line.
std::pair<std::string_view, std::string_view> keyword_of(std::string_view line) {
  line = trimmed(line);
  const std::size_t colon = line.find(':');
  if (line.find_first_of("#%") != 0 || colon == std::string_view::npos) return {};
  return {trimmed(line.substr(1, colon - 1)), trimmed(line.substr(colon + 1))};
}

/// A variable, a field or an element of a cell: keywords, lines of data, and then its parts.
struct OctaveEntry {
  LineReader start;
  std::string_view name = {};
  std::string_view type = {};
  std::map<std::string_view, std::size_t> counts = {};
  std::string_view class_name = {};
  bool by_rows = false;
  /// From the line after "# ndims:", if there is one.
  SavedValue::Shape lengths = {};
  std::optional<LineReader> first_data = {};
  std::size_t data_lines = 0;
  std::vector<OctaveEntry> parts = {};

  [[nodiscard]] bool is(std::string_view word) const {
    return type.find(word) != std::string_view::npos;
  }

  [[noreturn]] void fail(const std::string& cause) const {
    start.fail(start.line(),
               fmt::format("Octave's '{}' {}", excerpt(name.empty() ? type : name), cause));
  }

  [[nodiscard]] std::size_t count(std::string_view key) const {
    const auto found = counts.find(key);
    if (found == counts.end()) fail(fmt::format("lacks its line '# {}:'", key));
    return found->second;
  }

  [[nodiscard]] SavedValue::Shape shape() const {
    return lengths.size() >= 2 ? lengths : SavedValue::Shape{count("rows"), count("columns")};
  }

  /// Calls `visit(lines, row, words)` for each line of data.
  template <class Visit>
  void visit_data(double rows, std::size_t width, Visit visit) const {
    if (static_cast<double>(data_lines) != rows) {
      fail(
          fmt::format("has {} lines of numbers, and its size calls for {}; the file is truncated "
                      "or was edited",
                      data_lines, rows));
    }
    LineReader lines = first_data.value_or(start);
    for (std::size_t row = 0; row < data_lines; lines.next()) {
      if (trimmed(lines.line()).find_first_of("#%") == 0) continue;
      const std::vector<std::string_view> words = words_of(lines.line());
      if (words.size() != width)
        lines.fail(lines.line(),
                   fmt::format("this line has {} values, not {}", words.size(), width));
      visit(lines, row++, words);
    }
  }
};

class OctaveParser {
 public:
  explicit OctaveParser(const LineReader& lines) : lines_(lines) {}

  std::vector<OctaveEntry> variables() {
    const auto starts = [](std::string_view key) { return key == "name" || key == "type"; };
    do {
      more_ = lines_.next();
    } while (more_ && !starts(keyword_of(lines_.line()).first));
    std::vector<OctaveEntry> all;
    while (more_) all.push_back(entry(0));
    return all;
  }

 private:
  [[nodiscard]] std::size_t count_in(std::string_view word) const {
    return static_cast<std::size_t>(lines_.whole_number(word, 0, kMostEntries, "a size"));
  }

  void read_line(OctaveEntry& made) {
    const auto [key, value] = keyword_of(lines_.line());
    if (key == "name") {
      made.name = value;
    } else if (key == "type") {
      made.type = value.substr(value.starts_with("global ") ? value.find(' ') + 1 : 0);
    } else if (key == "classname") {
      made.class_name = value;
    } else if (key == "orient") {
      made.by_rows = value == "r";
    } else if (key == "ndims" && lines_.next()) {
      for (const auto word : words_of(lines_.line())) made.lengths.push_back(count_in(word));
    } else if (key == "length" && made.is("string")) {
      lines_.skip(count_in(value));
    } else if (key == "rows" || key == "columns" || key == "nnz" || key == "size" ||
               key == "length") {
      made.counts[key] = count_in(value);
    } else if (trimmed(lines_.line()).find_first_of("#%") != 0 && made.data_lines++ == 0) {
      made.first_data = lines_;
    }
  }

  OctaveEntry entry(int depth) {
    OctaveEntry made{lines_};
    if (depth > kDeepestYaml)
      made.fail(fmt::format("is nested too deeply; the limit is {} levels", kDeepestYaml));
    do {
      read_line(made);
      more_ = lines_.next();
    } while (more_ && keyword_of(lines_.line()).first != "name");
    // Structs and objects count their fields, and functions the variables that they captured.
    double parts = made.counts.contains("length") ? static_cast<double>(made.count("length")) : 0;
    if (made.type == "cell") parts = count_elements(made.shape());
    while (static_cast<double>(made.parts.size()) < parts) {
      if (!more_) made.fail("lacks some of its parts; the file is truncated");
      made.parts.push_back(entry(depth + 1));
    }
    return made;
  }

  LineReader lines_;
  bool more_ = false;
};

void read_octave_matrix(const OctaveEntry& entry, const SavedValue::Shape& shape, std::size_t part,
                        const SavedValue::Sink& sink) {
  const std::size_t rows = shape[0];
  const auto index = [](const LineReader& lines, std::string_view word, std::size_t length) {
    return static_cast<std::size_t>(
        lines.whole_number(word, 1, static_cast<Index>(length), "an index") - 1);
  };
  // A complex number is written as (1,2).
  const auto number = [&](const LineReader& lines, std::string_view word) {
    if (!entry.is("complex")) return lines.number(word);
    const std::size_t comma = word.find(',');
    if (!word.starts_with('(') || !word.ends_with(')') || comma == std::string_view::npos)
      return part == 0 ? lines.number(word) : 0.0;
    return lines.number(part == 0 ? word.substr(1, comma - 1)
                                  : word.substr(comma + 1, word.size() - comma - 2));
  };
  if (entry.is("sparse")) {
    entry.visit_data(static_cast<double>(entry.count("nnz")), 3,
                     [&](auto& lines, auto, auto& words) {
                       sink(index(lines, words[0], rows) + index(lines, words[1], shape[1]) * rows,
                            number(lines, words[2]));
                     });
  } else if (entry.is("diagonal")) {
    entry.visit_data(
        static_cast<double>(std::min(rows, shape[1])), 1,
        [&](auto& lines, auto i, auto& words) { sink(i + i * rows, number(lines, words[0])); });
  } else if (entry.is("permutation")) {
    entry.visit_data(static_cast<double>(rows), 1, [&](auto& lines, auto i, auto& words) {
      const std::size_t other = index(lines, words[0], rows);
      sink(entry.by_rows ? i + other * rows : other + i * rows, 1);
    });
  } else if (entry.lengths.empty()) {
    entry.visit_data(static_cast<double>(rows), shape[1], [&](auto& lines, auto row, auto& words) {
      for (std::size_t i = 0; i < words.size(); ++i) sink(row + i * rows, number(lines, words[i]));
    });
  } else {
    entry.visit_data(count_elements(shape), 1,
                     [&](auto& lines, auto i, auto& words) { sink(i, number(lines, words[0])); });
  }
}

/// Without an increment, the limit is the number of elements.
SavedValue octave_range(const OctaveEntry& entry) {
  std::vector<double> numbers;
  entry.visit_data(1, 3, [&](auto& lines, auto, auto& words) {
    for (const auto word : words) numbers.push_back(lines.number(word));
  });
  const double base = numbers[0];
  const double step = numbers[2];
  // The limit belongs to the range if only rounding keeps it out.
  constexpr double kSlack = 1 + 4 * std::numeric_limits<double>::epsilon();
  const double count =
      std::max(0.0, step == 0 ? numbers[1] : std::floor((numbers[1] - base) / step * kSlack) + 1);
  require_states(count, entry.start.place(entry.start.line()), "a range");
  const auto length = static_cast<std::size_t>(count);
  return SavedValue::array({1, length}, [=](const SavedValue::Sink& sink) {
    for (std::size_t i = 0; i < length; ++i) sink(i, base + static_cast<double>(i) * step);
  });
}

/// A part shares the ownership of the whole file.
using OctavePart = std::shared_ptr<const OctaveEntry>;

SavedValue octave_value(const OctavePart& entry);

/// In an array of structs, each field is a cell.
SavedValue octave_container(const OctavePart& entry) {
  const bool is_cell = entry->type == "cell";
  SavedValue value;
  value.kind = is_cell ? SavedValue::Kind::cell : SavedValue::Kind::structure;
  if (is_cell || entry->lengths.size() >= 2) value.shape = entry->shape();
  for (const OctaveEntry& part : entry->parts) {
    if (!is_cell) value.fields.emplace_back(part.name);
    if (entry->type == "struct" &&
        static_cast<double>(part.parts.size()) != count_elements(value.shape))
      part.fail("does not have the size of its struct");
  }
  if (entry->type == "scalar struct") value.shape = {1, 1};
  value.part = [entry, is_cell](std::size_t element, std::size_t field) {
    const OctaveEntry& part = entry->parts[is_cell ? element : field];
    return octave_value({entry, entry->type == "struct" ? &part.parts[element] : &part});
  };
  return value;
}

SavedValue octave_value(const OctavePart& entry) {
  const std::string_view type = entry->type;
  if (type == "cell" || type == "struct" || type == "scalar struct") return octave_container(entry);
  if (entry->is("string")) return SavedValue::non_numeric("char");
  if (entry->is("function")) return SavedValue::non_numeric("function_handle");
  if (type == "class" || type == "object") return SavedValue::non_numeric(entry->class_name);
  if (type.ends_with("range")) return octave_range(*entry);
  SavedValue::Shape shape{1, 1};
  if (entry->is("permutation")) {
    shape.assign(2, entry->count("size"));
  } else if (type.ends_with("matrix")) {
    shape = entry->shape();
  } else if (!type.ends_with("scalar") && type != "bool") {
    return SavedValue::unusable(
        fmt::format("it has the type '{}', and is no matrix", excerpt(type)));
  }
  return SavedValue::array(shape, entry->is("complex"),
                           [=](std::size_t part, const SavedValue::Sink& sink) {
                             read_octave_matrix(*entry, shape, part, sink);
                           });
}

}  // namespace

bool is_octave_text(LineReader lines) {
  constexpr int kLinesSearched = 20;
  bool signed_by_octave = false;
  for (int i = 0; i < kLinesSearched && lines.next(); ++i) {
    signed_by_octave =
        signed_by_octave || lines.line().find("Created by Octave") != std::string::npos;
    const auto [key, type] = keyword_of(lines.line());
    if (key != "type") continue;
    if (signed_by_octave) return true;
    // Plain rows under a comment like Octave's are delimited text.
    if (type == "matrix") {
      for (int j = 0; j < 2 && lines.next(); ++j) {
        const std::string_view next = keyword_of(lines.line()).first;
        if (next == "ndims" || next == "columns") return true;
      }
      return false;
    }
    constexpr std::string_view kTypeEndings =
        " matrix scalar struct cell string sq_string range double_range bool handle class ";
    return kTypeEndings.find(fmt::format(" {} ", type.substr(type.rfind(' ') + 1))) !=
           std::string::npos;
  }
  return false;
}

SavedValue open_octave_text(LineReader lines) {
  const auto file = std::make_shared<OctaveEntry>(OctaveEntry{lines});
  file->type = "scalar struct";
  // After `save -append`, the last variable of a name counts.
  std::map<std::string_view, std::size_t> positions;
  for (OctaveEntry& variable : OctaveParser(lines).variables()) {
    const auto [known, is_new] = positions.try_emplace(variable.name, file->parts.size());
    if (is_new) file->parts.push_back({lines});
    file->parts[known->second] = std::move(variable);
  }
  return octave_container(file);
}

}  // namespace rightmost::detail
