#pragma once

#include <string>
#include <string_view>
#include <vector>

/// The parts of messages that quote the user.
namespace rightmost::detail {

/// The start of a text, cut between characters and with control characters blanked.
std::string excerpt(std::string_view text);

/// "; did you mean ...?" if a choice is close to `word`, then the choices.
std::string suggestions(std::string_view word, const std::vector<std::string_view>& choices);

/// Whether two words differ by a slip of the keyboard at most.
bool are_alike(std::string_view word, std::string_view other);

}  // namespace rightmost::detail
