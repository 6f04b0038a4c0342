#pragma once

#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "models/wording.hpp"

namespace rightmost::detail {

/// A piece of a study as it was written, which knows where.
struct Node {
  enum class Kind { empty, scalar, list, map };

  Kind kind = Kind::empty;
  std::string text;
  bool quoted = false;
  /// The entries of a list, or the values of a map.
  std::vector<Node> items;
  std::vector<Node> keys;

  /// A file, or the description of a change such as "--set K=1", whose lines go unnamed.
  std::shared_ptr<const std::string> source;
  bool has_place = false;
  int line = 0;
  int column = 0;

  [[nodiscard]] std::string place(std::size_t offset = 0) const;
  /// Throws InputError at this place.
  [[noreturn]] void fail(const std::string& cause) const;

  /// Whether nothing but a comma stands between this scalar and the next entry of its list.
  [[nodiscard]] bool touches(const Node& next) const;

  /// The end of a message about a key that may be what follows a decimal comma; else empty.
  [[nodiscard]] const char* comma_hint() const;

  /// Null if this is no map or lacks the key.
  [[nodiscard]] const Node* find(std::string_view key) const;
  [[nodiscard]] const Node& require(std::string_view key) const;
  /// Fails unless this is a map, or empty, with no other keys than these.
  void allow_keys(std::initializer_list<std::string_view> allowed, std::string_view what) const;
  /// Fails unless this is a list with at least one entry.
  [[nodiscard]] const std::vector<Node>& list(std::string_view what) const;
  /// The position of the text among `choices`.
  [[nodiscard]] std::size_t choice(const std::vector<std::string_view>& choices,
                                   std::string_view what) const;
  [[nodiscard]] bool boolean() const;
};

}  // namespace rightmost::detail
