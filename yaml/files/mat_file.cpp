#include "yaml/files/mat_file.hpp"

#include <fmt/format.h>
#include <matio.h>

#include <algorithm>
#include <array>
#include <bit>
#include <fstream>
#include <memory>
#include <mutex>

#include "models/limits.hpp"
#include "models/wording.hpp"
#include "rightmost/error.hpp"
#include "yaml/files/binary_matrix.hpp"
#include "yaml/files/quiet_hdf5.hpp"

namespace rightmost::detail {
namespace {

using MatFile = std::unique_ptr<mat_t, decltype(&Mat_Close)>;
using MatVariable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

constexpr const char* kDamaged = "the file is truncated or damaged";

/// matio fills in what a cut file lacks without a word, so the elements are added up first.
void check_version_5_is_whole(const std::filesystem::path& path) {
  constexpr std::size_t kHeaderBytes = 128;
  std::ifstream file(path, std::ios::binary);
  std::array<char, kHeaderBytes> header{};
  file.read(header.data(), header.size());
  const NumberType word{NumberType::Kind::unsigned_integer, 4, header.back() == 'I'};
  std::uintmax_t end = kHeaderBytes;
  for (std::array<char, 8> tag{};
       file.seekg(static_cast<std::streamoff>(end)).read(tag.data(), tag.size());)
    end += tag.size() + static_cast<std::uintmax_t>(word.value(tag.data(), 1));
  if (end != std::filesystem::file_size(path)) throw InputError(path.string(), kDamaged);
}

std::string choose_variable(mat_t* file, const std::string& wanted,
                            const std::filesystem::path& path, const std::string& place) {
  std::size_t count = 0;
  char* const* listed = Mat_GetDir(file, &count);
  std::vector<std::string_view> names;
  for (std::size_t i = 0; listed != nullptr && i < count; ++i) {
    if (listed[i] != nullptr && *listed[i] != '\0') names.emplace_back(listed[i]);
  }
  if (names.empty()) throw InputError(path.string(), "the file holds no variable, or is damaged");
  if (wanted.empty() && names.size() == 1) return std::string(names[0]);
  if (std::count(names.begin(), names.end(), wanted) > 0) return wanted;
  const std::string fault = wanted.empty() ? fmt::format("several variables; name one, as in {}:{}",
                                                         path.filename().string(), names[0])
                                           : fmt::format("no variable '{}'", wanted);
  throw InputError(place,
                   fmt::format("'{}' has {}{}", path.string(), fault, suggestions(wanted, names)));
}

NumberType number_type_of(matio_types type, const std::string& name) {
  using Kind = NumberType::Kind;
  const auto among = [&](std::initializer_list<matio_types> types) {
    return std::count(types.begin(), types.end(), type) > 0;
  };
  Kind kind = Kind::real;
  if (among({MAT_T_INT8, MAT_T_INT16, MAT_T_INT32, MAT_T_INT64})) {
    kind = Kind::signed_integer;
  } else if (among({MAT_T_UINT8, MAT_T_UINT16, MAT_T_UINT32, MAT_T_UINT64})) {
    kind = Kind::unsigned_integer;
  } else if (!among({MAT_T_DOUBLE, MAT_T_SINGLE})) {
    throw InputError(name, kDamaged);
  }
  return {kind, Mat_SizeOf(type), std::endian::native == std::endian::big};
}

StoredMatrix blank_like(const matvar_t& variable, const std::string& name) {
  const bool sparse = variable.class_type == MAT_C_SPARSE;
  if (!sparse && (variable.class_type < MAT_C_DOUBLE || variable.class_type > MAT_C_UINT64))
    throw InputError(
        name,
        "the variable is no numeric matrix; save the matrices of a struct or a system one by one");
  if (variable.isComplex != 0) throw InputError(name, "the matrix is complex, and must be real");
  if (variable.rank != 2 || variable.dims == nullptr)
    throw InputError(
        name, fmt::format("the array has {} dimensions, and a matrix has two", variable.rank));
  StoredMatrix matrix = blank_matrix(static_cast<double>(variable.dims[0]),
                                     static_cast<double>(variable.dims[1]), name);
  if (!sparse) require_memory(8.0 * matrix.rows * matrix.columns, name, "the full matrix");
  return matrix;
}

void add_sparse_entries(StoredMatrix& matrix, const mat_sparse_t& sparse, NumberType type,
                        const std::string& name) {
  if (sparse.jc == nullptr || sparse.njc != matrix.columns + 1U) throw InputError(name, kDamaged);
  for (int column = 0; column < matrix.columns; ++column) {
    const std::size_t end = sparse.jc[column + 1];
    if (end < sparse.jc[column] || end > std::min(sparse.nir, sparse.ndata))
      throw InputError(name, kDamaged);
    for (std::size_t i = sparse.jc[column]; i < end; ++i) {
      if (Index{sparse.ir[i]} >= matrix.rows) throw InputError(name, kDamaged);
      add_entry(matrix, static_cast<int>(sparse.ir[i]), column,
                type.value(static_cast<const char*>(sparse.data), i), name);
    }
  }
}

}  // namespace

StoredMatrix read_mat_file(const std::filesystem::path& path, const std::string& variable,
                           const std::string& place) {
  // HDF5, behind version 7.3, serves one thread.
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  const QuietHdf5 quiet;
  const MatFile file(Mat_Open(path.c_str(), MAT_ACC_RDONLY), &Mat_Close);
  if (!file)
    throw InputError(path.string(),
                     "this is no MATLAB file, or is damaged; in Octave, use save -v7");
  if (Mat_GetVersion(file.get()) == MAT_FT_MAT5) check_version_5_is_whole(path);

  const std::string chosen = choose_variable(file.get(), variable, path, place);
  const std::string name = path.string() + ":" + chosen;
  const MatVariable outline(Mat_VarReadInfo(file.get(), chosen.c_str()), &Mat_VarFree);
  if (!outline) throw InputError(name, kDamaged);
  blank_like(*outline, name);
  const MatVariable whole(Mat_VarRead(file.get(), chosen.c_str()), &Mat_VarFree);
  if (!whole || whole->data == nullptr) throw InputError(name, kDamaged);

  // A sparse matrix of version 4 has its true shape only now.
  StoredMatrix matrix = blank_like(*whole, name);
  const NumberType type = number_type_of(whole->data_type, name);
  if (whole->class_type == MAT_C_SPARSE) {
    add_sparse_entries(matrix, *static_cast<const mat_sparse_t*>(whole->data), type, name);
  } else {
    if (whole->nbytes != type.bytes * matrix.rows * matrix.columns)
      throw InputError(name, kDamaged);
    add_dense_entries(matrix, static_cast<const char*>(whole->data), type, true, name);
  }
  return matrix;
}

}  // namespace rightmost::detail
