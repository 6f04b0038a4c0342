#include "yaml/files/row_labels.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "models/wording.hpp"
#include "yaml/files/text_file.hpp"

namespace rightmost::detail {
namespace {

bool names_a_total(std::string_view label) {
  constexpr std::string_view kWords =
      " total totals subtotal sum sums mean average avg median std stdev stddev count summe gesamt "
      "gesamtergebnis ergebnis zwischensumme mittelwert durchschnitt somme moyenne suma promedio "
      "totale somma soma totaal gemiddelde summa razem Итого Всего Сумма 合计 总计 合計 합계 Σ ∑ ";
  const std::string lower = lowercase(label);
  const std::vector<std::string_view> words = words_of(lower);
  const auto is_listed = [&](std::string_view word) {
    return kWords.find(fmt::format(" {} ", trimmed(word, ":.*()"))) != std::string_view::npos;
  };
  return !words.empty() && (is_listed(words.front()) || is_listed(words.back()));
}

}  // namespace

void warn_of_odd_labels(Table table, std::vector<std::string>& warnings) {
  while (table.next_row()) {
    const std::string_view label = table.row()[0];
    if (!is_meant_as_number(label) || label.find_first_not_of("0123456789") == std::string::npos)
      continue;
    warnings.push_back(fmt::format(
        "{}: the first column has no name, so it is skipped as labels, but '{}' could be data",
        table.lines().place(label), excerpt(label)));
    return;
  }
}

void warn_of_totals(Table table, const std::vector<std::size_t>& labels,
                    const std::vector<std::size_t>& summed, std::vector<std::string>& warnings) {
  // Sums are saved with at least seven digits.
  constexpr double kRounding = 1e-6;
  std::vector<double> sums(summed.size());
  RepeatedWarning warning(warnings);
  bool is_sum = false;
  LineReader last = table.lines();
  for (std::size_t above = 0; table.next_row(); ++above) {
    last = table.lines();
    std::size_t terms = 0;
    is_sum = above > 1;
    for (std::size_t i = 0; i < summed.size(); ++i) {
      const double value = table.number(summed[i]);
      is_sum = is_sum && std::abs(value - sums[i]) <= kRounding * std::abs(value);
      if (value != 0) terms += above;
      sums[i] += value;
    }
    // A few small numbers add up by chance, as 1, 2 and 3 do.
    is_sum = is_sum && terms >= (labels.empty() ? 6U : 4U);
    for (const std::size_t column : labels) {
      if (column >= table.row().size() || !names_a_total(table.row()[column])) continue;
      is_sum = false;
      warning.add(last.place(table.row()[column]),
                  fmt::format("the row '{}' counts like any other, but may sum up the others; if "
                              "so, delete it",
                              excerpt(table.row()[column])));
      break;
    }
  }
  if (is_sum) {
    warning.add(last.place(last.line()),
                "the last row counts like any other, but is the sum of those above; if it is a "
                "total, delete it");
  }
}

}  // namespace rightmost::detail
