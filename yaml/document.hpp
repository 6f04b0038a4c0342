#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <string>

#include "yaml/files/stored_matrix.hpp"
#include "yaml/named_function.hpp"
#include "yaml/node.hpp"

namespace rightmost::detail {

/// A study before it is checked: its text as a tree, and what the caller has defined for it.
struct Document {
  using Matrices = std::map<std::string, std::shared_ptr<const StoredMatrix>>;

  Node root;
  /// Empty for a study from text or code.
  std::filesystem::path file;
  /// What file names are relative to.
  std::filesystem::path folder;
  /// Usable in place of a file name, and in expressions.
  Matrices matrices;
  std::map<std::string, NamedFunction> functions;
  /// The matrices that came with a value of set(), and go with it.
  std::set<std::string> unnamed;
  /// The parameters given by bare name in set(), and those of them that the study did not list.
  std::set<std::string> overridden;
  std::set<std::string> introduced;

  static Document from_file(const std::filesystem::path& path);
  static Document from_text(const std::string& text, const std::string& source,
                            std::filesystem::path folder);

  /// Its own file, and the existing files that it names.
  [[nodiscard]] std::vector<std::filesystem::path> files() const;

  /// Sets a parameter by its name, or any key by its dotted path, to a YAML value. A number in the
  /// path counts the entries of a list from 0, and one past the last appends. `source` names the
  /// change in messages. The value may refer to `own` matrices, which are kept as long as it is.
  void set(const std::string& path, const std::string& value, const std::string& source,
           const Matrices& own = {});
};

}  // namespace rightmost::detail
