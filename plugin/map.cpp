#include "rightmost/map.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <ostream>

#include "plugin/access.hpp"
#include "plugin/storage/stored_files.hpp"
#include "rightmost/error.hpp"

namespace rightmost {
namespace {

void write_rows(const Map& map, ExtraColumns extra, std::ostream& stream) {
  const detail::ParameterSet& parameters = detail::Access::data(map).parameters;
  constexpr std::size_t kBufferBytes = 1U << 16U;
  fmt::memory_buffer buffer;
  const auto out = fmt::appender(buffer);
  const auto flush = [&] {
    stream.write(buffer.data(), static_cast<std::streamsize>(buffer.size()));
    buffer.clear();
  };
  for (const std::string& name : map.parameter_names()) fmt::format_to(out, "{},", name);
  fmt::format_to(out, "real,imag,residual,status{}", extra.bounds ? ",lower,upper" : "");
  std::span<const detail::RestValue> unknowns;
  if (extra.equilibrium) unknowns = detail::Access::data(map).formulas.equilibrium;
  for (const detail::RestValue& rest : unknowns) fmt::format_to(out, ",{}_rest", rest.name);
  buffer.push_back('\n');
  const std::vector<int> varying = parameters.varying();
  std::vector<double> values;
  for (detail::Index point = 0; point < std::ssize(map.points()) && stream; ++point) {
    parameters.values_at(point, values);
    for (const int parameter : varying) fmt::format_to(out, "{},", values[parameter]);
    const auto& [real, imag, residual, status] = map.points()[point];
    // Adding 0 turns -0 into 0.
    fmt::format_to(out, "{},{},{},{}", real + 0.0, imag + 0.0, residual, to_string(status));
    const auto [lower, upper] = map.bounds()[point];
    if (extra.bounds) fmt::format_to(out, ",{},{}", lower + 0.0, upper + 0.0);
    for (const detail::RestValue& rest : unknowns)
      fmt::format_to(out, ",{}", rest.value(values) + 0.0);
    buffer.push_back('\n');
    if (buffer.size() >= kBufferBytes) flush();
  }
  flush();
}

}  // namespace

const char* to_string(Status status) {
  if (status == Status::verified) return "verified";
  return status == Status::converged ? "converged" : "failed";
}

const char* to_string(Verdict verdict) {
  constexpr std::array kNames{"stable", "unstable", "marginal", "undecided"};
  return kNames[static_cast<std::size_t>(verdict)];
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
const std::vector<Bounds>& Map::bounds() const { return data_->state.bounds; }
const Summary& Map::summary() const { return data_->state.summary; }
std::optional<Subspace> Map::subspace() const { return data_->subspace; }

Verdict Map::verdict(std::int64_t point) const {
  detail::check_point(data_->parameters, point);
  return data_->verdict(point);
}

WorstCase Map::worst_case() const {
  Bounds worst{-detail::kInfinity, -detail::kInfinity};
  for (const auto [lower, upper] : bounds())
    worst = {std::max(worst.lower, lower), std::max(worst.upper, upper)};
  const Summary& counts = summary();
  if (counts.unstable > 0) return {worst, Verdict::unstable};
  if (counts.undecided > 0) return {worst, Verdict::undecided};
  return {worst, counts.marginal > 0 ? Verdict::marginal : Verdict::stable};
}

std::vector<double> Map::parameters(std::int64_t point) const {
  detail::check_point(data_->parameters, point);
  const std::vector<double> all = data_->parameters.values_at(point);
  std::vector<double> varying;
  for (const int parameter : data_->parameters.varying()) varying.push_back(all[parameter]);
  return varying;
}

const std::vector<std::string>& Map::equilibrium_names() const { return data_->equilibrium_names; }

std::vector<double> Map::equilibrium(std::int64_t point) const {
  detail::check_point(data_->parameters, point);
  const std::vector<double> values = data_->parameters.values_at(point);
  std::vector<double> unknowns(data_->formulas.equilibrium.size());
  std::ranges::transform(data_->formulas.equilibrium, unknowns.begin(),
                         [&](const detail::RestValue& rest) { return rest.value(values); });
  return unknowns;
}

std::vector<std::int64_t> Map::shape() const {
  std::vector<std::int64_t> lengths;
  for (const auto& axis : data_->parameters.axes()) lengths.push_back(axis.size());
  return lengths;
}

void Map::write_csv(std::ostream& stream) const { write_rows(*this, {}, stream); }
void Map::write_csv(std::ostream& stream, ExtraColumns extra) const {
  write_rows(*this, extra, stream);
}

}  // namespace rightmost
