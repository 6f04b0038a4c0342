#include "yaml/document.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "models/limits.hpp"
#include "yaml/files/data_file.hpp"
#include "yaml/files/text_file.hpp"
#include "yaml/yaml_tree.hpp"

namespace rightmost::detail {
namespace {

bool is_top_level_key(const std::string& name) {
  return name == "parameters" || name == "model" || name == "solver" || name == "target" ||
         name == "objective" || name == "optimizer" || name == "samples" || name == "seed" ||
         name == "points" || name == "exclude";
}

/// The member of `parent` that `step` names, made if it is missing.
Node& descend(Node& parent, const std::string& step, const Node& origin) {
  std::size_t index = 0;
  const auto [end, error] = std::from_chars(step.data(), step.data() + step.size(), index);
  const bool numbered = error == std::errc() && end == step.data() + step.size();
  if (parent.kind == Node::Kind::list || (parent.kind == Node::Kind::empty && numbered)) {
    if (!numbered || index > parent.items.size()) {
      origin.fail(fmt::format("'{}' is no entry of a list of {}; entries count from 0", step,
                              parent.items.size()));
    }
    parent.kind = Node::Kind::list;
    return index == parent.items.size() ? parent.items.emplace_back(origin) : parent.items[index];
  }
  if (step.empty()) origin.fail("the path has an empty part");
  if (parent.kind == Node::Kind::scalar)
    origin.fail(fmt::format("'{}' has no key '{}'", parent.text, step));
  parent.kind = Node::Kind::map;
  if (const Node* member = parent.find(step)) return parent.items[member - parent.items.data()];
  Node& key = parent.keys.emplace_back(origin);
  key.kind = Node::Kind::scalar;
  key.text = step;
  return parent.items.emplace_back(origin);
}

void drop_unused_matrices(Document& document) {
  std::set<std::string> unused = document.unnamed;
  for (std::vector<const Node*> open{&document.root}; !open.empty() && !unused.empty();) {
    const Node& node = *open.back();
    open.pop_back();
    unused.erase(node.text);
    for (const Node& item : node.items) open.push_back(&item);
  }
  for (const std::string& name : unused) {
    document.matrices.erase(name);
    document.unnamed.erase(name);
  }
}

}  // namespace

Document Document::from_file(const std::filesystem::path& path) {
  Document document = from_text(decode_text(read_file(path, "", kLargestStudyBytes), path.string()),
                                path.string(), path.parent_path());
  document.file = path;
  return document;
}

std::vector<std::filesystem::path> Document::files() const {
  std::vector<std::filesystem::path> found;
  if (!file.empty()) found.push_back(file);
  std::vector<const Node*> maps{&root};
  while (!maps.empty()) {
    const Node& node = *maps.back();
    maps.pop_back();
    for (const Node& item : node.items) {
      if (!item.items.empty()) maps.push_back(&item);
      if (node.kind != Node::Kind::map || item.kind != Node::Kind::scalar) continue;
      const std::filesystem::path named = FileReference(folder, item.text).path;
      if (std::error_code ignored; std::filesystem::is_regular_file(named, ignored))
        found.push_back(named);
    }
  }
  return found;
}

Document Document::from_text(const std::string& text, const std::string& source,
                             std::filesystem::path folder) {
  Document document;
  document.root = parse_yaml(text, source, !text.empty());
  document.folder = std::move(folder);
  return document;
}

void Document::set(const std::string& path, const std::string& value, const std::string& source,
                   const Matrices& own) {
  Node replacement = parse_yaml(value, source, false);
  const Node origin = parse_yaml("", source, false);
  if (replacement.kind == Node::Kind::empty) origin.fail("the value is missing");

  if (std::count(path.begin(), path.end(), '.') >= kDeepestYaml)
    origin.fail(fmt::format("the path is too long; the limit is {} parts", kDeepestYaml));

  const std::string head = path.substr(0, path.find('.'));
  const Node* parameters = root.find("parameters");
  const bool listed = parameters != nullptr && parameters->find(head) != nullptr;
  const bool names_parameter =
      head == path ? listed || !is_top_level_key(head) : listed && !is_top_level_key(head);
  const std::string full = names_parameter ? "parameters." + path : path;

  // A path that fails half way must not leave its first half behind.
  Node changed = root;
  Node* target = &changed;
  for (std::size_t first = 0; first <= full.size();) {
    const std::size_t last = std::min(full.find('.', first), full.size());
    target = &descend(*target, full.substr(first, last - first), origin);
    first = last + 1;
  }
  *target = std::move(replacement);
  root = std::move(changed);
  if (names_parameter) overridden.insert(head);
  if (names_parameter && !listed) introduced.insert(head);
  for (const auto& [name, matrix] : own) {
    matrices[name] = matrix;
    unnamed.insert(name);
  }
  drop_unused_matrices(*this);
}

}  // namespace rightmost::detail
