#pragma once

#include <complex>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "rightmost/rightmost.hpp"

namespace rightmost::test {

using Complex = std::complex<double>;
using Values = std::vector<double>;
using Formula = std::function<Complex(const Values&)>;

/// Branch k of Lambert's W. The roots of s = a + b exp(-s tau) are a + W_k(b tau exp(-a tau)) /
/// tau.
Complex lambert_w(Complex z, int branch = 0);
/// The rightmost of those roots, in the upper half plane.
Complex scalar_root(double a, double b, double tau);

/// Eigenvalue k, from 1, of the second difference on `nodes` interior nodes of an interval.
double laplace_eigenvalue(int k, int nodes, double length);
Matrix tridiagonal(int size, double below, double middle, double above);
Matrix diagonal(const Values& entries);

long number_from_environment(const char* name, long fallback);

Map map_of(const std::string& yaml);
/// A study of yaml/studies.
Study shipped(const std::string& name);
std::filesystem::path data_file(const std::string& name);

/// Expects that status and the value of `formula` at every point, to `tolerance` max(1, |value|).
void expect_map(const Map& map, Status status, double tolerance, const Formula& formula);
void expect_same_map(const Map& map, const Map& reference, double tolerance);
/// Compares with the rows of a file of tests/data.
void expect_reference(const Map& map, const std::string& name, double tolerance);

/// Expects an InputError whose message has all these parts.
void expect_refusal(const std::function<void()>& action, const std::vector<std::string>& parts);
void expect_refusal(const std::string& yaml, const std::vector<std::string>& parts);

/// A folder that is removed with its contents.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  [[nodiscard]] std::filesystem::path path(const std::string& name = "") const {
    return folder_ / name;
  }
  void write(const std::string& name, const std::string& bytes) const;
  [[nodiscard]] std::string read(const std::string& name) const;

 private:
  std::filesystem::path folder_;
};

}  // namespace rightmost::test
