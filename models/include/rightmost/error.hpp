#pragma once

#include <stdexcept>
#include <string>

namespace rightmost {

/// A fault in a study, one of its files or a request. `what()` reads "place: cause", where the
/// place is "file:line:column" whenever there is one.
class InputError : public std::runtime_error {
 public:
  InputError(const std::string& place, const std::string& cause)
      : std::runtime_error(place.empty() ? cause : place + ": " + cause) {}
};

/// The progress callback asked to stop.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("the run was cancelled") {}
};

}  // namespace rightmost
