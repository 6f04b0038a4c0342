#include "plugin/cli/outputs.hpp"

#include <algorithm>
#include <iostream>

#include "plugin/output/atomic_file.hpp"
#include "rightmost/error.hpp"

namespace rightmost::cli {

namespace fs = std::filesystem;

namespace {

bool is_same_file(const fs::path& first, const fs::path& second) {
  std::error_code ignored;
  return fs::weakly_canonical(fs::absolute(first), ignored) ==
         fs::weakly_canonical(fs::absolute(second), ignored);
}

struct Output {
  fs::path path;
  bool is_stream = false;
};

}  // namespace

void check_outputs(const Arguments& arguments, const Study& study) {
  std::vector<Output> taken;
  for (const fs::path& input : study.files()) taken.push_back({input});
  const bool prints = arguments.output.empty() || arguments.output == "-" ||
                      arguments.summary == "-" || arguments.report == "-";
  if (prints) taken.push_back({"/dev/stdout", true});
  for (const std::string* name : {&arguments.checkpoint, &arguments.output, &arguments.summary,
                                  &arguments.report, &arguments.save_subspace}) {
    if (name->empty() ||
        (*name == "-" && name != &arguments.checkpoint && name != &arguments.save_subspace))
      continue;
    detail::check_writable(*name);
    const bool is_stream = detail::is_stream(*name);
    if (is_stream && name == &arguments.checkpoint)
      throw InputError(*name, "a checkpoint is read again, so it cannot be a pipe or a device");
    std::error_code ignored;
    if (fs::is_other(fs::status(*name, ignored))) continue;
    const bool replaces_start =
        name != &arguments.save_subspace && fs::equivalent(*name, arguments.load_subspace, ignored);
    // Streams that lead to one file follow each other in it.
    const auto clashes = [&](const Output& other) {
      return !(is_stream && other.is_stream) && is_same_file(*name, other.path);
    };
    if (replaces_start || std::any_of(taken.begin(), taken.end(), clashes))
      throw InputError(*name, "this run reads or writes that file already; name another");
    taken.push_back({*name, is_stream});
  }
}

void write_result(const std::string& name, const std::function<void(std::ostream&)>& write) {
  if (!name.empty() && name != "-") return detail::write_atomically(name, write);
  write(std::cout);
  if (!std::cout.flush())
    throw InputError("standard output",
                     "cannot write the results: " + std::generic_category().message(errno));
}

void write_text(const std::string& name, const std::string& text) {
  write_result(name, [&](std::ostream& stream) { stream << text; });
}

}  // namespace rightmost::cli
