#include "yaml/files/binary_matrix.hpp"

#include <bit>
#include <cmath>
#include <cstdint>

#include "rightmost/error.hpp"

namespace rightmost::detail {

double NumberType::value(const char* numbers, std::size_t index) const {
  // The number fills the word from its top, which puts the sign in place.
  std::uint64_t word = 0;
  for (std::size_t i = 0; i < bytes; ++i) {
    const char byte = numbers[index * bytes + (big_endian ? i : bytes - 1 - i)];
    word |= std::uint64_t{static_cast<unsigned char>(byte)} << (56 - 8 * i);
  }
  const std::size_t spare = 64 - 8 * bytes;
  if (kind == Kind::signed_integer)
    return static_cast<double>(static_cast<std::int64_t>(word) >> spare);
  if (kind == Kind::unsigned_integer) return static_cast<double>(word >> spare);
  return bytes == 8 ? std::bit_cast<double>(word)
                    : std::bit_cast<float>(static_cast<std::uint32_t>(word >> spare));
}

std::size_t stored_index(double number, std::size_t end, const std::string& file) {
  if (!(number >= 0 && number < static_cast<double>(end)) || number != std::floor(number))
    throw InputError(file, kDamaged);
  return static_cast<std::size_t>(number);
}

void visit_compressed(std::span<const double> starts, std::span<const double> indices,
                      std::size_t lines, std::size_t length, const std::string& file,
                      const std::function<void(std::size_t, std::size_t, std::size_t)>& visit) {
  if (starts.size() != lines + 1 || starts[0] != 0) throw InputError(file, kDamaged);
  std::size_t entry = 0;
  for (std::size_t line = 0; line < lines; ++line) {
    const std::size_t end = stored_index(starts[line + 1], indices.size() + 1, file);
    if (end < entry) throw InputError(file, kDamaged);
    for (; entry < end; ++entry) visit(line, stored_index(indices[entry], length, file), entry);
  }
}

}  // namespace rightmost::detail
