#include "yaml/doubtful_arithmetic.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <optional>

#include "rightmost/error.hpp"
#include "yaml/files/line_reader.hpp"
#include "yaml/files/text_file.hpp"
#include "yaml/pasted_matrix.hpp"

namespace rightmost::detail {
namespace {

/// Takes a number from the start of the text.
std::optional<double> take_number(std::string_view& text) {
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc()) return std::nullopt;
  text.remove_prefix(end - text.data());
  return number;
}

/// What else two plain numbers with a sign between them may be; null if nothing.
const char* other_meaning(std::string_view text, bool in_list) {
  const bool tight = text.find(' ') == std::string_view::npos;
  const bool has_point = text.substr(0, text.find_last_of("+-")).find('.') != std::string::npos;
  const std::optional<double> first = take_number(text);
  text = trimmed(text);
  if (!first || text.find_first_of("+-") != 0) return nullptr;
  const bool minus = text[0] == '-';
  const bool plus_minus = text.starts_with("+-");
  text = trimmed(text.substr(plus_minus ? 2 : 1));
  // Fortran drops the E before an exponent of three digits.
  const bool is_exponent = tight && has_point && text.size() == 3 &&
                           text.find_first_not_of("0123456789") == std::string_view::npos;
  const std::optional<double> second = take_number(text);
  if (!second || !text.empty()) return nullptr;
  if (plus_minus) return "a value with its tolerance";
  if (is_exponent) return "a range, or a number whose exponent lacks the E, as Fortran writes it";
  if (in_list) return tight ? "two numbers, or a range" : nullptr;
  return minus && *first < *second ? "a range" : nullptr;
}

class ArithmeticCheck {
 public:
  explicit ArithmeticCheck(std::vector<std::string>& warnings) : warning_(warnings) {}

  void visit(const Node& node, bool in_list) {
    if (const std::optional<Node> rows = pasted(node, in_list)) {
      for (const Node& row : rows->items) {
        for (const Node& entry : row.items) check(entry, true);
      }
      return;
    }
    if (node.kind == Node::Kind::scalar) check(node, in_list);
    for (const Node& item : node.items) visit(item, node.kind == Node::Kind::list);
  }

 private:
  /// A faulty one is refused where it is read.
  static std::optional<Node> pasted(const Node& node, bool in_list) {
    try {
      return in_list ? std::nullopt : pasted_rows(node);
    } catch (const InputError&) {
      return Node();
    }
  }

  void check(const Node& node, bool in_list) {
    const char* meaning = other_meaning(node.text, in_list);
    if (in_list && !node.quoted && hides_a_signed_entry(node.text)) meaning = "two entries";
    if (meaning == nullptr) return;
    warning_.add(
        node.place(),
        fmt::format("'{}' is read as one {}, but may be meant as {}; put it in "
                    "parentheses if it is right",
                    excerpt(node.text),
                    node.text.find('-', 1) == std::string::npos ? "sum" : "subtraction", meaning));
  }

  RepeatedWarning warning_;
};

}  // namespace

void warn_of_doubtful_arithmetic(const Node& root, std::vector<std::string>& warnings) {
  ArithmeticCheck check(warnings);
  for (const char* key : {"parameters", "model"}) {
    if (const Node* part = root.find(key)) check.visit(*part, false);
  }
}

}  // namespace rightmost::detail
