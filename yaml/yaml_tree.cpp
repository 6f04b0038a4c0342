#include "yaml/yaml_tree.hpp"

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <map>
#include <set>
#include <sstream>
#include <utility>

#include "models/limits.hpp"
#include "yaml/decimal_commas.hpp"
#include "yaml/files/text_file.hpp"

namespace rightmost::detail {
namespace {

const char* hint_at(std::string_view text, const YAML::Mark& mark) {
  const std::size_t position = std::min<std::size_t>(std::max(mark.pos, 0), text.size());
  const std::string_view line = text.substr(text.substr(0, position).rfind('\n') + 1);
  if (trimmed(line, " ").starts_with('\t')) return "; indent with spaces, not tabs";
  return line.starts_with("```") ? "; delete the fence of backticks" : "";
}

void merge_into(Node& map, const Node& other, std::set<std::string>& names) {
  if (other.kind != Node::Kind::map) other.fail("'<<' merges maps only");
  for (std::size_t i = 0; i < other.keys.size(); ++i) {
    if (!names.insert(other.keys[i].text).second) continue;
    map.keys.push_back(other.keys[i]);
    map.items.push_back(other.items[i]);
  }
}

/// Parts `items`, which are keys and values in turn.
void pair_up(Node& map) {
  std::vector<Node> parts = std::exchange(map.items, {});
  std::set<std::string> names;
  std::vector<Node> merged;
  for (std::size_t i = 0; i + 1 < parts.size(); i += 2) {
    Node& key = parts[i];
    Node& value = parts[i + 1];
    if (key.kind != Node::Kind::scalar)
      key.fail("this is not valid YAML for a study: a key must be a name; is a bracket left open?");
    if (!names.insert(key.text).second)
      key.fail(fmt::format("the key '{}' is given twice{}", excerpt(key.text), key.comma_hint()));
    if (value.kind == Node::Kind::empty)
      std::tie(value.line, value.column) = std::pair(key.line, key.column);
    if (key.text == "<<") {
      merged = value.kind == Node::Kind::list ? std::move(value.items) : std::vector{value};
    } else {
      map.keys.push_back(std::move(key));
      map.items.push_back(std::move(value));
    }
  }
  for (const Node& other : merged) merge_into(map, other, names);
}

/// Works on the events of the parser, so that a limit stops the reading at once.
class TreeBuilder final : public YAML::EventHandler {
 public:
  TreeBuilder(const std::string& source, bool has_lines, std::size_t text_size)
      : source_(std::make_shared<const std::string>(source)),
        has_lines_(has_lines),
        copies_left_(kMostAliasText + 4 * text_size),
        root_(at(YAML::Mark())) {}

  Node build(const std::string& text) {
    // The scanner would read a whole run of brackets before the first event.
    constexpr int kFarTooDeep = 10'000;
    int unclosed = 0;
    for (const char letter : text) {
      unclosed += static_cast<int>(letter == '[' || letter == '{') -
                  static_cast<int>(letter == ']' || letter == '}');
      if (unclosed > kFarTooDeep) check_depth(kFarTooDeep, YAML::Mark());
    }
    std::istringstream stream(text);
    try {
      YAML::Parser parser(stream);
      // On some faults yaml-cpp finds empty documents without end.
      constexpr int kMostDocuments = 100;
      for (int count = 0; parser.HandleNextDocument(*this); ++count) {
        if (count == kMostDocuments) at(document_start_).fail("this is not valid YAML");
      }
    } catch (const YAML::Exception& error) {
      at(error.mark).fail("this is not valid YAML: " + error.msg + hint_at(text, error.mark));
    }
    return std::move(root_);
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    document_start_ = mark;
    anchors_.clear();
  }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    finish({at(mark), anchor});
  }
  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    Piece piece{at(mark), anchor, 1 + value.size()};
    piece.node.kind = Node::Kind::scalar;
    piece.node.text = value;
    piece.node.quoted = tag == "!";
    finish(std::move(piece));
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end())
      at(mark).fail("this alias is inside its own anchor, and has no end");
    finish(copy_of(found->second, mark));
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(Node::Kind::list, mark, anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(Node::Kind::map, mark, anchor);
  }
  void OnSequenceEnd() override {
    // In [row, column, value] the count of entries tells.
    const std::vector<Node>& outer = open_[std::max<std::size_t>(open_.size(), 3) - 3].node.items;
    if (outer.empty() || outer.back().text != "entries")
      refuse_decimal_commas(open_.back().node.items);
    close();
  }
  void OnMapEnd() override {
    pair_up(open_.back().node);
    close();
  }

 private:
  struct Piece {
    Node node;
    YAML::anchor_t anchor = YAML::NullAnchor;
    /// About the characters that it takes to write it out.
    std::size_t size = 1;
    std::size_t height = 0;
  };

  [[nodiscard]] Node at(const YAML::Mark& mark) const {
    Node node;
    node.source = source_;
    node.has_place = has_lines_;
    node.line = std::max(mark.line, 0) + 1;
    node.column = std::max(mark.column, 0) + 1;
    return node;
  }

  void check_depth(std::size_t height, const YAML::Mark& mark) const {
    if (open_.size() + height <= kDeepestYaml) return;
    at(mark).fail(fmt::format("the nesting is too deep; the limit is {} levels", kDeepestYaml));
  }

  Piece copy_of(const Piece& piece, const YAML::Mark& mark) {
    check_depth(piece.height, mark);
    if (piece.size > copies_left_) {
      at(mark).fail(
          fmt::format("the aliases expand to too much; the limit is {} characters plus "
                      "four times the study",
                      kMostAliasText));
    }
    copies_left_ -= piece.size;
    return {piece.node, YAML::NullAnchor, piece.size, piece.height};
  }

  void open(Node::Kind kind, const YAML::Mark& mark, YAML::anchor_t anchor) {
    check_depth(1, mark);
    open_.push_back({at(mark), anchor, 2, 1});
    open_.back().node.kind = kind;
  }

  void close() {
    Piece piece = std::move(open_.back());
    open_.pop_back();
    finish(std::move(piece));
  }

  void finish(Piece piece) {
    if (piece.anchor != YAML::NullAnchor) anchors_[piece.anchor] = copy_of(piece, document_start_);
    if (open_.empty()) {
      if (piece.node.kind == Node::Kind::empty) return;
      if (root_.kind != Node::Kind::empty)
        piece.node.fail("a second YAML document starts here; a study is one");
      root_ = std::move(piece.node);
      return;
    }
    Piece& parent = open_.back();
    if (parent.node.kind == Node::Kind::map && parent.node.items.size() == 2 * kMostKeys)
      piece.node.fail(fmt::format("the map has too many keys; the limit is {}", kMostKeys));
    parent.size += piece.size;
    parent.height = std::max(parent.height, piece.height + 1);
    parent.node.items.push_back(std::move(piece.node));
  }

  std::shared_ptr<const std::string> source_;
  bool has_lines_;
  std::size_t copies_left_;
  Node root_;
  YAML::Mark document_start_;
  std::vector<Piece> open_;
  std::map<YAML::anchor_t, Piece> anchors_;
};

}  // namespace

Node parse_yaml(const std::string& text, const std::string& source, bool has_lines) {
  return TreeBuilder(source, has_lines, text.size()).build(plain_text(text));
}

}  // namespace rightmost::detail
