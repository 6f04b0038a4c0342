#include "yaml/pasted_matrix.hpp"

#include <algorithm>

#include "yaml/decimal_commas.hpp"
#include "yaml/files/text_file.hpp"

namespace rightmost::detail {
namespace {

bool is_one_of(char letter, std::string_view letters) {
  return letters.find(letter) != std::string_view::npos;
}

/// MATLAB's rule for a blank between `before` and `after`: "a -b" is two entries, "a - b" is one.
bool blank_separates(char before, std::string_view after) {
  if (after.empty() || is_one_of(before, "+-*/^") || is_one_of(after[0], "*/^,;\n")) return false;
  return !is_one_of(after[0], "+-") || (after.size() > 1 && !is_one_of(after[1], " \t"));
}

/// The length of the entry that `text` starts with.
std::size_t entry_length(std::string_view text) {
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    depth += static_cast<int>(text[i] == '(') - static_cast<int>(text[i] == ')');
    if (depth > 0) continue;
    if (is_one_of(text[i], ",;\n")) return i;
    const bool blank_starts = i > 0 && is_one_of(text[i], " \t") && !is_one_of(text[i - 1], " \t");
    if (blank_starts && blank_separates(text[i - 1], trimmed(text.substr(i)))) return i;
  }
  return text.size();
}

/// Blanks out comments and continuations, so that offsets stay as they were.
void blank_remarks(std::string& text, const Node& node) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool continued = text.compare(i, 3, "...") == 0;
    if (!continued && text[i] != '%') continue;
    std::size_t end = text.find('\n', i);
    // YAML may have joined the lines already.
    if (!continued && end == std::string::npos && text.rfind(']', i) == std::string::npos)
      node.fail(
          "YAML joins lines, so a '%' would hide the rest of this matrix; remove it, or write the "
          "matrix as a block after '|'");
    if (continued) end = end == std::string::npos ? i + 3 : end + 1;
    end = std::min(end, text.size());
    text.replace(i, end - i, end - i, ' ');
  }
}

/// `text` lies between the brackets, and starts `offset` after the node.
Node split_rows(const Node& node, std::string_view text, std::size_t offset) {
  const std::size_t first_break = text.find('\n');
  const auto part = [&](Node::Kind kind, std::size_t position) {
    Node made{kind, {}, false, {}, {}, node.source, node.has_place, node.line, node.column};
    if (position <= first_break) made.column += static_cast<int>(offset + position);
    return made;
  };
  if (text.find_first_of("[]") != std::string_view::npos)
    node.fail("a pasted matrix has one pair of brackets, as in \"[0 1; -1 -0.3]\"");
  Node rows = part(Node::Kind::list, 0);
  char last_separator = ';';
  bool by_blanks = false;
  bool by_commas = false;
  for (std::size_t i = 0; i < text.size();) {
    if (is_one_of(text[i], " \t,;\n")) {
      if (text[i] == ',' && last_separator != ' ')
        part(Node::Kind::empty, i).fail("an entry is missing before this comma");
      if (!is_one_of(text[i], " \t")) last_separator = text[i] == ',' ? ',' : ';';
      ++i;
      continue;
    }
    if (last_separator == ';') rows.items.push_back(part(Node::Kind::list, i));
    by_blanks = by_blanks || last_separator == ' ';
    by_commas = by_commas || (last_separator == ',' && text[i - 1] == ',');
    Node& entry = rows.items.back().items.emplace_back(part(Node::Kind::scalar, i));
    const std::size_t length = entry_length(text.substr(i));
    entry.text = trimmed(text.substr(i, length));
    i += length;
    last_separator = ' ';
  }
  if (by_blanks && by_commas)
    node.fail(
        "both blanks and commas separate the entries, which suggests decimal commas; the decimal "
        "mark is '.'");
  if (by_blanks) return rows;
  for (const Node& row : rows.items) refuse_decimal_commas(row.items);
  return rows;
}

}  // namespace

std::optional<Node> pasted_rows(const Node& node) {
  if (node.kind == Node::Kind::scalar) {
    if (!trimmed(node.text, " \t\n").starts_with('[')) return std::nullopt;
    std::string text = node.text;
    blank_remarks(text, node);
    const std::string_view whole = trimmed(text, " \t\n;");
    if (!whole.ends_with(']')) node.fail("a pasted matrix must end with ']'");
    return split_rows(node, whole.substr(1, whole.size() - 2), whole.data() - text.data() + 2);
  }
  // Without the quotes, YAML has taken the brackets and cut the text at its commas.
  std::string text;
  for (std::size_t i = 0; i < node.items.size(); ++i) {
    const Node& item = node.items[i];
    if (node.kind != Node::Kind::list || item.kind != Node::Kind::scalar || item.quoted)
      return std::nullopt;
    if (i > 0) text += node.items[i - 1].touches(item) ? "," : ", ";
    text += item.text;
  }
  const bool blanks = node.items.size() == 1 && text[entry_length(text)] == ' ';
  if (!blanks && text.find(';') == std::string::npos) return std::nullopt;
  blank_remarks(text, node);
  return split_rows(node, text, 1);
}

bool hides_a_signed_entry(std::string_view text) {
  return trimmed(text.substr(entry_length(text))).find_first_of("+-") == 0;
}

bool are_numbers_in_a_row(std::string_view text) {
  int count = 0;
  for (text = trimmed(text); !text.empty(); ++count) {
    const std::string_view entry = text.substr(0, entry_length(text));
    const bool is_number = entry.find_first_not_of("0123456789.eEdD+-") == std::string_view::npos &&
                           entry.find_first_of("0123456789.") == entry.find_first_not_of("+-");
    if (entry.empty() || !is_number) return false;
    text = trimmed(text.substr(entry.size()));
  }
  return count > 1;
}

}  // namespace rightmost::detail
