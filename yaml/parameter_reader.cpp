#include "yaml/parameter_reader.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "models/limits.hpp"
#include "models/sampling.hpp"
#include "rightmost/error.hpp"
#include "yaml/files/data_file.hpp"
#include "yaml/files/points_file.hpp"
#include "yaml/files/text_file.hpp"
#include "yaml/named_function.hpp"
#include "yaml/numbers.hpp"
#include "yaml/pasted_matrix.hpp"

namespace rightmost::detail {
namespace {

int declare(const std::string& name, double value, Scope& scope) {
  const int index = scope.parameters.add(name, value);
  scope.symbols.emplace(name, Expression::parameter(index));
  return index;
}

std::pair<double, double> read_pair(const Node& node, const Symbols& constants,
                                    std::string_view form) {
  if (node.kind != Node::Kind::list || node.items.size() != 2)
    node.fail(fmt::format("expected {}", form));
  return {read_number(node.items[0], constants), read_number(node.items[1], constants)};
}

double read_bound(const Node& node, const Symbols& constants) {
  for (const std::string_view word : {"inf", "Inf", "Infinity", ".inf", ".Inf", ".INF"}) {
    if (node.text == word || node.text == "+" + std::string(word)) return kInfinity;
    if (node.text == "-" + std::string(word)) return -kInfinity;
  }
  return read_number(node, constants);
}

/// The entries of a list, which may be one row or column pasted from MATLAB.
std::vector<Node> pasted_entries(const Node& node, std::string_view what) {
  const auto rows = pasted_rows(node);
  if (!rows) return node.list(what);
  std::vector<Node> entries;
  for (const Node& row : rows->list(what)) {
    if (rows->items.size() > 1 && row.items.size() > 1)
      row.fail(fmt::format("{} must be one row or one column", what));
    entries.insert(entries.end(), row.items.begin(), row.items.end());
  }
  return entries;
}

double middle_of(const std::vector<double>& values) {
  return std::midpoint(*std::min_element(values.begin(), values.end()),
                       *std::max_element(values.begin(), values.end()));
}

/// Parameters that `<<` merges in stand last in the list, and so in the grid. But one that stands
/// above another in the text, and is used by it, is read before it.
class ReadingOrder {
 public:
  explicit ReadingOrder(const Node& list) : list_(list) {
    for (std::size_t i = 0; i < list.keys.size(); ++i) waiting_.emplace(list.keys[i].text, i);
    for (std::size_t i = 0; i < list.keys.size(); ++i) add(i);
  }

  [[nodiscard]] std::vector<std::size_t> positions() && { return std::move(positions_); }

 private:
  static bool is_above(const Node& key, const Node& other) {
    return key.source == other.source &&
           std::pair(key.line, key.column) < std::pair(other.line, other.column);
  }

  void add(std::size_t position) {
    if (waiting_.erase(list_.keys[position].text) == 0) return;
    add_those_used(list_.keys[position], list_.items[position]);
    positions_.push_back(position);
  }

  void add_those_used(const Node& user, const Node& value) {
    for (const std::string_view word : words_of(value.text, " \t\n+-*/^(),;[]")) {
      const auto used = waiting_.find(word);
      if (used != waiting_.end() && is_above(list_.keys[used->second], user)) add(used->second);
    }
    for (const Node& item : value.items) add_those_used(user, item);
  }

  const Node& list_;
  std::map<std::string_view, std::size_t> waiting_;
  std::vector<std::size_t> positions_;
};

std::string describe_points(const PointsTable& table) {
  std::vector<std::string> ranges;
  for (std::size_t i = 0; i < table.names.size(); ++i) {
    const auto [least, most] =
        std::minmax_element(table.columns[i].begin(), table.columns[i].end());
    ranges.push_back(fmt::format("{} from {} to {}", table.names[i], *least, *most));
  }
  const std::size_t count = table.columns[0].size();
  return fmt::format("{} point{} from {}, with {}", count, count == 1 ? "" : "s", table.origin,
                     fmt::join(ranges, ", "));
}

class ParameterReader {
 public:
  ParameterReader(const Document& document, ReadingLog& log)
      : scope_{document, log, {}, {}, {}, document.introduced} {}

  Scope read() {
    const Node& root = scope_.document.root;
    if (const Node* file = root.find("points")) read_scattered(*file);
    if (const Node* list = root.find("parameters");
        list != nullptr && list->kind != Node::Kind::empty) {
      if (list->kind != Node::Kind::map)
        list->fail("parameters must be a map from names to values");
      for (const std::size_t i : ReadingOrder(*list).positions())
        read_parameter(list->keys[i], list->items[i]);
    }
    fill_axes(root);
    for (auto& axis : axes_) scope_.parameters.add_axis(std::move(axis));
    for (const auto& [name, function] : scope_.document.functions)
      bind_function(name, function, scope_.symbols);
    return std::move(scope_);
  }

 private:
  void read_scattered(const Node& file) {
    if (file.kind != Node::Kind::scalar)
      file.fail("points must be the name of a CSV file or a workbook");
    const FileReference reference(scope_.document.folder, file.text, file.place());
    const std::string name = reference.path.string();
    DataFile contents(read_file(reference.path, file.place()), reference);
    const LineReader lines = contents.lines(scope_.log.warnings);
    contents.expect_no_part();
    PointsTable table = read_points(lines, scope_.log.warnings);
    const Node* listed = scope_.document.root.find("parameters");
    for (const std::string& label : table.labels) {
      if (listed != nullptr && listed->find(label) != nullptr)
        file.fail(fmt::format("the column '{}' of '{}' names a parameter, but holds no numbers",
                              label, name));
    }
    scope_.log.inputs.push_back(
        fmt::format("{}: {}: {}", file.place(), file.text, describe_points(table)));
    count_points(std::ssize(table.columns[0]), file);
    ParameterSet::Axis axis{{}, std::move(table.columns), {}, false};
    for (std::size_t i = 0; i < table.names.size(); ++i) {
      axis.parameters.push_back(declare(table.names[i], middle_of(axis.columns[i]), scope_));
    }
    axis.path = short_path_through(axis.columns);
    axes_.push_back(std::move(axis));
  }

  void read_parameter(const Node& key, const Node& node) {
    const std::string& name = key.text;
    if (!is_name(name) || name == "pi")
      key.fail(
          fmt::format("'{}' cannot name a parameter: a name has letters, digits and '_', starts "
                      "with a letter, and is not pi",
                      name));
    if (is_result_column(name))
      key.fail(fmt::format("'{}' cannot name a parameter, because a map has a column of that name",
                           name));
    if (scope_.symbols.contains(name)) {
      if (scope_.document.overridden.contains(name))
        node.fail(fmt::format("'{}' is a column of the points file, so it cannot be set", name));
      scope_.log.warnings.push_back(
          fmt::format("{}: '{}' takes its values from the points file instead", key.place(), name));
    } else if (node.kind == Node::Kind::list) {
      node.fail("to sweep over a list, write {values: [...]}");
    } else if (node.kind != Node::Kind::map) {
      read_fixed(name, node);
    } else if (node.find("start") != nullptr || node.find("bounds") != nullptr) {
      read_design_variable(name, node, scope_);
    } else if (node.find("uniform") != nullptr || node.find("normal") != nullptr) {
      read_uncertain(name, node);
    } else {
      read_swept(name, node);
    }
  }

  /// An expression in parameters that vary is an abbreviation, not a parameter.
  void read_fixed(const std::string& name, const Node& node) {
    Symbols known = scope_.constants;
    known.insert(scope_.symbols.begin(), scope_.symbols.end());
    const Expression expression = read_expression(node, known);
    if (const auto value = expression.constant()) {
      declare(name, *value, scope_);
      scope_.symbols.at(name) = scope_.symbols.at(name).standing_for(expression);
      scope_.log.inputs.push_back(fmt::format("{}: {} = {}", node.place(), name, *value));
      scope_.constants.emplace(name, expression);
    } else {
      scope_.symbols.emplace(name, expression);
    }
  }

  void read_swept(const std::string& name, const Node& node) {
    node.allow_keys(
        {"from", "to", "points", "scale", "values", "uniform", "normal", "start", "bounds"},
        "a parameter");
    std::vector<double> values;
    double nominal = 0;
    if (const Node* list = node.find("values")) {
      node.allow_keys({"values"}, "a parameter with a list of values");
      for (const Node& item : pasted_entries(*list, "values"))
        values.push_back(read_number(item, scope_.constants));
      nominal = middle_of(values);
      count_points(std::ssize(values), *list);
    } else {
      const double first = read_number(node.require("from"), scope_.constants);
      const double last = read_number(node.require("to"), scope_.constants);
      const Index count =
          read_integer(node.require("points"), scope_.constants, 1, kMostPoints, "points");
      const Node* scale = node.find("scale");
      const bool logarithmic = scale != nullptr && scale->choice({"linear", "log"}, "scale") == 1;
      if (logarithmic && !((first > 0 && last > 0) || (first < 0 && last < 0)))
        scale->fail("a log scale needs ends of the same sign, neither 0");
      if (count == 1 && first != last)
        node.require("points").fail(
            "one point cannot include both ends; give a fixed value instead");
      count_points(count, node.require("points"));
      ranges_.push_back({axes_.size(), first, last, count, logarithmic});
      nominal = spaced_values(first, last, 3, logarithmic)[1];
      note_range(node, std::min(first, last), std::max(first, last), logarithmic);
    }
    axes_.push_back({{declare(name, nominal, scope_)}, {std::move(values)}, {}, false});
  }

  void read_uncertain(const std::string& name, const Node& node) {
    const bool uniform = node.find("uniform") != nullptr;
    node.allow_keys({uniform ? "uniform" : "normal"}, "an uncertain parameter");
    const auto [first, second] = read_pair(
        node.items[0], scope_.constants, uniform ? "[lower, upper]" : "[mean, standard deviation]");
    if (uniform && first > second) node.items[0].fail("the lower end is above the upper end");
    if (!uniform && second < 0) node.items[0].items[1].fail("the standard deviation is negative");
    if (distributions_.empty()) {
      sample_axis_ = axes_.size();
      axes_.push_back({{}, {}, {}, true});
    }
    constexpr std::size_t kMostUncertain = 3000;
    if (distributions_.size() == kMostUncertain)
      node.fail(
          fmt::format("there are too many uncertain parameters; the limit is {}", kMostUncertain));
    distributions_.push_back(
        {uniform ? Distribution::Kind::uniform : Distribution::Kind::normal, first, second});
    if (uniform) {
      note_range(node, first, second, false);
    } else {
      note_range(node, -kInfinity, kInfinity, false);
    }
    axes_[sample_axis_].parameters.push_back(
        declare(name, uniform ? std::midpoint(first, second) : first, scope_));
  }

  /// For the parameter that is declared next.
  void note_range(const Node& node, double low, double high, bool logarithmic) {
    const auto parameter = static_cast<int>(scope_.parameters.names().size());
    scope_.ranges.push_back({parameter, low, high, logarithmic, node.place()});
  }

  void count_points(Index length, const Node& node) {
    points_ *= static_cast<double>(length);
    require_points(points_, node.place());
  }

  /// Comes last, so that nothing large is made for a study that is past the limit.
  void fill_axes(const Node& root) {
    const Node* samples = root.find("samples");
    const Index count = samples == nullptr
                            ? 1024
                            : read_integer(*samples, scope_.constants, 1, kMostPoints, "samples");
    const std::uint64_t seed = read_seed(root);
    if (!distributions_.empty()) {
      const Node& place = samples != nullptr ? *samples : root;
      count_points(count, place);
      require_memory(16 * static_cast<double>(count * std::ssize(distributions_)), place.place(),
                     "the sample");
      ParameterSet::Axis& axis = axes_[sample_axis_];
      axis.columns = sobol_sample(distributions_, count, seed);
      axis.path = short_path_through(axis.columns);
    }
    for (const Range& range : ranges_)
      axes_[range.axis].columns[0] =
          spaced_values(range.first, range.last, range.count, range.logarithmic);
  }

  struct Range {
    std::size_t axis;
    double first;
    double last;
    Index count;
    bool logarithmic;
  };

  Scope scope_;
  double points_ = 1;
  std::vector<Range> ranges_;
  std::vector<ParameterSet::Axis> axes_;
  std::vector<Distribution> distributions_;
  std::size_t sample_axis_ = 0;
};

}  // namespace

Scope read_parameters(const Document& document, ReadingLog& log) {
  return ParameterReader(document, log).read();
}

void add_design_variable(const std::string& name, double start, double lower, double upper,
                         Scope& scope) {
  scope.parameters.add_design_variable({declare(name, start, scope), lower, upper});
}

void read_design_variable(const std::string& name, const Node& node, Scope& scope) {
  node.allow_keys({"start", "bounds"}, "a design variable");
  const double start = read_number(node.require("start"), scope.constants);
  double lower = -kInfinity;
  double upper = kInfinity;
  if (const Node* bounds = node.find("bounds")) {
    if (bounds->kind != Node::Kind::list || bounds->items.size() != 2)
      bounds->fail("expected [lower, upper]");
    lower = read_bound(bounds->items[0], scope.constants);
    upper = read_bound(bounds->items[1], scope.constants);
    if (lower > upper) bounds->fail("the lower bound is above the upper bound");
    if (start < lower || start > upper)
      node.require("start").fail("the start is outside the bounds");
  }
  add_design_variable(name, start, lower, upper, scope);
}

std::uint64_t read_seed(const Node& root) {
  const Node* seed = root.find("seed");
  return seed == nullptr
             ? 0
             : static_cast<std::uint64_t>(read_integer(*seed, {}, 0, Index{1} << 53, "seed"));
}

}  // namespace rightmost::detail
