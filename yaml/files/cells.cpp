#include "yaml/files/cells.hpp"

#include <algorithm>
#include <array>

#include "yaml/files/text_file.hpp"

namespace rightmost::detail {
namespace {

constexpr std::string_view kAnySeparator = ",;|\t \n";

std::size_t closing_quote(std::string_view text, std::size_t opening) {
  std::size_t quote = text.find('"', opening + 1);
  while (quote != std::string_view::npos && text.substr(quote).starts_with("\"\""))
    quote = text.find('"', quote + 2);
  return quote;
}

/// As 05.03.2024, 5. 3. 24, 2024.03.05 and 2024-03 are, with or without a time after them. Versions
/// and serial numbers look alike. In 1.234.567 the points group thousands.
bool is_date(std::string_view cell) {
  if (cell.find_first_not_of("0123456789.- ") != std::string_view::npos) return false;
  const std::size_t first = cell.find_first_of(".- ");
  if (first == 0 || first == std::string_view::npos || cell[first] == ' ') return false;
  const std::string_view rest = trimmed(cell.substr(first + 1));
  const std::size_t second = std::min(rest.find_first_of(".- "), rest.size());
  if (second == 0) return false;
  if (cell[first] == '-') return rest.substr(second, 1) != ".";
  return second <= 2 && rest.substr(second, 1) == ".";
}

}  // namespace

Cells split_at(std::string_view line, char separator) {
  // MATLAB ends a row so.
  if (separator != ';' && trimmed(line).ends_with(';')) line = line.substr(0, line.rfind(';'));
  Cells cells;
  std::size_t first = 0;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size()) {
      // Inside a cell, a quote may stand for inches.
      if (line[i] == '"' && trimmed(line.substr(first, i - first)).empty()) {
        i = std::min(closing_quote(line, i), line.size() - 1);
        continue;
      }
      if (line[i] != separator && (separator != ' ' || line[i] != '\t')) continue;
    }
    if (i > first || separator != ' ')
      cells.push_back(trimmed(line.substr(first, i - first), " \t\""));
    first = i + 1;
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

std::size_t record_length(std::string_view text) {
  std::size_t end = std::min(text.find('\n'), text.size());
  if (comment_in(text.substr(0, end))) return end;
  const auto separates = [&](std::size_t i) {
    return i >= text.size() || kAnySeparator.find(text[i]) != std::string_view::npos;
  };
  for (std::size_t i = text.substr(0, end).find('"'); i < end; ++i) {
    if (text[i] != '"' || (i > 0 && !separates(i - 1))) continue;
    i = closing_quote(text, i);
    if (i == std::string_view::npos || (i > end && !separates(i + 1))) break;
    if (i > end) end = std::min(text.find('\n', i), text.size());
  }
  return end;
}

bool is_error_value(std::string_view cell) {
  if (cell.starts_with("Err:") || cell.starts_with("#N/A")) return true;
  if (cell.size() < 3 || cell[0] != '#') return false;
  const std::string_view word = cell.substr(1);
  if (word.find_first_not_of('#') == std::string_view::npos) return cell.size() > 3;
  if (word.find_first_of("# \t!,;") < word.size() - 1) return false;
  // Nearly all end so. The word for "not available" mostly has a slash instead, or else is one of
  // these.
  constexpr std::array<std::string_view, 6> kUnmarked{
      "NV", "YOK", "HIÁNYZIK", "NENÍ_K_DISPOZICI", "NEDOSTUPNÝ", "GETTING_DATA"};
  const bool has_capitals = lowercase(word) != word || static_cast<unsigned char>(word[0]) >= 0x80;
  return word.ends_with('!') || word.ends_with('?') ||
         (word.find('/') != std::string_view::npos && has_capitals &&
          word.find_first_of("abcdefghijklmnopqrstuvwxyz") == std::string_view::npos) ||
         std::count(kUnmarked.begin(), kUnmarked.end(), word) > 0;
}

bool is_missing_number(std::string_view cell) {
  constexpr std::array<std::string_view, 13> kMissing{"nan",  "NaN",      "NAN", "inf", "Inf",
                                                      "INF",  "Infinity", "NA",  "N/A", "n/a",
                                                      "NULL", "null",     "None"};
  return std::count(kMissing.begin(), kMissing.end(), trimmed(cell, "+-")) > 0 ||
         is_error_value(cell);
}

bool is_meant_as_number(std::string_view cell) {
  if (cell.find_first_of("+-.,(0123456789") != 0 ||
      cell.find_first_of("0123456789") == std::string_view::npos)
    return is_missing_number(cell);
  return cell.find_first_not_of("+-.,()0123456789eEdDij'% ") == std::string_view::npos &&
         !is_date(cell);
}

std::optional<std::string_view> comment_in(std::string_view line) {
  line = trimmed(line);
  if (!line.starts_with('#') && !line.starts_with('%')) return std::nullopt;
  return trimmed(line.substr(1));
}

}  // namespace rightmost::detail
