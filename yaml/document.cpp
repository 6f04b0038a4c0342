#include "yaml/document.hpp"

#include <fmt/core.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "rightmost/error.hpp"
#include "yaml/text_file.hpp"

namespace rightmost::detail {
namespace {

/// Turns yaml-cpp's graph into a tree, with aliases and merge keys written out.
class TreeBuilder {
 public:
  TreeBuilder(const std::string& source, bool has_lines, std::size_t text_size)
      : source_(std::make_shared<const std::string>(source)),
        has_lines_(has_lines),
        nodes_left_(1'000'000 + 4 * text_size) {}

  Node build(const std::string& text) {
    std::vector<YAML::Node> documents;
    try {
      documents = YAML::LoadAll(text);
    } catch (const YAML::Exception& error) {
      at(error.mark).fail("this is not valid YAML: " + error.msg);
    }
    std::erase_if(documents, [](const YAML::Node& document) { return document.IsNull(); });
    if (documents.size() > 1)
      at(documents[1].Mark()).fail("a second YAML document starts here; a study is one");
    return documents.empty() ? at(YAML::Mark()) : convert(documents[0], 0);
  }

 private:
  [[nodiscard]] Node at(const YAML::Mark& mark) const {
    Node node;
    node.source = source_;
    node.line = has_lines_ ? std::max(mark.line, 0) + 1 : 0;
    node.column = std::max(mark.column, 0) + 1;
    return node;
  }

  Node convert(const YAML::Node& from, int depth) {
    constexpr int kDeepest = 32;
    Node node = at(from.Mark());
    if (depth > kDeepest || nodes_left_-- == 0)
      node.fail("the nesting or the aliases here have no end");
    if (from.IsScalar()) {
      node.kind = Node::Kind::scalar;
      node.text = from.Scalar();
      node.quoted = from.Tag() == "!";
    } else if (from.IsSequence()) {
      node.kind = Node::Kind::list;
      for (const auto& item : from) node.items.push_back(convert(item, depth + 1));
    } else if (from.IsMap()) {
      node.kind = Node::Kind::map;
      convert_map(from, depth, node);
    }
    return node;
  }

  void convert_map(const YAML::Node& from, int depth, Node& node) {
    std::vector<Node> merged;
    for (const auto& member : from) {
      Node key = convert(member.first, depth + 1);
      Node value = convert(member.second, depth + 1);
      if (key.kind != Node::Kind::scalar) key.fail("a key must be a name");
      if (value.kind == Node::Kind::empty) value = at(member.first.Mark());
      if (node.find(key.text) != nullptr)
        key.fail(fmt::format("the key '{}' is given twice", key.text));
      if (key.text == "<<") {
        merged = value.kind == Node::Kind::list ? value.items : std::vector{value};
        continue;
      }
      node.keys.push_back(std::move(key));
      node.items.push_back(std::move(value));
    }
    for (const Node& other : merged) {
      if (other.kind != Node::Kind::map) other.fail("'<<' merges maps only");
      for (std::size_t i = 0; i < other.keys.size(); ++i) {
        if (node.find(other.keys[i].text) != nullptr) continue;
        node.keys.push_back(other.keys[i]);
        node.items.push_back(other.items[i]);
      }
    }
  }

  std::shared_ptr<const std::string> source_;
  bool has_lines_;
  std::size_t nodes_left_;
};

bool is_top_level_key(const std::string& name) {
  return name == "parameters" || name == "model" || name == "solver" || name == "target" ||
         name == "objective" || name == "optimizer" || name == "samples" || name == "seed" ||
         name == "points";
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

}  // namespace

Document Document::from_file(const std::filesystem::path& path) {
  Document document = from_text(read_text(path, ""), path.string(), path.parent_path());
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
      std::error_code ignored;
      const bool may_name_file = node.kind == Node::Kind::map && item.kind == Node::Kind::scalar;
      if (may_name_file && std::filesystem::is_regular_file(folder / item.text, ignored))
        found.push_back(folder / item.text);
      if (!item.items.empty()) maps.push_back(&item);
    }
  }
  return found;
}

Document Document::from_text(const std::string& text, const std::string& source,
                             std::filesystem::path folder) {
  Document document;
  document.root = TreeBuilder(source, !text.empty(), text.size()).build(text);
  document.folder = std::move(folder);
  return document;
}

void Document::set(const std::string& path, const std::string& value, const std::string& source) {
  Node replacement = TreeBuilder(source, false, value.size()).build(value);
  const Node origin = TreeBuilder(source, false, 0).build("");
  if (replacement.kind == Node::Kind::empty) origin.fail("the value is missing");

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
}

}  // namespace rightmost::detail
