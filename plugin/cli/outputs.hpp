#pragma once

#include <functional>
#include <iosfwd>
#include <string>

#include "plugin/cli/arguments.hpp"
#include "rightmost/study.hpp"

namespace rightmost::cli {

/// Refuses, before any work is done, outputs that cannot be written or would destroy another file
/// of the run.
void check_outputs(const Arguments& arguments, const Study& study);

/// To standard output if the name is empty or "-".
void write_result(const std::string& name, const std::function<void(std::ostream&)>& write);
void write_text(const std::string& name, const std::string& text);

}  // namespace rightmost::cli
