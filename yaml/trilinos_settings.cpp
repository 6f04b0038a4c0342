#include "yaml/trilinos_settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "solvers/linear/printing_settings.hpp"

namespace rightmost::detail {
namespace {

/// Trilinos tells 1 from 1.0, so a setting has the type that its spelling suggests.
std::variant<bool, int, double, std::string> typed_setting(const Node& node) {
  const std::string& text = node.text;
  const auto parses_as = [&](auto& value) {
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    return !node.quoted && error == std::errc() && end == text.data() + text.size();
  };
  if (int whole = 0; parses_as(whole)) return whole;
  if (double real = 0; parses_as(real)) return real;
  if (!node.quoted && (text == "true" || text == "false")) return text == "true";
  return text;
}

void read_settings(const Node& node, const std::string& prefix, PassedSettings& settings) {
  if (node.kind != Node::Kind::map) node.fail("expected a map of Trilinos parameters");
  if (prefix.empty()) settings.place = node.place();
  for (std::size_t i = 0; i < node.keys.size(); ++i) {
    const std::string name = prefix + node.keys[i].text;
    if (node.items[i].kind == Node::Kind::scalar) {
      settings.values[name] = typed_setting(node.items[i]);
    } else {
      read_settings(node.items[i], name + ">", settings);
    }
  }
}

/// The settings that a package reads, if it passes over others without a word. Amesos2 and MueLu
/// refuse what they do not know.
struct KnownSettings {
  const char* package = "";
  std::vector<std::string_view> names;
};

KnownSettings gmres_settings() {
  return {"Belos' GMRES",
          {"Block Size", "Convergence Tolerance", "Deflation Quorum", "Explicit Residual Scaling",
           "Implicit Residual Scaling", "Maximum Iterations", "Maximum Restarts", "Num Blocks",
           "Orthogonalization", "Orthogonalization Constant", "User Defined Residual Scaling"}};
}

KnownSettings ilu_settings() {
  return {"Ifpack2's RILUK",
          {"fact: absolute threshold", "fact: iluk level-of-fill", "fact: iluk overalloc",
           "fact: relative threshold", "fact: relax value", "fact: type", "trisolver: block size",
           "trisolver: reverse U", "trisolver: type"}};
}

void warn_of_idle_settings(const Node& node, const KnownSettings& known,
                           std::vector<std::string>& warnings) {
  for (std::size_t i = 0; i < node.keys.size(); ++i) {
    const Node& key = node.keys[i];
    const auto& names = known.names;
    if (controls_printing(key.text)) {
      warnings.push_back(fmt::format("{}: '{}' is ignored, since Trilinos is kept from printing",
                                     key.place(), excerpt(key.text)));
    } else if (!names.empty() && std::find(names.begin(), names.end(), key.text) == names.end()) {
      warnings.push_back(fmt::format("{}: unknown setting '{}' of {}{}", key.place(),
                                     excerpt(key.text), known.package,
                                     suggestions(key.text, names)));
    } else {
      warn_of_idle_settings(node.items[i], {}, warnings);
    }
  }
}

}  // namespace

LinearOptions read_linear_options(const Node& node, std::vector<std::string>& warnings) {
  node.allow_keys({"preconditioner", "parameters", "belos"}, "solver.linear");
  LinearOptions options;
  if (const Node* choice = node.find("preconditioner")) {
    options.preconditioner = static_cast<LinearOptions::Preconditioner>(
        choice->choice({"auto", "klu2", "ilu", "multigrid"}, "preconditioner"));
  }
  if (const Node* parameters = node.find("parameters")) {
    if (options.preconditioner == LinearOptions::Preconditioner::automatic)
      parameters->fail("name the preconditioner that these parameters are for");
    read_settings(*parameters, "", options.preconditioner_settings);
    const bool is_ilu = options.preconditioner == LinearOptions::Preconditioner::ilu;
    warn_of_idle_settings(*parameters, is_ilu ? ilu_settings() : KnownSettings(), warnings);
  }
  if (const Node* belos = node.find("belos")) {
    read_settings(*belos, "", options.belos_settings);
    warn_of_idle_settings(*belos, gmres_settings(), warnings);
  }
  return options;
}

}  // namespace rightmost::detail
