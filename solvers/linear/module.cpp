#include "solvers/linear/module.hpp"

#include <dlfcn.h>

#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

#include "solvers/blas_memory.hpp"

namespace rightmost::detail {

void* load_from_module(const char* file, const char* symbol) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const fs::path program = fs::read_symlink("/proc/self/exe", ignored).parent_path();
  std::vector<fs::path> folders{program, program / "../lib", program / RIGHTMOST_BIN_TO_LIB};
  if (Dl_info self{}; dladdr(reinterpret_cast<void*>(&load_from_module), &self) != 0) {
    const fs::path library = self.dli_fname;
    if (library.filename().string().find(".so") != std::string::npos)
      folders = {library.parent_path()};
  }
  std::string cause = "it is not in " + folders.back().string();
  for (const fs::path& folder : folders) {
    if (!fs::exists(folder / file, ignored)) continue;
    void* module = dlopen((folder / file).c_str(), RTLD_NOW | RTLD_LOCAL);
    if (void* address = module == nullptr ? nullptr : dlsym(module, symbol)) return address;
    const char* message = dlerror();
    cause = message == nullptr ? "" : message;
  }
  if (memory_is_limited() && cause.find("failed to map") != std::string::npos)
    throw std::bad_alloc();
  throw std::runtime_error(std::string("cannot load ") + file + ": " + cause);
}

}  // namespace rightmost::detail
