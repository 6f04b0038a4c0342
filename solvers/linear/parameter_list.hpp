#pragma once

#include <Teuchos_ParameterList.hpp>
#include <Teuchos_ParameterListExceptions.hpp>
#include <string>
#include <variant>

#include "rightmost/error.hpp"
#include "solvers/linear/printing_settings.hpp"
#include "solvers/options.hpp"

namespace rightmost::detail {

/// Writes the user's settings over `list`, except those that would make Trilinos print.
inline void apply_settings(const PassedSettings& settings, Teuchos::ParameterList& list) {
  for (const auto& [path, setting] : settings.values) {
    if (controls_printing(path)) continue;
    Teuchos::ParameterList* target = &list;
    std::string name = path;
    for (auto cut = name.find('>'); cut != std::string::npos; cut = name.find('>')) {
      target = &target->sublist(name.substr(0, cut));
      name.erase(0, cut + 1);
    }
    std::visit([&](const auto& value) { target->set(name, value); }, setting);
  }
}

/// Runs `configure` and reports a setting that Trilinos rejects as the user's input error.
template <class Configure>
auto blaming_settings(const PassedSettings& settings, const char* package, Configure configure) {
  try {
    return configure();
  } catch (const std::logic_error& error) {
    if (settings.values.empty()) throw;
    // The cause follows the source location and the failed test, and precedes a list of options.
    std::string cause = error.what();
    if (const auto test = cause.find("Throw test"); test != std::string::npos) {
      cause.erase(0, cause.find("\n\n", test));
    }
    cause.erase(0, cause.find_first_not_of(" \n"));
    cause = cause.substr(0, cause.find("\n\n"));
    for (char& letter : cause) letter = letter == '\n' ? ' ' : letter;
    throw InputError(settings.place, std::string(package) + " rejects these settings: " + cause);
  }
}

}  // namespace rightmost::detail
