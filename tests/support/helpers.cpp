#include "support/helpers.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <numbers>
#include <sstream>

namespace rightmost::test {

Complex lambert_w(Complex z, int branch) {
  const Complex logarithm = std::log(z) + Complex(0, 2 * std::numbers::pi * branch);
  Complex w = logarithm - std::log(logarithm);
  if (branch == 0 && std::abs(z) < 3)
    w = z.real() > -0.2 ? std::log(1.0 + z) : std::sqrt(2.0 * (std::numbers::e * z + 1.0)) - 1.0;
  if (branch == 0 && z.real() < -1 && std::abs(z) < 3) w = {0, 1.5};
  for (int iteration = 0; iteration < 100 && w != -1.0; ++iteration) {
    const Complex error = w - z * std::exp(-w);
    w -= error / (w + 1.0 - (w + 2.0) * error / (2.0 * w + 2.0));
  }
  return w;
}

Complex scalar_root(double a, double b, double tau) {
  if (tau == 0 || b == 0) return a + b;
  // Where the argument of W overflows, w + log w is its logarithm.
  const Complex logarithm = std::log(Complex(b * tau)) - a * tau;
  Complex w = logarithm.real() < 100 ? lambert_w(b * tau * std::exp(-a * tau)) : logarithm;
  for (int step = 0; step < 20 && logarithm.real() >= 100; ++step) w = logarithm - std::log(w);
  const Complex root = a + w / tau;
  return {root.real(), std::abs(root.imag())};
}

double laplace_eigenvalue(int k, int nodes, double length) {
  return -std::pow(2 * (nodes + 1) / length * std::sin(k * std::numbers::pi / (2 * (nodes + 1))),
                   2);
}

Matrix tridiagonal(int size, double below, double middle, double above) {
  std::vector<Matrix::Entry> entries;
  for (int i = 0; i < size; ++i) {
    entries.push_back({i, i, middle});
    if (i > 0) entries.push_back({i, i - 1, below});
    if (i > 0) entries.push_back({i - 1, i, above});
  }
  return Matrix::sparse(size, size, entries);
}

Matrix diagonal(const Values& entries) {
  std::vector<Matrix::Entry> placed(entries.size());
  for (int i = 0; i < std::ssize(entries); ++i) placed[i] = {i, i, entries[i]};
  return Matrix::sparse(std::ssize(entries), std::ssize(entries), placed);
}

long number_from_environment(const char* name, long fallback) {
  const char* text = std::getenv(name);
  return text == nullptr ? fallback : std::stol(text);
}

Map map_of(const std::string& yaml) { return map(Study::from_text(yaml)); }

Study shipped(const std::string& name) {
  return Study::from_file(std::filesystem::path(RIGHTMOST_SOURCE_DIR) / "yaml/studies" /
                          (name + ".yaml"));
}

std::filesystem::path data_file(const std::string& name) {
  return std::filesystem::path(RIGHTMOST_SOURCE_DIR) / "tests/data" / name;
}

namespace {

testing::AssertionResult holds(const Map& map, std::int64_t point, Complex expected,
                               double tolerance) {
  const PointResult& got = map.points().at(point);
  const bool unbounded = std::isinf(expected.imag());
  const double slack =
      tolerance * std::max(1.0, unbounded ? std::abs(expected.real()) : std::abs(expected));
  if (got.status != Status::failed && std::abs(got.real - expected.real()) <= slack &&
      (unbounded ? std::isinf(got.imag)
                 : std::abs(got.imag - std::abs(expected.imag())) <= slack)) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure()
         << "at " << testing::PrintToString(map.parameters(point)) << " expected " << expected
         << ", got " << Complex(got.real, got.imag) << ", " << to_string(got.status) << ", off by "
         << std::abs(got.real - expected.real());
}

}  // namespace

void expect_map(const Map& map, Status status, double tolerance, const Formula& formula) {
  for (std::int64_t point = 0; point < map.summary().points; ++point) {
    ASSERT_TRUE(holds(map, point, formula(map.parameters(point)), tolerance));
    ASSERT_STREQ(to_string(map.points()[point].status), to_string(status)) << "at point " << point;
  }
}

void expect_same_map(const Map& map, const Map& reference, double tolerance) {
  ASSERT_EQ(map.points().size(), reference.points().size());
  ASSERT_EQ(reference.summary().failed, 0);
  for (std::int64_t point = 0; point < map.summary().points; ++point) {
    ASSERT_TRUE(holds(map, point, {reference.points()[point].real, reference.points()[point].imag},
                      tolerance));
  }
}

void expect_reference(const Map& map, const std::string& name, double tolerance) {
  std::ifstream file(data_file(name + ".txt"));
  int rows = 0;
  double real = 0;
  double imag = 0;
  for (std::int64_t point = 0; file >> point >> real >> imag; ++rows)
    ASSERT_TRUE(holds(map, point, {real, imag}, tolerance));
  EXPECT_GT(rows, 10);
}

void expect_refusal(const std::function<void()>& action, const std::vector<std::string>& parts) {
  try {
    action();
    ADD_FAILURE() << "accepted, but expected: " << testing::PrintToString(parts);
  } catch (const InputError& error) {
    const std::string message = error.what();
    for (const std::string& part : parts)
      EXPECT_NE(message.find(part), std::string::npos) << "'" << part << "' is not in: " << message;
  }
}

void expect_refusal(const std::string& yaml, const std::vector<std::string>& parts) {
  expect_refusal([&] { check(Study::from_text(yaml)); }, parts);
}

Scratch::Scratch() {
  std::string pattern = (std::filesystem::temp_directory_path() / "rightmost-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make a scratch folder");
  folder_ = pattern;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

void Scratch::write(const std::string& name, const std::string& bytes) const {
  std::ofstream(path(name), std::ios::binary) << bytes;
}

std::string Scratch::read(const std::string& name) const {
  std::ostringstream bytes;
  bytes << std::ifstream(path(name), std::ios::binary).rdbuf();
  return bytes.str();
}

}  // namespace rightmost::test
