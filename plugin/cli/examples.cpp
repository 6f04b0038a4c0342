#include "plugin/cli/examples.hpp"

#include <fmt/core.h>

#include <utility>
#include <vector>

#include "models/wording.hpp"
#include "rightmost/error.hpp"

namespace rightmost::cli {

std::string example_text(const std::string& name) {
  const std::vector<std::pair<std::string_view, std::string_view>> studies{
#include "studies.inc"
  };
  std::string list;
  std::vector<std::string_view> names;
  for (const auto& [known, text] : studies) {
    if (known == name) return std::string(text);
    names.push_back(known);
    // Each starts with a comment of one line.
    list += fmt::format("{:<25}{}\n", known, text.substr(2, text.find('\n') - 2));
  }
  if (name.empty()) return list;
  throw InputError("", fmt::format("there is no example '{}'{}", detail::excerpt(name),
                                   detail::suggestions(name, names)));
}

}  // namespace rightmost::cli
