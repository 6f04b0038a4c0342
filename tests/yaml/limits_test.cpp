#include <fmt/core.h>
#include <gtest/gtest.h>

#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

std::string with_entry(const std::string& entry) {
  return "model: {kind: delay, terms: [{matrix: [['" + entry + "']]}]}\n";
}

std::string repeated(const std::string& text, int count) {
  std::string all;
  for (int i = 0; i < count; ++i) all += text;
  return all;
}

/// `count` lines, in which {0} is the number of the line and {1} that of the one before.
std::string numbered_lines(const char* pattern, int count) {
  std::string all;
  for (int i = 1; i <= count; ++i) all += fmt::format(fmt::runtime(pattern), i, i - 1);
  return all;
}

// Each of these would take more memory than any machine has, were it not refused first.
TEST(Limits, SizesAreRefusedBeforeAnythingIsMade) {
  expect_refusal("parameters:\n" +
                     numbered_lines("  a{0}: {{from: 0, to: 1, points: 1e7}}\n", 4000) +
                     with_entry("1"),
                 {"<study>:3:", "1e+14 points", "limit is 100000000"});
  expect_refusal("samples: 1e7\nparameters:\n" +
                     numbered_lines("  a{0}: {{uniform: [0, 1]}}\n", 3000) + with_entry("1"),
                 {"<study>:1:10:", "memory"});
  expect_refusal("model: {kind: convection-diffusion, grid: 1e5}", {"from 1 to 10000"});
  expect_refusal("model: {kind: matrix, terms: [{size: 1e9, entries: []}]}", {"to 100000000"});
  expect_refusal(
      "model: {kind: delayed-diffusion, grid: 200}\nsolver: {method: shift-invert-pra, nodes: "
      "5000}",
      {"<study>:2:43:", "a generator of size 200040000"});
  expect_refusal(
      "model: {kind: delayed-diffusion, grid: 4}\nsolver: {method: pointwise, nodes: 5000}",
      {"a dense generator of size 80016"});

  const Scratch scratch;
  scratch.write("u.txt", repeated("1\n", 100'000));
  scratch.write("a.mtx",
                "%%MatrixMarket matrix coordinate real general\n2000000000 2000000000 0\n");
  const auto refused = [&](const std::string& term, const std::string& cause) {
    expect_refusal(
        [&] {
          check(Study::from_text("model: {kind: matrix, terms: [" + term + "]}", scratch.path()));
        },
        {cause});
  };
  refused("{u: u.txt, q: u.txt}", "1e+10 entries");
  refused("{matrix: a.mtx}", "a.mtx:2:1: the number of rows");
  refused("{matrix: /dev/zero}", "too large");
}

TEST(Limits, ExpressionsAreBoundedInDepthAndLength) {
  const std::string sweep = "parameters:\n  a0: {values: [-1, -2]}\n";
  expect_refusal(with_entry(repeated("(", 100'000)), {"too deeply", "limit is 200"});
  expect_refusal(with_entry(repeated("-", 100'000)), {"too deeply"});
  expect_refusal(sweep + numbered_lines("  a{0}: a{1} + a{1}\n", 60) + with_entry("a60"),
                 {"too long"});
  expect_refusal(sweep + numbered_lines("  a{0}: a0 + a{1}\n", 300) + with_entry("1"),
                 {"too deeply"});
  EXPECT_EQ(
      map_of(sweep + with_entry(repeated("(", 150) + "a0" + repeated(")", 150))).points()[1].real,
      -2);
  EXPECT_EQ(map_of(sweep + with_entry("a0" + repeated(" + a0", 2999))).points()[1].real, -6000);
}

TEST(Limits, YamlIsBoundedInNestingAliasesAndKeys) {
  expect_refusal("model: " + repeated("[", 100) + repeated("]", 100), {"nesting", "limit is 32"});
  expect_refusal("model: " + repeated("[", 1'000'000), {"nesting"});
  expect_refusal("a0: &a0 [1]\n" + numbered_lines("a{0}: &a{0} [*a{1}]\n", 40), {"nesting"});
  expect_refusal(
      "a0: &a0 x\n" + numbered_lines("a{0}: &a{0} [*a{1}, *a{1}, *a{1}, *a{1}, *a{1}]\n", 25),
      {"aliases expand"});
  expect_refusal("a: &a " + repeated("x", 100'000) + "\nb: [" + repeated("*a, ", 10'000) + "]",
                 {"aliases expand"});
  expect_refusal(numbered_lines("a{0}: 1\n", 6000), {"<study>:5001:1:", "too many keys"});
  const Map shared =
      map_of("parameters: {a: &range {from: 1, to: 2, points: 2}, b: {<<: *range, to: 5}}\n" +
             with_entry("a*b"));
  EXPECT_EQ(shared.points()[3].real, 10);
}

}  // namespace
}  // namespace rightmost::test
