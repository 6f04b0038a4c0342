#include <gtest/gtest.h>

#include <algorithm>

#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

/// Its roots are a, 0, 0 and -3.
const std::string kFourRoots =
    "parameters: {a: {values: [1, 2]}}\n"
    "model: {kind: delay, terms: [{size: 4, entries: [[1, 1, a], [4, 4, -3]]}]}\n";

void expect_abscissa(const Map& found, double abscissa, Verdict verdict) {
  expect_map(found, Status::verified, 1e-12, [&](const Values& /*point*/) { return abscissa; });
  EXPECT_EQ(found.worst_case().verdict, verdict);
}

bool warns_of(const Map& found, const std::string& part) {
  return std::ranges::any_of(found.summary().warnings, [&](const std::string& warning) {
    return warning.find(part) != std::string::npos;
  });
}

TEST(Exclude, EachEntryRemovesOneCopyOfARoot) {
  EXPECT_EQ(map_of(kFourRoots + "exclude: []").worst_case().verdict, Verdict::unstable);
  expect_abscissa(map_of(kFourRoots + "exclude: [a]"), 0, Verdict::marginal);
  expect_abscissa(map_of(kFourRoots + "exclude: [a, 0]"), 0, Verdict::marginal);
  expect_abscissa(map_of(kFourRoots + "exclude: [0, 2*a - a, 0]"), -3, Verdict::stable);
}

TEST(Exclude, CodeAndSetAddToTheList) {
  const Study study = Study::from_text(kFourRoots + "exclude: [0]");
  expect_abscissa(map(Study(study).exclude(0).exclude("max(a, 0)")), -3, Verdict::stable);
  expect_abscissa(map(Study(study).set("exclude", "[a, 0, 0]")), -3, Verdict::stable);
  expect_abscissa(map(Study::from_text(kFourRoots).exclude("a")), 0, Verdict::marginal);
}

TEST(Exclude, APointWhereTheValueIsNoRootFailsWithThatReason) {
  const Map found = map_of(kFourRoots + "exclude: [1]");
  EXPECT_EQ(found.points()[0].status, Status::verified);
  EXPECT_EQ(found.points()[1].status, Status::failed);
  EXPECT_EQ(found.verdict(1), Verdict::undecided);
  EXPECT_TRUE(warns_of(found, "a = 2: the excluded value 1 is not a root"));

  const Map too_often = map_of(kFourRoots + "exclude: [0, 0, 0]");
  EXPECT_EQ(too_often.summary().failed, 2);
  EXPECT_TRUE(warns_of(too_often, "excluded 3 times"));
}

TEST(Exclude, APointWhereTheValueIsUndefinedFails) {
  const Map found = map_of(kFourRoots + "exclude: [(2 - a)/(2 - a)]");
  EXPECT_EQ(found.points()[0].status, Status::verified);
  EXPECT_EQ(found.points()[1].status, Status::failed);
}

TEST(Exclude, BadEntriesAreRefusedWithTheirPlace) {
  expect_refusal(kFourRoots + "exclude: 0", {":3:10: ", "a list of known roots"});
  expect_refusal(kFourRoots + "exclude: [0, b]", {":3:14: ", "'b'"});
  expect_refusal(kFourRoots + "exclude: [[0, 1]]", {":3:11: "});
  expect_refusal(
      "target: dominant\nexclude: [1]\nmodel: {kind: matrix, terms: [{matrix: [[1, 0], [0, 2]]}]}",
      {":2:10: ", "rightmost and leftmost"});
}

TEST(Exclude, TheListOfRootsStaysWhole) {
  const auto found = roots(Study::from_text(kFourRoots).fix("a", 1).exclude(1), 0.5);
  ASSERT_EQ(found.size(), 1U);
  EXPECT_EQ(found[0].real, 1);
}

}  // namespace
}  // namespace rightmost::test
