#include "rightmost/map.hpp"

#include <fmt/format.h>

#include <iterator>
#include <ostream>

#include "plugin/access.hpp"
#include "plugin/storage/stored_files.hpp"
#include "rightmost/error.hpp"

namespace rightmost {

const char* to_string(Status status) {
  if (status == Status::verified) return "verified";
  return status == Status::converged ? "converged" : "failed";
}

Subspace Subspace::load(const std::filesystem::path& path) {
  return detail::Access::make_subspace(detail::read_subspace(path));
}

void Subspace::save(const std::filesystem::path& path) const {
  detail::write_subspace(path, *data_);
}

std::int64_t Subspace::dimension() const {
  return data_->basis.empty() ? 0 : std::ssize(data_->basis) / data_->rows;
}

const std::vector<std::string>& Map::parameter_names() const { return data_->varying_names; }
const std::vector<PointResult>& Map::points() const { return data_->state.points; }
const Summary& Map::summary() const { return data_->state.summary; }
std::optional<Subspace> Map::subspace() const { return data_->subspace; }

std::vector<double> Map::parameters(std::int64_t point) const {
  detail::check_point(data_->parameters, point);
  const std::vector<double> all = data_->parameters.values_at(point);
  std::vector<double> varying;
  for (const int parameter : data_->parameters.varying()) varying.push_back(all[parameter]);
  return varying;
}

std::vector<std::int64_t> Map::shape() const {
  std::vector<std::int64_t> lengths;
  for (const auto& axis : data_->parameters.axes()) lengths.push_back(axis.size());
  return lengths;
}

void Map::write_csv(std::ostream& stream) const {
  constexpr std::size_t kBufferBytes = 1U << 16U;
  fmt::memory_buffer buffer;
  const auto out = fmt::appender(buffer);
  const auto flush = [&] {
    stream.write(buffer.data(), static_cast<std::streamsize>(buffer.size()));
    buffer.clear();
  };
  for (const std::string& name : parameter_names()) fmt::format_to(out, "{},", name);
  fmt::format_to(out, "real,imag,residual,status\n");
  const std::vector<int> varying = data_->parameters.varying();
  std::vector<double> values;
  for (detail::Index point = 0; point < std::ssize(points()) && stream; ++point) {
    data_->parameters.values_at(point, values);
    for (const int parameter : varying) fmt::format_to(out, "{},", values[parameter]);
    const auto& [real, imag, residual, status] = points()[point];
    // Adding 0 turns -0 into 0.
    fmt::format_to(out, "{},{},{},{}\n", real + 0.0, imag + 0.0, residual, to_string(status));
    if (buffer.size() >= kBufferBytes) flush();
  }
  flush();
}

}  // namespace rightmost
