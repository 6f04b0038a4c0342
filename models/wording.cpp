#include "models/wording.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <numeric>

namespace rightmost::detail {
namespace {

constexpr std::size_t kLongestExcerpt = 80;

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const unsigned char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 0; j < b.size(); ++j) {
      const bool same = std::tolower(letter) == std::tolower(static_cast<unsigned char>(b[j]));
      const std::size_t best = std::min({row[j] + 1, row[j + 1] + 1, diagonal + (same ? 0 : 1)});
      diagonal = row[j + 1];
      row[j + 1] = best;
    }
  }
  return row.back();
}

}  // namespace

std::string excerpt(std::string_view text) {
  std::size_t length = std::min(text.size(), kLongestExcerpt);
  const auto continues = [](unsigned char byte) { return (byte & 0xC0U) == 0x80U; };
  while (length > 0 && length < text.size() && continues(text[length])) --length;
  std::string start(text.substr(0, length));
  std::replace_if(
      start.begin(), start.end(), [](unsigned char c) { return c < ' '; }, ' ');
  return length < text.size() ? start + "..." : start;
}

bool are_alike(std::string_view word, std::string_view other) {
  return word.size() <= kLongestExcerpt &&
         edit_distance(word, other) <= std::min<std::size_t>(2, word.size() / 2);
}

std::string suggestions(std::string_view word, const std::vector<std::string_view>& choices) {
  constexpr std::ptrdiff_t kMostShown = 20;
  if (choices.empty()) return "";
  word = word.substr(0, kLongestExcerpt);
  const auto closest = *std::min_element(choices.begin(), choices.end(), [&](auto a, auto b) {
    return edit_distance(word, a) < edit_distance(word, b);
  });
  const auto shown = choices.begin() + std::min(std::ssize(choices), kMostShown);
  return fmt::format("{} (known: {}{})",
                     are_alike(word, closest) ? fmt::format("; did you mean '{}'?", closest) : "",
                     fmt::join(choices.begin(), shown, ", "),
                     shown == choices.end() ? "" : ", ...");
}

}  // namespace rightmost::detail
