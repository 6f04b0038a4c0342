#include "yaml/files/npy.hpp"

#include <fmt/core.h>

#include <charconv>

#include "models/wording.hpp"
#include "rightmost/error.hpp"
#include "yaml/files/binary_matrix.hpp"
#include "yaml/files/text_file.hpp"

namespace rightmost::detail {
namespace {

/// The header of the file, which is a Python dictionary.
class NpyHeader {
 public:
  NpyHeader(std::string_view text, const std::string& name) : text_(text), name_(&name) {}

  [[nodiscard]] NumberType type() const {
    using Kind = NumberType::Kind;
    const std::string_view descr = trimmed(value_of("descr", ",}"), " '\"");
    if (descr.size() == 3 && std::string_view("<>|").find(descr[0]) != std::string_view::npos) {
      const std::string_view code = descr.substr(1);
      const auto bytes = static_cast<std::size_t>(code[1] - '0');
      const bool whole_word = bytes == 1 || bytes == 2 || bytes == 4 || bytes == 8;
      const bool big_endian = descr[0] == '>';
      if (code == "f4" || code == "f8") return {Kind::real, bytes, big_endian};
      if (code[0] == 'i' && whole_word) return {Kind::signed_integer, bytes, big_endian};
      if ((code[0] == 'u' && whole_word) || code == "b1")
        return {Kind::unsigned_integer, bytes, big_endian};
    }
    throw InputError(*name_, descr.find('c') == 1
                                 ? "the array is complex, and a matrix must be real"
                                 : fmt::format("the array has the type '{}'; save it as float64",
                                               excerpt(descr)));
  }

  [[nodiscard]] bool by_columns() const {
    const std::string_view order = value_of("fortran_order", ",}");
    if (order != "True" && order != "False") damaged();
    return order == "True";
  }

  [[nodiscard]] StoredMatrix blank() const {
    std::vector<double> lengths;
    for (std::string_view rest = trimmed(value_of("shape", ")"), "( ,"); !rest.empty();) {
      std::size_t length = 0;
      const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), length);
      if (error != std::errc()) damaged();
      lengths.push_back(static_cast<double>(length));
      rest = trimmed(rest.substr(end - rest.data()), "L ,");
    }
    if (lengths.size() > 2)
      throw InputError(
          *name_, fmt::format("the array has {} dimensions, and a matrix has two", lengths.size()));
    lengths.resize(2, 1);
    return blank_matrix(lengths[0], lengths[1], *name_);
  }

 private:
  [[noreturn]] void damaged() const {
    throw InputError(*name_, "the header of the .npy file is damaged");
  }

  [[nodiscard]] std::string_view value_of(std::string_view key, std::string_view ends) const {
    const std::size_t colon = text_.find(':', text_.find(key));
    const std::size_t end = text_.find_first_of(ends, colon);
    if (end == std::string_view::npos) damaged();
    return trimmed(text_.substr(colon + 1, end - colon - 1));
  }

  std::string_view text_;
  const std::string* name_;
};

}  // namespace

StoredMatrix read_npy(std::string_view bytes, const std::string& name) {
  const auto take = [&](double count) {
    if (count > static_cast<double>(bytes.size())) throw InputError(name, "the file is truncated");
    const std::string_view taken = bytes.substr(0, static_cast<std::size_t>(count));
    bytes.remove_prefix(taken.size());
    return taken;
  };
  const int version = static_cast<unsigned char>(take(kNpyMagic.size() + 2)[kNpyMagic.size()]);
  if (version < 1 || version > 3)
    throw InputError(name,
                     fmt::format("the .npy format has version {}, and 1 to 3 are known", version));
  const NumberType length{NumberType::Kind::unsigned_integer, version == 1 ? 2U : 4U, false};
  const NpyHeader header(take(length.value(take(static_cast<double>(length.bytes)).data(), 0)),
                         name);

  const NumberType type = header.type();
  StoredMatrix matrix = header.blank();
  const std::string_view numbers =
      take(static_cast<double>(type.bytes) * matrix.rows * matrix.columns);
  if (!bytes.empty())
    throw InputError(name, "the file goes on after the array; it may hold several");
  add_dense_entries(matrix, numbers.data(), type, header.by_columns(), name);
  return matrix;
}

}  // namespace rightmost::detail
