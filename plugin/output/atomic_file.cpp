#include "plugin/output/atomic_file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <cstdio>
#include <memory>
#include <optional>
#include <ostream>
#include <string>
#include <system_error>
#include <vector>

#include "rightmost/error.hpp"

namespace rightmost::detail {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail(const fs::path& path, int error) {
  throw InputError(path.string(), "cannot write the file: " +
                                      std::generic_category().message(error == 0 ? EIO : error));
}

/// Where a name leads.
struct Destination {
  fs::path path;
  /// Set for a name such as /dev/stdout. Opening that anew would give a second position in a file
  /// that the shell has redirected to, and the writers would overwrite each other.
  std::optional<int> descriptor;

  [[nodiscard]] bool is_stream() const {
    std::error_code ignored;
    return descriptor || fs::is_other(fs::status(path, ignored));
  }
};

Destination follow_links(const fs::path& name) {
  constexpr int kMostLinks = 40;
  std::error_code error;
  const fs::path descriptors = fs::canonical("/dev/fd", error);
  fs::path path = fs::absolute(name);
  for (int links = 0; links < kMostLinks; ++links) {
    const fs::path folder = fs::canonical(path.parent_path(), error);
    if (error) fail(name, error.value());
    const std::string last = path.filename().string();
    if (int number = 0; folder == descriptors) {
      const char* end = last.data() + last.size();
      if (std::from_chars(last.data(), end, number).ptr == end) return {path, number};
    }
    if (!fs::is_symlink(path, error)) return {folder / last, {}};
    const fs::path next = folder / fs::read_symlink(path, error);
    // The link to a pipe of another process works, but names no file.
    if (fs::exists(path, error) && !fs::exists(next, error)) return {path, {}};
    path = next;
  }
  fail(name, ELOOP);
}

class DescriptorBuffer final : public std::streambuf {
 public:
  explicit DescriptorBuffer(int descriptor) : descriptor_(descriptor) { rewind(); }

  [[nodiscard]] int error() const { return error_; }

 protected:
  int sync() override {
    for (const char* next = pbase(); next < pptr() && error_ == 0;) {
      if (const ssize_t written = ::write(descriptor_, next, pptr() - next); written >= 0) {
        next += written;
      } else if (errno == EAGAIN) {
        // Another user of the pipe has made it non-blocking.
        pollfd room{descriptor_, POLLOUT, 0};
        poll(&room, 1, -1);
      } else if (errno != EINTR) {
        error_ = errno;
      }
    }
    rewind();
    return error_ == 0 ? 0 : -1;
  }

  int_type overflow(int_type letter) override {
    if (sync() != 0) return traits_type::eof();
    return letter == traits_type::eof() ? 0 : sputc(traits_type::to_char_type(letter));
  }

 private:
  static constexpr std::size_t kPipeCapacity = 65'536;

  void rewind() { setp(buffer_.data(), buffer_.data() + buffer_.size()); }

  int descriptor_;
  int error_ = 0;
  std::vector<char> buffer_ = std::vector<char>(kPipeCapacity);
};

void write_to(int descriptor, const fs::path& name, const Writer& write) {
  DescriptorBuffer buffer(descriptor);
  std::ostream stream(&buffer);
  write(stream);
  if (!stream.flush()) fail(name, buffer.error());
}

void open_and_write(const fs::path& file, const fs::path& name, const Writer& write) {
  constexpr auto kClose = [](std::FILE* open) { std::fclose(open); };
  const std::unique_ptr<std::FILE, decltype(kClose)> opened(std::fopen(file.c_str(), "we"));
  if (!opened) fail(name, errno);
  write_to(fileno(opened.get()), name, write);
  // Without this, a power cut could leave the new name on an empty file.
  if (fsync(fileno(opened.get())) != 0 && (errno == ENOSPC || errno == EDQUOT || errno == EIO))
    fail(name, errno);
}

}  // namespace

bool is_stream(const fs::path& path) { return follow_links(path).is_stream(); }

void check_writable(const fs::path& path) {
  std::error_code ignored;
  if (std::error_code error; !fs::exists(path, error) && error) fail(path, error.value());
  if (fs::is_directory(path, ignored) || !path.has_filename()) fail(path, EISDIR);
  const Destination destination = follow_links(path);
  if (destination.descriptor) {
    const int flags = fcntl(*destination.descriptor, F_GETFL);
    if (flags < 0 || (flags & O_ACCMODE) == O_RDONLY) fail(path, EBADF);
    return;
  }
  if (fs::exists(path, ignored) && access(path.c_str(), W_OK) != 0) fail(path, errno);
  if (!destination.is_stream() && access((destination.path.parent_path() / ".").c_str(), W_OK) != 0)
    fail(path, errno);
}

void write_atomically(const fs::path& path, const Writer& write) {
  check_writable(path);
  const Destination target = follow_links(path);
  if (target.descriptor) return write_to(*target.descriptor, path, write);
  if (target.is_stream()) return open_and_write(target.path, path, write);
  const fs::path draft = target.path.string() + ".part" + std::to_string(getpid());
  std::error_code error;
  try {
    open_and_write(draft, path, write);
    if (const auto old = fs::status(target.path, error); fs::exists(old))
      fs::permissions(draft, old.permissions(), error);
    fs::rename(draft, target.path, error);
    if (error) fail(path, error.value());
  } catch (...) {
    fs::remove(draft, error);
    throw;
  }
}

}  // namespace rightmost::detail
