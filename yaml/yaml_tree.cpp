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

constexpr const char* kQuoteSelector = "put a file name that has brackets or commas in quotes";

/// As "plant.mat:A{2}" and "plant.mat:A(:,:,2)" have, which YAML cuts up inside {...}.
bool has_bare_subscripts(std::string_view line) {
  const std::vector<std::string_view> words = words_of(line);
  return std::any_of(words.begin(), words.end(), [](std::string_view word) {
    return word.find_first_of("\"'") == std::string::npos &&
           word.find_first_of("({", std::min(word.find(".mat:"), word.find(".npz:"))) !=
               std::string::npos;
  });
}

/// Whether a line has the sign of an item, and is not aligned with the line before it, which has a
/// value already.
bool is_item_under_a_value(std::string_view before, std::string_view line) {
  before = trimmed(before, "\n");
  before = before.substr(before.rfind('\n') + 1);
  return trimmed(line).starts_with("- ") && !trimmed(before).ends_with(':') &&
         line.find_first_not_of(' ') != before.find_first_not_of(' ');
}

std::string hint_at(std::string_view text, const YAML::Mark& mark) {
  const std::size_t position = std::min<std::size_t>(std::max(mark.pos, 0), text.size());
  const std::string_view line = text.substr(text.substr(0, position).rfind('\n') + 1);
  if (trimmed(line, " ").starts_with('\t')) return "; indent with spaces, not tabs";
  if (has_bare_subscripts(line.substr(0, line.find('\n'))))
    return fmt::format("; {}", kQuoteSelector);
  if (is_item_under_a_value(text.substr(0, text.size() - line.size()), line))
    return "; check the indentation: the items of a list start in one column";
  return line.starts_with("```") ? "; delete the fence of backticks" : "";
}

/// YAML's own tags, and those of PyYAML for plain values, leave the meaning as it is written.
void refuse_unknown_tag(const Node& node, std::string_view tag) {
  constexpr std::string_view kCore = "tag:yaml.org,2002:";
  constexpr std::string_view kHarmless =
      " str int float bool null seq map merge python/tuple python/list python/dict python/str "
      "python/unicode python/int python/long python/float python/bool python/complex ";
  if (tag.empty() || tag == "?" || tag == "!") return;
  const bool is_core = tag.starts_with(kCore);
  if (is_core) tag.remove_prefix(kCore.size());
  if (is_core && kHarmless.find(fmt::format(" {} ", tag)) != std::string_view::npos) return;
  node.fail(fmt::format(
      "the tag '{}{}' has no meaning in a study; write the plain value or an expression",
      is_core ? "!!" : "", excerpt(tag)));
}

/// YAML joins an item that is indented too far to the one above, which makes a subtraction of
/// them. `source` starts at the item.
void refuse_folded_item(Node item, std::string_view source) {
  const std::string value = item.text;
  std::size_t at = 0;
  // A tag or an anchor may come first.
  while (at < source.size() && (source[at] == '!' || source[at] == '&'))
    at = source.find_first_not_of(" \t\n", source.find_first_of(" \t\n", at));
  for (const std::string_view word : words_of(value, " \t\n")) {
    const std::size_t next = source.find_first_not_of(" \t\n", at);
    if (next == std::string_view::npos || !source.substr(next).starts_with(word)) return;
    if (word[0] == '-' && source.substr(at, next - at).find('\n') != std::string_view::npos) {
      const std::string_view before = source.substr(0, next);
      item.line += static_cast<int>(std::count(before.begin(), before.end(), '\n'));
      item.column = static_cast<int>(next - before.rfind('\n'));
      item.fail(fmt::format(
          "the indentation of this line joins it to the item above, as '{}'; align the dashes of "
          "the list, or, to continue an expression, end the line above with the minus",
          excerpt(value)));
    }
    at = next + word.size();
  }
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
    text_ = text;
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
    refuse_unknown_tag(piece.node, tag);
    if (!piece.node.quoted && !open_.empty()) {
      const Piece& parent = open_.back();
      if (!parent.in_brackets && parent.node.kind == Node::Kind::list &&
          value.find(" -") != std::string::npos)
        refuse_folded_item(piece.node, text_.substr(std::min<std::size_t>(mark.pos, text_.size())));
      if (parent.in_brackets && has_bare_subscripts(value) && value.find(')') == std::string::npos)
        piece.node.fail(kQuoteSelector);
    }
    finish(std::move(piece));
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end())
      at(mark).fail("this alias is inside its own anchor, and has no end");
    finish(copy_of(found->second, mark));
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value style) override {
    open(Node::Kind::list, mark, tag, anchor, style);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value style) override {
    open(Node::Kind::map, mark, tag, anchor, style);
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
    bool in_brackets = false;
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

  void open(Node::Kind kind, const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
            YAML::EmitterStyle::value style) {
    check_depth(1, mark);
    refuse_unknown_tag(at(mark), tag);
    open_.push_back({at(mark), anchor, 2, 1, style == YAML::EmitterStyle::Flow});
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
  std::string_view text_;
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
