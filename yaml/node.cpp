#include "yaml/node.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <numeric>

#include "rightmost/error.hpp"

namespace rightmost::detail {
namespace {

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

std::string suggestions(std::string_view word, const std::vector<std::string_view>& choices) {
  if (choices.empty()) return "";
  const auto closest = *std::min_element(choices.begin(), choices.end(), [&](auto a, auto b) {
    return edit_distance(word, a) < edit_distance(word, b);
  });
  const bool close = edit_distance(word, closest) <= std::min<std::size_t>(2, word.size() / 2);
  return fmt::format("{} (known: {})", close ? fmt::format("; did you mean '{}'?", closest) : "",
                     fmt::join(choices, ", "));
}

std::string Node::place(std::size_t offset) const {
  if (!source) return "";
  if (line == 0) return *source;
  return fmt::format("{}:{}:{}", *source, line, static_cast<std::size_t>(column) + offset);
}

void Node::fail(const std::string& cause) const { throw InputError(place(), cause); }

const Node* Node::find(std::string_view key) const {
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (keys[i].text == key) return &items[i];
  }
  return nullptr;
}

const Node& Node::require(std::string_view key) const {
  const Node* value = find(key);
  if (value == nullptr) fail(fmt::format("the key '{}' is missing", key));
  return *value;
}

void Node::allow_keys(std::initializer_list<std::string_view> allowed,
                      std::string_view what) const {
  if (kind != Kind::map && kind != Kind::empty) {
    fail(fmt::format("{} must be a map with keys out of {}", what, fmt::join(allowed, ", ")));
  }
  for (const Node& key : keys) {
    if (std::find(allowed.begin(), allowed.end(), key.text) != allowed.end()) continue;
    const bool glued = key.text.find(':') != std::string::npos;
    key.fail(
        fmt::format("unknown key '{}' in {}{}", key.text, what,
                    glued ? "; a colon needs a space after it" : suggestions(key.text, allowed)));
  }
}

const std::vector<Node>& Node::list(std::string_view what) const {
  if (kind != Kind::list) fail(fmt::format("{} must be a list", what));
  if (items.empty()) fail(fmt::format("{} must not be empty", what));
  return items;
}

std::size_t Node::choice(const std::vector<std::string_view>& choices,
                         std::string_view what) const {
  const auto found = std::find(choices.begin(), choices.end(), text);
  if (found == choices.end())
    fail(fmt::format("unknown {} '{}'{}", what, text, suggestions(text, choices)));
  return static_cast<std::size_t>(found - choices.begin());
}

bool Node::boolean() const {
  std::string word = text;
  std::transform(word.begin(), word.end(), word.begin(),
                 [](unsigned char c) { return std::tolower(c); });
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  fail(fmt::format("expected true or false, not '{}'", text));
}

}  // namespace rightmost::detail
