#include "plugin/output/atomic_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <string>
#include <system_error>

#include "rightmost/error.hpp"

namespace rightmost::detail {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail(const fs::path& path, int error) {
  throw InputError(path.string(), "cannot write the file: " +
                                      std::generic_category().message(error == 0 ? EIO : error));
}

/// /dev/stdout may lead to a regular file that a shell holds open, which must not be replaced.
bool is_stream(const fs::path& path) {
  std::error_code ignored;
  const std::string name = path.string();
  return fs::is_other(fs::status(path, ignored)) || name.starts_with("/dev/std") ||
         name.starts_with("/dev/fd/");
}

fs::path behind_links(const fs::path& path) {
  std::error_code error;
  const fs::path resolved = fs::weakly_canonical(fs::absolute(path), error);
  return error ? path : resolved;
}

void write_directly(const fs::path& file, const fs::path& name, std::ios::openmode mode,
                    const std::function<void(std::ostream&)>& write) {
  std::ofstream stream(file, std::ios::binary | mode);
  if (stream) write(stream);
  if (stream) stream.close();
  if (!stream) fail(name, errno);
}

}  // namespace

void check_writable(const fs::path& path) {
  std::error_code ignored;
  if (std::error_code error; !fs::exists(path, error) && error) fail(path, error.value());
  if (fs::is_directory(path, ignored) || !path.has_filename()) fail(path, EISDIR);
  if (fs::exists(path, ignored) && access(path.c_str(), W_OK) != 0) fail(path, errno);
  if (!is_stream(path) && access((behind_links(path).parent_path() / ".").c_str(), W_OK) != 0)
    fail(path, errno);
}

void write_atomically(const fs::path& path, const std::function<void(std::ostream&)>& write) {
  check_writable(path);
  if (is_stream(path)) return write_directly(path, path, std::ios::app, write);
  const fs::path target = behind_links(path);
  const fs::path draft = target.string() + ".part" + std::to_string(getpid());
  std::error_code error;
  try {
    write_directly(draft, path, std::ios::trunc, write);
    // Without this, a power cut could leave the new name on an empty file.
    if (const int descriptor = open(draft.c_str(), O_RDONLY); descriptor >= 0) {
      const int fault = fsync(descriptor) == 0 ? 0 : errno;
      close(descriptor);
      if (fault == ENOSPC || fault == EDQUOT || fault == EIO) fail(path, fault);
    }
    if (const auto old = fs::status(target, error); fs::exists(old))
      fs::permissions(draft, old.permissions(), error);
    fs::rename(draft, target, error);
    if (error) fail(path, error.value());
  } catch (...) {
    fs::remove(draft, error);
    throw;
  }
}

}  // namespace rightmost::detail
