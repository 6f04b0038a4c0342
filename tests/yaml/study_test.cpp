#include <gtest/gtest.h>

#include <random>

#include "support/collocation.hpp"

namespace rightmost::test {
namespace {

const std::string kDecay = "model: {kind: delay, terms: [{matrix: [[-a]]}]}\n";

std::string with_terms(const std::string& terms) {
  return "parameters: {a: {values: [1, 0]}}\nmodel:\n  kind: delay\n  terms:\n" + terms;
}

TEST(Study, AllSpellingsOfATermMeanTheSame) {
  const Scratch scratch;
  scratch.write("gain.mtx",
                "%%MatrixMarket matrix coordinate real general\n2 2 2\n2 1 0.5\n2 2 -1\n");
  for (const char* term :
       {"matrix: [[0, 0], [a/2, -a]]", "matrix: [[0, 0], [0.5, -1]], coefficient: a",
        "matrix: gain.mtx, coefficient: a", "matrix: '[0 0; a/2 -a]'",
        "matrix: [0, 0; a / 2, 0 - a]", "matrix: [0 0; 5.0D-1*a (0 -a);]",
        "matrix: '[0 0  ; ... 0.5*a  -a]'", "size: 2, entries: [[2,1, a/2], [2,2, -a]]",
        "u: [0; a], q: '[0.5 \u22121]'", "size: 2, entries: [[2, 1, a/4], [2, 2, -a], [2, 1, a/4]]",
        "u: [0, a], q: [1/2, -1]"}) {
    SCOPED_TRACE(term);
    const std::string text = with_terms(
        std::string("    - matrix: [[0, 1], [-1, -0.1]]\n    - {delay: 1, ") + term + "}");
    expect_map(
        map(Study::from_text(text, scratch.path())), Status::verified, 1e-11, [](const Values& p) {
          return collocated_abscissa({2, {{0, 1, -1, -0.1}, {0, 0, p[0] / 2, -p[0]}}, {0, 1}}, 20);
        });
  }
}

TEST(Study, TheLastSweptParameterRunsFastest) {
  const Map found = map_of(
      "parameters: {z: {values: [1, 2]}, c: 2*pi, y: {from: 1, to: 100, points: 3, scale: log}, a: "
      "z*y, k: {start: 3}}\n" +
      kDecay);
  EXPECT_EQ(found.parameter_names(), (std::vector<std::string>{"z", "y"}));
  EXPECT_EQ(found.shape(), (std::vector<std::int64_t>{2, 3}));
  EXPECT_EQ(found.parameters(1), (Values{1, 10}));
  expect_map(found, Status::verified, 0, [](const Values& p) { return -p[0] * p[1]; });
}

TEST(Study, SetTakesNamesAndPaths) {
  Study study = Study::from_text("parameters: {a: {from: 1, to: 2, points: 2}}\n" + kDecay);
  EXPECT_EQ(check(study.set("a.points", 7)).points, 7);
  const Study copy = study;
  EXPECT_EQ(map(study.set("a", 3).set("model.terms.0.coefficient", 2)).points()[0].real, -6);
  EXPECT_EQ(check(copy).points, 7);
  expect_refusal([&] { study.set("model.terms.5.delay", 1); }, {"no entry of a list of 1"});
  expect_refusal([&] { check(Study(study).set("A", "1", "--set A=1")); },
                 {"--set A=1: the study has no parameter 'A'"});
  expect_refusal([&] { check(Study(study).set("solver.node", 5)); },
                 {"solver.node: unknown key 'node'", "did you mean 'nodes'"});
}

TEST(Study, FaultsNameTheirLineColumnAndCause) {
  expect_refusal(with_terms("    - {matrix: [[1]], dealy: 1}"),
                 {"<study>:5:23:", "unknown key 'dealy'", "did you mean 'delay'"});
  expect_refusal(with_terms("    - matrix: [[1 + 2*b]]"), {"<study>:5:23:", "unknown name 'b'"});
  expect_refusal(with_terms("    - matrix: [[1, 2], [3]]"), {"<study>:5:24:", "ragged"});
  expect_refusal(with_terms("    - matrix: [[1, 2]]"), {"<study>:5:7:", "square"});
  expect_refusal(with_terms("    - {matrix: [[1]], delay: -1}"), {"<study>:5:30:", "negative"});
  expect_refusal(with_terms("    - {matrix: [[1]], delay: a - 1}"),
                 {"<study>:5:30:", "negative (-1) at a = 0"});
  expect_refusal(with_terms("    - matrix: [[.nan]]"), {"<study>:5:17:", "finite"});
  expect_refusal(with_terms("    - matrix: [[1/0]]"), {"<study>:5:17:", "not finite"});
  expect_refusal(with_terms("    - matrix: [[log(-1 - a)]]"),
                 {"<study>:5:17:", "not finite (nan) at a = 1"});
  expect_refusal(with_terms("    - matrix: [[1]]\n    - matrix: [[1, 0], [0, 1]]"),
                 {"<study>:6:7:", "size 2"});
  expect_refusal(with_terms("    - {size: 2, entries: [[0, 1, 1]]}"),
                 {"<study>:5:28:", "from 1 to 2"});
  expect_refusal(with_terms("    - {matrix: [[1]], u: [1], q: [1]}"), {"exactly one matrix"});
  expect_refusal(with_terms("    - {matrix: [[1]], delay: 1, delay: 2}"),
                 {"<study>:5:33:", "twice"});
  expect_refusal(with_terms("    - matrix: missing.mtx"),
                 {"<study>:5:15:", "cannot read 'missing.mtx'"});
  expect_refusal(with_terms("    - matrix: [[1]"), {"<study>:", "not valid YAML"});
}

TEST(Study, WhatCouldBeMisreadIsRefused) {
  const auto refused = [](const std::string& matrix, const std::vector<std::string>& parts) {
    expect_refusal(with_terms("    - matrix: " + matrix), parts);
  };
  refused("[[0,5, 1, 0], [1, 0,5, 0], [0, 1, 0,5]]", {"<study>:5:17:", "'0,5'", "decimal comma"});
  refused("[[1,05], [0,1]]", {"'1,05'", "decimal comma"});
  refused("[[0,1], [-1,-0,3]]", {"ragged", "decimal mark"});
  refused("'[0,5 1; -1 0,3]'", {"decimal commas"});
  refused("[[-1 -0.3]]", {"<study>:5:17:", "several numbers"});
  refused("'[0 1; -1 x]'", {"<study>:5:25:", "unknown name 'x'"});
  refused("'[0 1; -1]'", {"ragged"});
  refused("\"[0 1; -1 0]'\"", {"must end with"});
  refused("[[1+2i]]", {"complex"});
  refused("[[2*j]]", {"complex"});
  refused("[[\u2013a]]", {"write '-'"});
  refused("[[a\u00B2]]", {"write '^2'"});
  refused("[[sqr(a)]]", {"did you mean 'sqrt'"});
  expect_refusal("parameters: {a: {values: [0,1, 0,2]}}\n" + kDecay, {"decimal comma"});
  expect_refusal("parameters: {a: {from: 0,5, to: 1, points: 2}}\n" + kDecay, {"decimal mark"});
  expect_refusal("parameters:\n  a: 1\n\tb: 2\n" + kDecay, {"<study>:3:", "not tabs"});
  refused("[1 0; % position\n        0 1]", {"'%'"});
  for (const char* list : {"[\n    0,5,\n    1,5]", "\n    - 0,5", "[1,5, \"max(1, 2)\"]"})
    expect_refusal(std::string("parameters:\n a:\n  values: ") + list + "\n" + kDecay, {"decimal"});
  expect_refusal("model: {kind: quasipolynomial, terms: [{coefficients: [pi -1]}]}", {"ascending"});
  EXPECT_EQ(map_of("model:\n kind: delay\n terms:\n - matrix: |\n    [-2 1  0 % x\n     0 -1 0\n   "
                   "  0 0  -3];")
                .points()[0]
                .real,
            -1);
  expect_refusal("model: {knd: delay}", {"<study>:1:9:", "did you mean 'kind'"});
  EXPECT_EQ(
      map_of("model: {kind: delay, terms: [{matrix: [[-1,10],[0,-2 - 1]]}]}").points()[0].real, -1);
}

TEST(Study, BadParametersAndOptionsAreRefused) {
  const auto refused = [](const std::string& text, const std::string& cause) {
    expect_refusal(text + "\n" + kDecay, {"<study>:", cause});
  };
  refused("parameters: {a: {from: 0, to: 1}}", "'points' is missing");
  refused("parameters: {a: {from: 0, to: 1, points: 2.5}}", "whole number");
  refused("parameters: {a: {from: 0, to: 1, points: 3, scale: log}}", "log scale");
  refused("parameters: {a: {values: []}}", "must not be empty");
  refused("parameters: {a: [1, 2]}", "{values: [...]}");
  refused("parameters: {a: {normal: [0, -1]}}", "negative");
  refused("parameters: {a: {start: 2, bounds: [0, 1]}}", "outside the bounds");
  refused("parameters: {a: 1, real: 2}", "column of that name");
  refused("parameters: {a: {from: 0, to: 1, points: 1e5}, b: {from: 0, to: 1, points: 1e5}}",
          "1e+10 points");
  refused("parameters: {a: 1}\nsolver: {tolerance: 0}", "between 0 and 1");
  refused("parameters: {a: 1}\nsolver: {method: trak}", "did you mean 'track'");
  refused("parameters: {a: 1}\ntarget: leftmost", "only target is rightmost");
  refused("parameters: {a: 1}\nversion: 2", "format version 2");
  refused("parameters: &loop {a: *loop}", "no end");
  expect_refusal("", {"'model' is missing"});
}

TEST(Study, ComplexShiftsHaveSeveralSpellings) {
  for (const char* sigma : {"1+2.9i", "1 - 2.9j", "[1, 2.9]", "{real: 1, imag: 2.9}"}) {
    const Map found = map_of(std::string("model: {kind: matrix, terms: [{matrix: [[0, 3, 0], [-3, "
                                         "0, 0], [0, 0, 1]]}]}\ntarget: {nearest: ") +
                             sigma + "}");
    EXPECT_NEAR(found.points()[0].imag, 3, 1e-14) << sigma;
  }
}

TEST(StudyProperty, ADamagedStudyIsReadOrRefusedWithAPlace) {
  const std::string whole = with_terms(
      "    - matrix: [[0, 1], [-a^2, -0.1]]\n    - {size: 2, entries: [[2, 1, 0.5]], delay: "
      "1}\nsolver: {nodes: 9}\n");
  const std::string letters = "[]{},:-*&a0. \n";
  std::mt19937 random(8);
  int refused = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    std::string text = whole;
    text.replace(random() % text.size(), random() % 3, random() % 2,
                 letters[random() % letters.size()]);
    try {
      check(Study::from_text(text));
    } catch (const InputError& error) {
      ++refused;
      ASSERT_TRUE(std::string(error.what()).starts_with("<study>:")) << error.what() << '\n'
                                                                     << text;
    }
  }
  EXPECT_GT(refused, 500);
}

TEST(ClosedLoop, IsTheLoopMultipliedOut) {
  // x' = -x + 2 u(t - 0.5), y = x(t - 0.25) + d u, with a first-order controller.
  const std::string loop = R"(
model:
  kind: closed-loop
  plant: {A: [[-1]], B: [{matrix: [[2]], delay: 0.5}], C: {matrix: [[1]], delay: 0.25}, D: [[d]]}
  controller: {order: 1, A: [[-3]], B: [[free]], C: [[{start: -0.7}]], D: [[-0.4]]}
parameters: {d: {values: [0, 0.5]}})";
  EXPECT_EQ(check(Study::from_text(loop)).design, (std::vector<std::string>{"Bc_1_1", "Cc_1_1"}));
  expect_map(map(Study::from_text(loop).set("Bc_1_1", 1.5)), Status::verified, 1e-10,
             [](const Values& p) {
               const double g = 1 / (1 + 0.4 * p[0]);
               const double from_x = -0.4 * g;
               const double from_z = -0.7 * g;
               return collocated_abscissa({2,
                                           {{-1, 0, 0, -3 + 1.5 * p[0] * from_z},
                                            {0, 0, 1.5 * (1 + p[0] * from_x), 0},
                                            {0, 2 * from_z, 0, 0},
                                            {2 * from_x, 0, 0, 0}},
                                           {0, 0.25, 0.5, 0.75}},
                                          20);
             });
  expect_refusal([&] { check(Study::from_text(loop).set("model.controller.B", "[[1, 2]]")); },
                 {"1 rows with 1 entries"});
  expect_refusal([&] { check(Study::from_text(loop).set("model.plant.B", "[[1], [2]]")); },
                 {"B must be 1 x 1"});
}

TEST(ClosedLoop, DelayedFeedthroughMakesItNeutral) {
  expect_map(map_of("model: {kind: closed-loop, plant: {A: [[-5]], B: [[1]], C: [[0]], D: [[2]]}, "
                    "controller: {D: [[0.75]], delay: 2}}"),
             Status::converged, 1e-12, [](const Values&) {
               return Complex(std::log(1.5) / 2, std::numeric_limits<double>::infinity());
             });
}

}  // namespace
}  // namespace rightmost::test
