#include "yaml/files/mat_file.hpp"

#include <matio.h>

#include <algorithm>
#include <array>
#include <bit>
#include <fstream>
#include <memory>

#include "models/limits.hpp"
#include "rightmost/error.hpp"
#include "yaml/files/binary_matrix.hpp"
#include "yaml/files/mat_hdf5.hpp"
#include "yaml/files/text_file.hpp"

// matio prints nothing unless the host has given it a log function, so its log is left alone.
namespace rightmost::detail {
namespace {

/// A part shares the ownership of its variable.
using MatVariable = std::shared_ptr<matvar_t>;

constexpr std::size_t kMatHeaderBytes = 128;

std::string mat_header(const std::filesystem::path& path) {
  std::string header(kMatHeaderBytes, '\0');
  std::ifstream file(path, std::ios::binary);
  header.resize(file.read(header.data(), kMatHeaderBytes).gcount());
  return header;
}

/// 1 for versions 5 to 7, 2 for version 7.3, and 0 without such a header.
int header_version(std::string_view header) {
  if (header.size() < kMatHeaderBytes || !(header.ends_with("IM") || header.ends_with("MI")))
    return 0;
  const NumberType word{NumberType::Kind::unsigned_integer, 2, header.back() == 'I'};
  const auto version = static_cast<int>(word.value(&header[kMatHeaderBytes - 4], 0));
  return version == MAT_FT_MAT5 ? 1 : (version == MAT_FT_MAT73 ? 2 : 0);
}

/// matio fills in what a cut file lacks without a word, so the elements are added up first.
std::size_t count_version_5_elements(const std::string& name) {
  const NumberType word{NumberType::Kind::unsigned_integer, 4, mat_header(name).ends_with('I')};
  std::ifstream file(name, std::ios::binary);
  std::uintmax_t end = kMatHeaderBytes;
  std::size_t count = 0;
  for (std::array<char, 8> tag{};
       file.seekg(static_cast<std::streamoff>(end)).read(tag.data(), tag.size()); ++count)
    end += tag.size() + static_cast<std::uintmax_t>(word.value(tag.data(), 1));
  if (end != std::filesystem::file_size(name)) throw InputError(name, kDamaged);
  return count;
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

SavedValue::Shape shape_of(const matvar_t& variable) {
  if (variable.dims == nullptr || variable.rank < 2) return {0, 0};
  return {variable.dims, variable.dims + variable.rank};
}

/// The real or the imaginary parts in `data`, which belongs to the variable.
const char* numbers_in(const matvar_t& variable, const void* data, std::size_t part,
                       const std::string& file) {
  if (variable.isComplex != 0) {
    const auto& split = *static_cast<const mat_complex_split_t*>(data);
    data = part == 0 ? split.Re : split.Im;
  }
  if (data == nullptr) throw InputError(file, kDamaged);
  return static_cast<const char*>(data);
}

void read_mat_numbers(const matvar_t& variable, std::size_t part, const std::string& file,
                      const SavedValue::Sink& sink) {
  if (variable.data == nullptr) throw InputError(file, kDamaged);
  if (variable.class_type != MAT_C_SPARSE) {
    const NumberType type = number_type_of(variable.data_type, file);
    const std::size_t count = variable.nbytes / type.bytes;
    if (static_cast<double>(count) != count_elements(shape_of(variable)))
      throw InputError(file, kDamaged);
    const char* numbers = numbers_in(variable, variable.data, part, file);
    for (std::size_t i = 0; i < count; ++i) sink(i, type.value(numbers, i));
    return;
  }
  const auto& sparse = *static_cast<const mat_sparse_t*>(variable.data);
  if (sparse.jc == nullptr) throw InputError(file, kDamaged);
  const std::size_t count = sparse.data == nullptr ? 0 : std::min(sparse.nir, sparse.ndata);
  const NumberType type = count == 0 ? NumberType() : number_type_of(variable.data_type, file);
  visit_compressed(std::vector<double>(sparse.jc, sparse.jc + sparse.njc),
                   std::vector<double>(sparse.ir, sparse.ir + count), variable.dims[1],
                   variable.dims[0], file,
                   [&](std::size_t column, std::size_t row, std::size_t entry) {
                     sink(row + column * variable.dims[0],
                          type.value(numbers_in(variable, sparse.data, part, file), entry));
                   });
}

bool holds_numbers(const matvar_t& variable) {
  return variable.class_type >= MAT_C_SPARSE && variable.class_type <= MAT_C_UINT64;
}

bool holds_parts(const matvar_t& variable) {
  return variable.class_type == MAT_C_CELL || variable.class_type == MAT_C_STRUCT;
}

SavedValue mat_value(const MatVariable& variable, const std::string& file) {
  const matio_classes kind = variable->class_type;
  if (kind == MAT_C_EMPTY) return SavedValue::unusable("it is empty");
  if (holds_numbers(*variable)) {
    return SavedValue::array(shape_of(*variable), variable->isComplex != 0,
                             [variable, &file](std::size_t part, const SavedValue::Sink& sink) {
                               read_mat_numbers(*variable, part, file, sink);
                             });
  }
  if (kind == MAT_C_CHAR) return SavedValue::non_numeric("char");
  if (!holds_parts(*variable))
    return SavedValue::non_numeric(kind == MAT_C_FUNCTION ? "function_handle" : "");

  SavedValue value;
  value.kind = kind == MAT_C_CELL ? SavedValue::Kind::cell : SavedValue::Kind::structure;
  value.shape = shape_of(*variable);
  if (char* const* names = Mat_VarGetStructFieldnames(variable.get()))
    value.fields.assign(names, names + Mat_VarGetNumberOfFields(variable.get()));
  value.part = [variable, &file](std::size_t element, std::size_t field) {
    if (variable->data == nullptr) throw InputError(file, kDamaged);
    matvar_t* part = variable->class_type == MAT_C_CELL
                         ? Mat_VarGetCell(variable.get(), static_cast<int>(element))
                         : Mat_VarGetStructFieldByIndex(variable.get(), field, element);
    return part == nullptr ? SavedValue::unusable("it is empty, or cannot be read")
                           : mat_value(MatVariable(variable, part), file);
  };
  return value;
}

/// Version 4 keeps a sparse matrix as a full one with a row (i, j, value) an entry, and a last row
/// with the size. It is read as that, because matio fails on a matrix without entries.
SavedValue version_4_sparse(mat_t* source, const MatVariable& table, const std::string& file) {
  table->class_type = MAT_C_DOUBLE;
  const SavedValue::Shape shape = shape_of(*table);
  // A fourth column holds the imaginary parts.
  const bool is_complex = shape[1] == 4;
  if (shape[0] == 0 || (shape[1] != 3 && !is_complex) || table->isComplex != 0 ||
      Mat_VarReadDataAll(source, table.get()) != 0 || table->data == nullptr)
    throw InputError(file, kDamaged);
  const auto at = [table, length = shape[0]](std::size_t row, std::size_t column) {
    return static_cast<const double*>(table->data)[row + column * length];
  };
  const std::size_t count = shape[0] - 1;
  const std::size_t rows = stored_index(at(count, 0), std::size_t{1} << 31U, file);
  const std::size_t columns = stored_index(at(count, 1), std::size_t{1} << 31U, file);
  return SavedValue::array({rows, columns}, is_complex,
                           [=, &file](std::size_t part, const SavedValue::Sink& sink) {
                             for (std::size_t i = 0; i < count; ++i) {
                               sink(stored_index(at(i, 0) - 1, rows, file) +
                                        stored_index(at(i, 1) - 1, columns, file) * rows,
                                    at(i, 2 + part));
                             }
                           });
}

SavedValue read_mat_variable(mat_t* source, const std::string& name, const std::string& file) {
  const MatVariable outline(Mat_VarReadInfo(source, name.c_str()), &Mat_VarFree);
  if (!outline) throw InputError(file, kDamaged);
  if (!holds_numbers(*outline) && !holds_parts(*outline)) return mat_value(outline, file);
  const bool sparse = outline->class_type == MAT_C_SPARSE;
  const bool version_4 = Mat_GetVersion(source) == MAT_FT_MAT4;
  if (!sparse || version_4)
    require_memory(8 * count_elements(shape_of(*outline)), file + ":" + name, "the full matrix");
  if (sparse && version_4) return version_4_sparse(source, outline, file);
  const MatVariable whole(Mat_VarRead(source, name.c_str()), &Mat_VarFree);
  if (!whole) throw InputError(file + ":" + name, kDamaged);
  return mat_value(whole, file);
}

}  // namespace

bool is_matlab_file(const std::filesystem::path& path) {
  if (std::error_code error; !std::filesystem::is_regular_file(path, error)) return false;
  const std::string header = mat_header(path);
  if (header_version(header) > 0 ||
      header.find("MAT-file") == std::string_view("MATLAB 5.0 ").size())
    return true;
  // Version 4 starts with a word below 5000; wide text with two zero bytes has the mark 0xFE.
  const std::string_view word = std::string_view(header).substr(0, 4);
  const std::string_view zeros("\0\0", 2);
  return lowercase(path.extension().string()) == ".mat" && word.find('\xFE') == std::string::npos &&
         (word.starts_with(zeros) || word.ends_with(zeros));
}

StoredMatrix read_mat_file(const std::string& file, const std::string& selector,
                           const std::string& place) {
  if (header_version(mat_header(file)) == 2) return read_hdf5_mat_file(file, selector, place);
  const std::unique_ptr<mat_t, int (*)(mat_t*)> source(Mat_Open(file.c_str(), MAT_ACC_RDONLY),
                                                       &Mat_Close);
  if (!source) throw InputError(file, "this is no MATLAB file, or is damaged");
  const std::size_t elements =
      Mat_GetVersion(source.get()) == MAT_FT_MAT5 ? count_version_5_elements(file) : 0;

  SavedValue contents;
  contents.kind = SavedValue::Kind::structure;
  std::size_t count = 0;
  char* const* names = Mat_GetDir(source.get(), &count);
  for (std::size_t i = 0; names != nullptr && i < count; ++i) {
    if (names[i] != nullptr && *names[i] != '\0') contents.fields.emplace_back(names[i]);
  }
  // matio finds no name for an object of MATLAB.
  if (elements > contents.fields.size())
    contents.cause = "one variable cannot be read: " + SavedValue::non_numeric("").cause;
  contents.part = [&](std::size_t /*element*/, std::size_t field) {
    return read_mat_variable(source.get(), contents.fields[field], file);
  };
  return select_matrix(contents, file, selector, place);
}

}  // namespace rightmost::detail
