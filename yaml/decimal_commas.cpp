#include "yaml/decimal_commas.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace rightmost::detail {
namespace {

bool is_decimal_digit(char letter) { return letter >= '0' && letter <= '9'; }

/// Whether the two entries read as one number with a decimal comma.
bool may_be_one_number(const Node& whole, const Node& fraction) {
  if (!whole.touches(fraction) || whole.text.empty() || !is_decimal_digit(fraction.text[0]))
    return false;
  const std::size_t before = whole.text.find_last_not_of("0123456789");
  const std::size_t after = fraction.text.find_first_not_of("0123456789");
  const bool ends_in_integer =
      before == std::string::npos ||
      (before + 1 < whole.text.size() &&
       std::string_view(" +-*/(^;").find(whole.text[before]) != std::string_view::npos);
  return ends_in_integer && (after == std::string::npos || fraction.text[after] != '.');
}

bool is_spaced(const Node& item, const Node& next) {
  return item.kind == Node::Kind::scalar && !item.quoted && item.line == next.line &&
         next.column > item.column + std::ssize(item.text) + 1;
}

/// As a column from a spreadsheet would be.
bool is_a_pair_a_line(const std::vector<Node>& items) {
  for (std::size_t i = 1; i < items.size(); ++i) {
    if ((items[i].line == items[i - 1].line) != (i % 2 == 1)) return false;
  }
  return items.size() > 2;
}

}  // namespace

void refuse_decimal_commas(const std::vector<Node>& items) {
  const bool spaced = std::adjacent_find(items.begin(), items.end(), is_spaced) != items.end() ||
                      is_a_pair_a_line(items);
  for (std::size_t i = 1; i < items.size(); ++i) {
    const std::string& text = items[i].text;
    const bool padded = text.size() > 1 && text[0] == '0' && is_decimal_digit(text[1]);
    if (!(spaced || padded) || !may_be_one_number(items[i - 1], items[i])) continue;
    items[i - 1].fail(
        fmt::format("'{},{}' may be one number with a decimal comma, or two; write "
                    "'.' as the decimal mark, or a space after each comma",
                    excerpt(items[i - 1].text), excerpt(text)));
  }
}

}  // namespace rightmost::detail
