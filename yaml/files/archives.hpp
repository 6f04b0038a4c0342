#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

struct zip;

namespace rightmost::detail {

/// A zip archive in memory. It throws InputError at its name.
class ZipArchive {
 public:
  ZipArchive(std::string bytes, std::string name);
  ZipArchive(const ZipArchive&) = delete;
  ZipArchive& operator=(const ZipArchive&) = delete;

  static bool starts(std::string_view bytes);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::vector<std::string> members() const;
  [[nodiscard]] bool has(const std::string& member) const;
  [[nodiscard]] std::string read(const std::string& member) const;

 private:
  std::string bytes_;
  std::string name_;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
};

/// What the bytes hold if they are gzip's, and else themselves. Throws InputError at `name`.
std::string without_gzip(std::string bytes, const std::string& name);

}  // namespace rightmost::detail
