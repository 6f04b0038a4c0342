#include "yaml/files/npy.hpp"

#include <fmt/core.h>

#include <charconv>
#include <memory>
#include <optional>
#include <utility>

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

  [[nodiscard]] std::string_view type_code() const {
    return trimmed(value_of("descr", ",}"), " '\"");
  }

  [[nodiscard]] bool is_complex() const { return type_code().find('c') == 1; }

  /// For a complex number, that of its two parts.
  [[nodiscard]] std::optional<NumberType> type() const {
    using Kind = NumberType::Kind;
    const std::string_view descr = type_code();
    if (descr == "<c8" || descr == ">c8" || descr == "<c16" || descr == ">c16")
      return NumberType{Kind::real, descr.ends_with('8') ? 4U : 8U, descr[0] == '>'};
    if (descr.size() == 3 && std::string_view("<>|").find(descr[0]) != std::string_view::npos) {
      const std::string_view code = descr.substr(1);
      const auto bytes = static_cast<std::size_t>(code[1] - '0');
      const bool whole_word = bytes == 1 || bytes == 2 || bytes == 4 || bytes == 8;
      const bool big_endian = descr[0] == '>';
      if (code == "f4" || code == "f8") return NumberType{Kind::real, bytes, big_endian};
      if (code[0] == 'i' && whole_word) return NumberType{Kind::signed_integer, bytes, big_endian};
      if ((code[0] == 'u' && whole_word) || code == "b1")
        return NumberType{Kind::unsigned_integer, bytes, big_endian};
    }
    return std::nullopt;
  }

  [[nodiscard]] bool by_columns() const {
    const std::string_view order = value_of("fortran_order", ",}");
    if (order != "True" && order != "False") damaged();
    return order == "True";
  }

  [[nodiscard]] SavedValue::Shape shape() const {
    SavedValue::Shape lengths;
    for (std::string_view rest = trimmed(value_of("shape", ")"), "( ,"); !rest.empty();) {
      std::size_t length = 0;
      const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), length);
      if (error != std::errc()) damaged();
      lengths.push_back(length);
      rest = trimmed(rest.substr(end - rest.data()), "L ,");
    }
    return lengths;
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

SavedValue unusable_array(std::string_view code) {
  if (code.find('O') == 1) {
    return SavedValue::unusable(
        "the array holds pickled Python objects; save numbers as float64, and a sparse matrix with "
        "scipy.sparse.save_npz");
  }
  return SavedValue::unusable(fmt::format("the array has the type '{}'; save it as {}",
                                          excerpt(code),
                                          code.find('c') == 1 ? "complex128" : "float64"));
}

}  // namespace

SavedValue open_npy(std::string contents, const std::string& name) {
  const auto owner = std::make_shared<const std::string>(std::move(contents));
  std::string_view bytes = *owner;
  if (!bytes.starts_with(kNpyMagic)) throw InputError(name, kDamaged);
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

  const std::optional<NumberType> type = header.type();
  if (!type) return unusable_array(header.type_code());
  const std::size_t parts = header.is_complex() ? 2 : 1;
  const std::string_view numbers =
      take(static_cast<double>(parts * type->bytes) * count_elements(header.shape()));
  if (!bytes.empty())
    throw InputError(name, "the file goes on after the array; it may hold several");
  SavedValue array = SavedValue::array(
      header.shape(), header.is_complex(),
      [owner, numbers, parts, type = *type](std::size_t part, const SavedValue::Sink& sink) {
        for (std::size_t i = 0; i < numbers.size() / (parts * type.bytes); ++i)
          sink(i, type.value(numbers.data(), parts * i + part));
      });
  array.last_index_fastest = !header.by_columns();
  return array;
}

}  // namespace rightmost::detail
