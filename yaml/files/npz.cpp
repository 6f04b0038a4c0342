#include "yaml/files/npz.hpp"

#include <algorithm>
#include <string_view>

#include "rightmost/error.hpp"
#include "yaml/files/binary_matrix.hpp"
#include "yaml/files/npy.hpp"

namespace rightmost::detail {
namespace {

constexpr std::string_view kNpySuffix = ".npy";

/// The five layouts of scipy.sparse.save_npz.
class ScipyMatrix {
 public:
  explicit ScipyMatrix(const ZipArchive& archive) : archive_(&archive), data_(member("data")) {
    for (const double length : numbers(member("shape")))
      shape_.push_back(stored_index(length, std::size_t{1} << 53U, archive.name()));
  }

  [[nodiscard]] SavedValue value() const {
    if (data_.kind != SavedValue::Kind::array) return data_;
    if (shape_.size() != 2) return SavedValue::unusable("the sparse array is no matrix");
    return SavedValue::array(
        shape_, static_cast<bool>(data_.read_imaginary),
        [*this](std::size_t part, const SavedValue::Sink& sink) { read(part, sink); });
  }

 private:
  [[nodiscard]] SavedValue member(const std::string& name) const {
    return open_npy(archive_->read(name + ".npy"), archive_->name());
  }

  void require(bool sound) const {
    if (!sound) throw InputError(archive_->name(), kDamaged);
  }

  /// With the last index fastest.
  [[nodiscard]] std::vector<double> numbers(const SavedValue& array, std::size_t part = 0) const {
    require(array.kind == SavedValue::Kind::array);
    std::vector<double> all(static_cast<std::size_t>(count_elements(array.shape)));
    (part == 0 ? array.read_numbers
               : array.read_imaginary)([&](std::size_t position, double number) {
      std::size_t target = array.last_index_fastest ? position : 0;
      for (std::size_t i = 0; !array.last_index_fastest && i < array.shape.size(); ++i) {
        target = target * array.shape[i] + position % array.shape[i];
        position /= array.shape[i];
      }
      all[target] = number;
    });
    return all;
  }

  void read(std::size_t part, const SavedValue::Sink& sink) const {
    // The array is one string, of bytes or of wide letters.
    std::string format = archive_->read("format.npy");
    std::erase(format, '\0');
    const std::vector<double> values = numbers(data_, part);
    if (format.ends_with("coo")) return read_coordinates(values, sink);
    if (format.ends_with("dia")) return read_diagonals(values, sink);
    require(format.ends_with("csr") || format.ends_with("csc") || format.ends_with("bsr"));
    read_compressed(values, format.ends_with("csc"), sink);
  }

  /// An entry is a block in BSR, and a number otherwise.
  void read_compressed(const std::vector<double>& values, bool by_columns,
                       const SavedValue::Sink& sink) const {
    const std::size_t height = data_.shape[1];
    const std::size_t width = data_.shape.size() == 3 ? data_.shape[2] : 1;
    const std::vector<double> indices = numbers(member("indices"));
    require(data_.shape.size() <= 3 && height > 0 && width > 0 && indices.size() == data_.shape[0]);
    require(shape_[0] % height == 0 && shape_[1] % width == 0);
    const std::size_t down = shape_[0] / height;
    const std::size_t across = shape_[1] / width;
    visit_compressed(numbers(member("indptr")), indices, by_columns ? across : down,
                     by_columns ? down : across, archive_->name(),
                     [&](std::size_t line, std::size_t index, std::size_t entry) {
                       const std::size_t row = (by_columns ? index : line) * height;
                       const std::size_t column = (by_columns ? line : index) * width;
                       for (std::size_t i = 0; i < height * width; ++i) {
                         sink(row + i / width + (column + i % width) * shape_[0],
                              values[entry * height * width + i]);
                       }
                     });
  }

  void read_coordinates(const std::vector<double>& values, const SavedValue::Sink& sink) const {
    const bool joined = archive_->has("coords.npy");
    std::vector<double> places = numbers(member(joined ? "coords" : "row"));
    if (!joined) {
      const std::vector<double> columns = numbers(member("col"));
      require(columns.size() == places.size());
      places.insert(places.end(), columns.begin(), columns.end());
    }
    require(places.size() == 2 * values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::size_t row = stored_index(places[i], shape_[0], archive_->name());
      const std::size_t column =
          stored_index(places[values.size() + i], shape_[1], archive_->name());
      sink(row + column * shape_[0], values[i]);
    }
  }

  /// Each diagonal is indexed by the column, and padded where it leaves the matrix.
  void read_diagonals(const std::vector<double>& values, const SavedValue::Sink& sink) const {
    const std::vector<double> offsets = numbers(member("offsets"));
    require(data_.shape.size() == 2 && offsets.size() == data_.shape[0]);
    const std::size_t length = data_.shape[1];
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::size_t column = i % length;
      const double row = static_cast<double>(column) - offsets[i / length];
      if (column >= shape_[1] || row < 0 || row >= static_cast<double>(shape_[0])) continue;
      sink(stored_index(row, shape_[0], archive_->name()) + column * shape_[0], values[i]);
    }
  }

  const ZipArchive* archive_;
  SavedValue data_;
  SavedValue::Shape shape_;
};

}  // namespace

bool is_npz(const ZipArchive& archive) {
  const std::vector<std::string> members = archive.members();
  return std::all_of(members.begin(), members.end(),
                     [](const std::string& member) { return member.ends_with(kNpySuffix); });
}

SavedValue open_npz(const ZipArchive& archive) {
  if (archive.has("format.npy") && archive.has("shape.npy") && archive.has("data.npy"))
    return ScipyMatrix(archive).value();
  const std::vector<std::string> members = archive.members();
  SavedValue file;
  file.kind = SavedValue::Kind::structure;
  for (const std::string& member : members)
    file.fields.push_back(member.substr(0, member.size() - kNpySuffix.size()));
  file.part = [&archive, members](std::size_t /*element*/, std::size_t field) {
    return open_npy(archive.read(members[field]), archive.name());
  };
  return file;
}

}  // namespace rightmost::detail
