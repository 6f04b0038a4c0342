#pragma once

// A study as plain Python objects, for pickle. docs/development.md has the format.

#include <nanobind/nanobind.h>
#include <nanobind/stl/set.h>
#include <nanobind/stl/string.h>

#include <cstring>
#include <map>
#include <memory>
#include <string>

#include "rightmost/error.hpp"
#include "yaml/document.hpp"

namespace rightmost::detail::study_state {

namespace nb = nanobind;

inline constexpr int kVersion = 1;

/// Text from files need not be UTF-8.
inline nb::bytes to_bytes(const std::string& text) { return nb::bytes(text.data(), text.size()); }

inline std::string text_of(nb::handle state) {
  const auto bytes = nb::cast<nb::bytes>(state);
  return {bytes.c_str(), bytes.size()};
}

/// Most nodes share their source with others, and do so again in the state and after it.
class Nodes {
 public:
  nb::tuple save(const Node& node) {
    nb::list items;
    nb::list keys;
    for (const Node& item : node.items) items.append(save(item));
    for (const Node& key : node.keys) keys.append(save(key));
    const std::string source = node.source ? *node.source : "";
    return nb::make_tuple(static_cast<int>(node.kind), to_bytes(node.text), node.quoted, items,
                          keys, saved_.try_emplace(source, to_bytes(source)).first->second,
                          node.has_place, node.line, node.column);
  }

  Node load(nb::handle state) {
    Node node;
    node.kind = static_cast<Node::Kind>(nb::cast<int>(state[0]));
    node.text = text_of(state[1]);
    node.quoted = nb::cast<bool>(state[2]);
    for (const nb::handle item : state[3]) node.items.push_back(load(item));
    for (const nb::handle key : state[4]) node.keys.push_back(load(key));
    const std::string source = text_of(state[5]);
    auto& shared = loaded_[source];
    if (!shared) shared = std::make_shared<const std::string>(source);
    node.source = shared;
    node.has_place = nb::cast<bool>(state[6]);
    node.line = nb::cast<int>(state[7]);
    node.column = nb::cast<int>(state[8]);
    return node;
  }

 private:
  std::map<std::string, nb::bytes> saved_;
  std::map<std::string, std::shared_ptr<const std::string>> loaded_;
};

inline constexpr std::size_t kEntryBytes = 16;
static_assert(sizeof(SparseMatrix::Entry) == kEntryBytes);

inline nb::tuple save(const Document& document) {
  nb::dict matrices;
  for (const auto& [name, matrix] : document.matrices) {
    matrices[name.c_str()] =
        nb::make_tuple(matrix->rows, matrix->columns,
                       nb::bytes(matrix->entries.data(), matrix->entries.size() * kEntryBytes));
  }
  // The process that loads the study may work in another folder.
  const auto absolute = [](const std::filesystem::path& path) {
    return to_bytes((path.is_absolute() ? path : std::filesystem::current_path() / path).string());
  };
  return nb::make_tuple(kVersion, Nodes().save(document.root),
                        document.file.empty() ? to_bytes("") : absolute(document.file),
                        absolute(document.folder), matrices, document.overridden,
                        document.introduced);
}

inline Document load(nb::handle state) {
  if (nb::cast<int>(state[0]) > kVersion)
    throw InputError("", "this study was pickled by a later version of rightmost");
  Document document;
  document.root = Nodes().load(state[1]);
  document.file = text_of(state[2]);
  document.folder = text_of(state[3]);
  for (const auto [key, saved] : nb::cast<nb::dict>(state[4])) {
    const auto bytes = nb::cast<nb::bytes>(saved[2]);
    StoredMatrix matrix{nb::cast<int>(saved[0]), nb::cast<int>(saved[1]), {}};
    matrix.entries.resize(bytes.size() / kEntryBytes);
    if (!matrix.entries.empty()) {
      std::memcpy(static_cast<void*>(matrix.entries.data()), bytes.c_str(),
                  matrix.entries.size() * kEntryBytes);
    }
    const auto name = nb::cast<std::string>(key);
    document.matrices[name] = std::make_shared<const StoredMatrix>(std::move(matrix));
    document.unnamed.insert(name);
  }
  document.overridden = nb::cast<std::set<std::string>>(state[5]);
  document.introduced = nb::cast<std::set<std::string>>(state[6]);
  return document;
}

}  // namespace rightmost::detail::study_state
