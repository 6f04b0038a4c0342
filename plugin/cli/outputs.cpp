#include "plugin/cli/outputs.hpp"

#include <iostream>

#include "plugin/output/atomic_file.hpp"
#include "rightmost/error.hpp"

namespace rightmost::cli {

namespace fs = std::filesystem;

void check_outputs(const Arguments& arguments, const Study& study) {
  std::vector<fs::path> taken = study.files();
  for (const std::string* name : {&arguments.checkpoint, &arguments.output, &arguments.summary,
                                  &arguments.report, &arguments.save_subspace}) {
    if (name->empty() ||
        (*name == "-" && name != &arguments.checkpoint && name != &arguments.save_subspace))
      continue;
    detail::check_writable(*name);
    std::error_code ignored;
    if (fs::is_other(fs::status(*name, ignored))) continue;
    const fs::path resolved = fs::weakly_canonical(fs::absolute(*name), ignored);
    const bool replaces_start =
        name != &arguments.save_subspace && fs::equivalent(*name, arguments.load_subspace, ignored);
    for (const fs::path& other : taken) {
      if (replaces_start || resolved == fs::weakly_canonical(fs::absolute(other), ignored)) {
        throw InputError(*name, "this run reads or writes that file already; name another");
      }
    }
    taken.push_back(resolved);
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
