#include "yaml/files/mat_hdf5.hpp"

#include <hdf5.h>

#include <algorithm>
#include <memory>
#include <mutex>
#include <vector>

#include "models/limits.hpp"
#include "rightmost/error.hpp"
#include "yaml/files/binary_matrix.hpp"
#include "yaml/files/saved_value.hpp"

namespace rightmost::detail {
namespace {

/// Keeps HDF5 from printing its errors while it lives, and then gives the host its handler back.
class QuietHdf5 {
 public:
  QuietHdf5() : known_(H5Eget_auto2(H5E_DEFAULT, &handler_, &data_) >= 0) {
    if (known_) H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  ~QuietHdf5() {
    if (known_) H5Eset_auto2(H5E_DEFAULT, handler_, data_);
  }
  QuietHdf5(const QuietHdf5&) = delete;
  QuietHdf5& operator=(const QuietHdf5&) = delete;

 private:
  H5E_auto2_t handler_ = nullptr;
  void* data_ = nullptr;
  bool known_;
};

/// Shares any open object of HDF5. A failed call is a damaged file.
class Hdf5Object {
 public:
  Hdf5Object(hid_t opened, const std::string& file) : file_(&file) {
    require(opened >= 0);
    id_.reset(new hid_t(opened), [](const hid_t* held) {
      H5Idec_ref(*held);
      delete held;
    });
  }

  [[nodiscard]] const std::string& file() const { return *file_; }
  void require(bool sound) const {
    if (!sound) throw InputError(*file_, kDamaged);
  }

  [[nodiscard]] bool is_group() const { return H5Iget_type(*id_) == H5I_GROUP; }
  [[nodiscard]] bool has_attribute(const char* name) const { return H5Aexists(*id_, name) > 0; }
  [[nodiscard]] bool has_member(const char* name) const {
    return H5Lexists(*id_, name, H5P_DEFAULT) > 0;
  }
  [[nodiscard]] Hdf5Object member(const std::string& name) const {
    return own(H5Oopen(*id_, name.c_str(), H5P_DEFAULT));
  }

  /// Without MATLAB's own, such as #refs#.
  [[nodiscard]] std::vector<std::string> members() const {
    H5G_info_t info{};
    require(H5Gget_info(*id_, &info) >= 0);
    std::vector<std::string> names;
    for (hsize_t i = 0; i < info.nlinks; ++i) {
      const auto fetch = [&](char* name, std::size_t room) {
        const auto length =
            H5Lget_name_by_idx(*id_, ".", H5_INDEX_NAME, H5_ITER_INC, i, name, room, H5P_DEFAULT);
        require(length >= 0);
        return static_cast<std::size_t>(length);
      };
      std::string name(fetch(nullptr, 0), '\0');
      fetch(name.data(), name.size() + 1);
      if (!name.starts_with('#')) names.push_back(name);
    }
    return names;
  }

  /// Empty if it has none.
  [[nodiscard]] std::string matlab_class() const {
    if (!has_attribute("MATLAB_class")) return "";
    const Hdf5Object attribute = scalar_attribute("MATLAB_class");
    const Hdf5Object type = own(H5Aget_type(*attribute.id_));
    require(H5Tget_class(*type.id_) == H5T_STRING);
    if (H5Tis_variable_str(*type.id_) > 0) {
      char* letters = nullptr;
      require(H5Aread(*attribute.id_, *type.id_, static_cast<void*>(&letters)) >= 0);
      const std::unique_ptr<void, herr_t (*)(void*)> owner(letters, &H5free_memory);
      return letters == nullptr ? "" : letters;
    }
    std::string name(H5Tget_size(*type.id_), '\0');
    require(H5Aread(*attribute.id_, *type.id_, name.data()) >= 0);
    return name.substr(0, name.find_first_of(std::string_view("\0 ", 2)));
  }

  [[nodiscard]] double number_attribute(const char* name) const {
    double number = 0;
    if (has_attribute(name))
      require(H5Aread(*scalar_attribute(name).id_, H5T_NATIVE_DOUBLE, &number) >= 0);
    return number;
  }

  [[nodiscard]] H5T_class_t element_class() const {
    return is_group() ? H5T_NO_CLASS : H5Tget_class(*own(H5Dget_type(*id_)).id_);
  }

  /// In MATLAB's order, which is the reverse of HDF5's.
  [[nodiscard]] SavedValue::Shape shape() const {
    const Hdf5Object space = own(H5Dget_space(*id_));
    if (H5Sget_simple_extent_npoints(*space.id_) == 0) return {0, 0};
    std::vector<hsize_t> lengths(H5S_MAX_RANK);
    const int rank = H5Sget_simple_extent_dims(*space.id_, lengths.data(), nullptr);
    require(rank >= 0);
    SavedValue::Shape reversed(lengths.rend() - rank, lengths.rend());
    reversed.resize(std::max(rank, 2), 1);
    return reversed;
  }

  [[nodiscard]] std::vector<double> numbers() const { return elements<double>(H5T_NATIVE_DOUBLE); }

  [[nodiscard]] bool is_complex() const { return element_class() == H5T_COMPOUND; }

  /// The real parts for `part` 0, and the imaginary ones for 1.
  [[nodiscard]] std::vector<double> numbers(std::size_t part) const {
    if (!is_complex()) return numbers();
    const char* name = part == 0 ? "real" : "imag";
    const Hdf5Object wanted = own(H5Tcreate(H5T_COMPOUND, sizeof(double)));
    require(H5Tget_member_index(*own(H5Dget_type(*id_)).id_, name) >= 0 &&
            H5Tinsert(*wanted.id_, name, 0, H5T_NATIVE_DOUBLE) >= 0);
    return elements<double>(*wanted.id_);
  }

  [[nodiscard]] Hdf5Object referred_to(std::size_t element) const {
    const auto references = elements<hobj_ref_t>(H5T_STD_REF_OBJ);
    require(element < references.size());
    return own(H5Rdereference2(*id_, H5P_DEFAULT, H5R_OBJECT, &references[element]));
  }

 private:
  [[nodiscard]] Hdf5Object own(hid_t opened) const { return {opened, *file_}; }

  [[nodiscard]] Hdf5Object scalar_attribute(const char* name) const {
    Hdf5Object attribute = own(H5Aopen(*id_, name, H5P_DEFAULT));
    require(H5Sget_simple_extent_npoints(*own(H5Aget_space(*attribute.id_)).id_) == 1);
    return attribute;
  }

  template <class Element>
  [[nodiscard]] std::vector<Element> elements(hid_t type) const {
    const double count = count_elements(shape());
    require_memory(count * sizeof(Element), *file_, "the array");
    std::vector<Element> all(static_cast<std::size_t>(count));
    require(all.empty() || H5Dread(*id_, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, all.data()) >= 0);
    return all;
  }

  const std::string* file_;
  std::shared_ptr<const hid_t> id_;
};

SavedValue hdf5_value(const Hdf5Object& object);

/// A matrix of zeros has neither values nor row indices.
SavedValue hdf5_sparse(const Hdf5Object& group) {
  const bool has_entries = group.has_member("data");
  const bool is_complex = has_entries && group.member("data").is_complex();
  const std::size_t rows =
      stored_index(group.number_attribute("MATLAB_sparse"), std::size_t{1} << 53U, group.file());
  const std::vector<double> starts = group.member("jc").numbers();
  group.require(!starts.empty());
  return SavedValue::array(
      {rows, starts.size() - 1}, is_complex, [=](std::size_t part, const SavedValue::Sink& sink) {
        const auto values =
            has_entries ? group.member("data").numbers(part) : std::vector<double>();
        const auto indices = has_entries ? group.member("ir").numbers() : std::vector<double>();
        group.require(values.size() == indices.size());
        visit_compressed(starts, indices, starts.size() - 1, rows, group.file(),
                         [&](std::size_t column, std::size_t row, std::size_t entry) {
                           sink(row + column * rows, values[entry]);
                         });
      });
}

/// In an array of structs, each field is an array of references without a class.
SavedValue hdf5_struct(const Hdf5Object& group, bool may_be_array) {
  SavedValue value;
  value.kind = SavedValue::Kind::structure;
  value.fields = group.members();
  bool is_array = false;
  if (may_be_array && !value.fields.empty()) {
    const Hdf5Object first = group.member(value.fields[0]);
    is_array = first.element_class() == H5T_REFERENCE && first.matlab_class().empty();
    if (is_array) value.shape = first.shape();
  }
  value.part = [=, names = value.fields](std::size_t element, std::size_t field) {
    const Hdf5Object member = group.member(names[field]);
    return hdf5_value(is_array ? member.referred_to(element) : member);
  };
  return value;
}

SavedValue hdf5_value(const Hdf5Object& object) {
  const std::string name = object.matlab_class();
  if (object.number_attribute("MATLAB_empty") != 0) return SavedValue::unusable("it is empty");
  if (object.has_attribute("MATLAB_sparse")) return hdf5_sparse(object);
  if (object.is_group())
    return name == "struct" || name.empty() ? hdf5_struct(object, true)
                                            : SavedValue::non_numeric(name);
  if (name == "cell") {
    SavedValue cell;
    cell.kind = SavedValue::Kind::cell;
    cell.shape = object.shape();
    cell.part = [object](std::size_t element, std::size_t /*field*/) {
      return hdf5_value(object.referred_to(element));
    };
    return cell;
  }
  if (name.empty())
    return SavedValue::unusable(
        "it has no MATLAB_class, so its rows cannot be told from its columns");
  constexpr std::string_view kNumeric =
      " double single logical int8 int16 int32 int64 uint8 uint16 uint32 uint64 ";
  if (kNumeric.find(" " + name + " ") == std::string_view::npos)
    return SavedValue::non_numeric(name);
  return SavedValue::array(object.shape(), object.is_complex(),
                           [object](std::size_t part, const SavedValue::Sink& sink) {
                             const std::vector<double> numbers = object.numbers(part);
                             for (std::size_t i = 0; i < numbers.size(); ++i) sink(i, numbers[i]);
                           });
}

}  // namespace

StoredMatrix read_hdf5_mat_file(const std::string& file, const std::string& selector,
                                const std::string& place) {
  // HDF5 serves one thread.
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  const QuietHdf5 quiet;
  const Hdf5Object opened(H5Fopen(file.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT), file);
  return select_matrix(hdf5_struct(opened.member("/"), false), file, selector, place);
}

}  // namespace rightmost::detail
