#include "yaml/node.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>

#include "rightmost/error.hpp"

namespace rightmost::detail {

std::string Node::place(std::size_t offset) const {
  if (!source) return "";
  if (!has_place) return *source;
  return fmt::format("{}:{}:{}", *source, line, static_cast<std::size_t>(column) + offset);
}

void Node::fail(const std::string& cause) const { throw InputError(place(), cause); }

bool Node::touches(const Node& next) const {
  return kind == Kind::scalar && !quoted && !next.quoted && next.line == line &&
         next.column == column + std::ssize(text) + 1;
}

const char* Node::comma_hint() const {
  const bool numeral = std::isdigit(static_cast<unsigned char>(text[0])) != 0;
  return numeral ? "; a comma ends a value, and the decimal mark is '.'" : "";
}

const Node* Node::find(std::string_view key) const {
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (keys[i].text == key) return &items[i];
  }
  return nullptr;
}

const Node& Node::require(std::string_view key) const {
  const Node* value = find(key);
  if (value != nullptr) return *value;
  for (const Node& other : keys) {
    if (are_alike(other.text, key))
      other.fail(
          fmt::format("a key is missing; did you mean '{}' instead of '{}'?", key, other.text));
  }
  fail(fmt::format("the key '{}' is missing", key));
}

void Node::allow_keys(std::initializer_list<std::string_view> allowed,
                      std::string_view what) const {
  if (kind != Kind::map && kind != Kind::empty) {
    fail(fmt::format("{} must be a map with keys out of {}", what, fmt::join(allowed, ", ")));
  }
  for (const Node& key : keys) {
    if (std::find(allowed.begin(), allowed.end(), key.text) != allowed.end()) continue;
    std::string hint = suggestions(key.text, allowed);
    if (key.text.find(':') != std::string::npos) hint = "; a colon needs a space after it";
    if (*key.comma_hint() != '\0') hint = key.comma_hint();
    key.fail(fmt::format("unknown key '{}' in {}{}", excerpt(key.text), what, hint));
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
    fail(fmt::format("unknown {} '{}'{}", what, excerpt(text), suggestions(text, choices)));
  return static_cast<std::size_t>(found - choices.begin());
}

bool Node::boolean() const {
  std::string word = text;
  std::transform(word.begin(), word.end(), word.begin(),
                 [](unsigned char c) { return std::tolower(c); });
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  fail(fmt::format("expected true or false, not '{}'", excerpt(text)));
}

}  // namespace rightmost::detail
