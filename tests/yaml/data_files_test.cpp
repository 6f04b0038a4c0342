#include <gtest/gtest.h>
#include <hdf5.h>
#include <matio.h>

#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

class DataFile : public testing::Test {
 protected:
  Map map_with(const std::string& name, const std::string& bytes, const std::string& study) {
    scratch_.write(name, bytes);
    scratch_.write("study.yaml", study);
    return map(Study::from_file(scratch_.path("study.yaml")));
  }
  Complex eigenvalue_of(const std::string& file, const std::string& name = "a.mtx") {
    const PointResult found =
        map_with(name, file, "model: {kind: matrix, terms: [{matrix: " + name + "}]}").points()[0];
    return {found.real, found.imag};
  }
  Map map_of_points(const std::string& file) {
    return map_with("p.csv", file,
                    "points: p.csv\nmodel: {kind: delay, terms: [{matrix: [[a*b]]}]}");
  }

 private:
  Scratch scratch_;
};

const std::string kBanner = "%%MatrixMarket matrix ";

TEST_F(DataFile, MatrixMarketComesInAllItsRealForms) {
  for (const char* form :
       {"coordinate real general\n% note\n\n2 2 4\n1 1 2\n2 1 1.0D0\n1 2 +1\n2 2 2e0\n",
        "Coordinate Integer Symmetric\r\n2 2 3\r\n1 1 2\r\n2\t1 1\r\n2 2 2",
        "array real general\n2 2\n2\n1\n1\n2\n", "array real symmetric\n2 2\n2\n1\n2\n"}) {
    EXPECT_LT(std::abs(eigenvalue_of(kBanner + form) - 3.0), 1e-14) << form;
  }
  EXPECT_LT(std::abs(eigenvalue_of(kBanner + "coordinate pattern symmetric\n2 2 1\n2 1\n") - 1.0),
            1e-14);
  EXPECT_LT(
      std::abs(eigenvalue_of(kBanner + "array real skew-symmetric\n2 2\n4\n") - Complex(0, 4)),
      1e-14);
}

TEST_F(DataFile, AFaultyMatrixNamesItsPlace) {
  const auto refused = [&](const std::string& file, const std::vector<std::string>& parts) {
    expect_refusal([&] { eigenvalue_of(file); }, parts);
  };
  refused("1 2\n3 4\n", {"a.mtx:1:1:", "not a Matrix Market file"});
  refused(kBanner + "coordinate quaternion general\n1 1 1\n1 1 1 0\n",
          {"a.mtx:1:34:", "must be real or complex"});
  refused(kBanner + "coordinate complex general\n1 1 1\n1 1 1\n",
          {"a.mtx:3:", "an imaginary part"});
  refused(kBanner + "coordinate complex hermitian\n1 1 1\n1 1 1 2\n",
          {"a.mtx:3:7:", "real diagonal"});
  refused(kBanner + "coordinate real general\n2 2 3\n1 1 1\n", {"a.mtx:3:", "after 1 of 3"});
  refused(kBanner + "coordinate real general\n2 2 1\n1 1 1\n2 2 1\n",
          {"a.mtx:4:1:", "more entries"});
  refused(kBanner + "coordinate real general\n2 2 1\n1 3 1\n", {"a.mtx:3:3:", "from 1 to 2"});
  refused(kBanner + "coordinate real general\n2 2 1\n1 1 nan\n", {"a.mtx:3:5:", "finite"});
  refused(kBanner + "coordinate real general\n2 2 1\n1 1 1,5\n", {"a.mtx:3:5:", "decimal mark"});
  refused(kBanner + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n",
          {"a.mtx:4:1:", "one triangle"});
}

TEST_F(DataFile, DelimitedTextComesAsPeopleSaveIt) {
  // The eigenvalues of [0.5 2; -2 0.5].
  for (const char* file :
       {"0.5,2\n-2,0.5", "Matrix 1\n0.5 2;\n-2 0.5;\n", "  5.0e-01  2\n -2  5.0D-1\n\n",
        "0,5;2\r\n\u22122;0,5\r\n", "0,5\t2\n-2\t0,5\n", "0,5 2\n-2 0,5\n", "0.5, 2,\n-2,\t0.5,\n",
        "Matrix A of plant 3\nx,v\n0.5,2\n,\n-2,0.5\n", ",0,1\n0,0.5,2\n1,-2,0.5\n",
        "\"\",\"V1\",\"V2\"\n\"x\",0.5,2\n\"v\",-2,0.5\n",
        "# name: A\n# type: matrix\n# rows: 2\n 0.5 2\n -2 0.5\n",
        "A title\n%%MatrixMarket matrix array real general\n2 2\n0.5\n-2\n2\n0.5\n"}) {
    EXPECT_LT(std::abs(eigenvalue_of(file, "a.txt") - Complex(0.5, 2)), 1e-14) << file;
  }
}

TEST_F(DataFile, FaultyTextIsNeverReadAsAnotherMatrix) {
  const auto refused = [&](const std::string& file, const std::vector<std::string>& parts) {
    expect_refusal([&] { eigenvalue_of(file, "a.txt"); }, parts);
  };
  refused("1,2\n3,4\n5\n", {"a.txt:3:1:", "1 values"});
  refused("1+2i,3-1i\n1,2\n3,4\n", {"a.txt:1:1:", "complex"});
  refused(" (1+0j)  (2+1j)\n (0+0j)  (1+0j)\n", {"a.txt:1:2:", "complex"});
  refused("x,2\n1,2\n3,4\n", {"a.txt:1:1:", "not 'x'"});
  refused("nan,nan\n1,2\n3,4\n", {"a.txt:1:1:", "finite"});
  refused("1,,2\n1,2,3\n1,2,3\n", {"a.txt:1:3:", "finite"});
  refused("# type: sparse matrix\n1 1 5\n2 2 5\n3 3 5\n",
          {"a.txt:1:1:", "lacks its line '# rows:'"});
  refused("A =\n\n 1.0e+03 *\n\n 1 0\n 0 2\n", {"a.txt:3:2:", "common factor"});
  refused("[0 1; -1 -0.3]", {"into the study"});
  refused("only words\n", {"no row of numbers"});
  refused("", {"no row of numbers"});
  refused("PK\x03\x04", {"zip archive"});
}

TEST_F(DataFile, PointsComeAsSpreadsheetsSaveThem) {
  std::string wide = "\xFF\xFE";
  for (const char letter : std::string("a\tb\r\n2\t-3\r\n0.5\t4\r\n")) wide += {letter, '\0'};
  for (const std::string& file : std::vector<std::string>{
           "a,b\n2,-3\n0.5,4\n", "\xEF\xBB\xBF\"a\";\"b\";\r\n2; -3;\r\n;;\r\n0.5;4;", wide,
           "run name,a,b\nfirst,2,-3\nrun 2,0.5,4\n", "Rig 2, 2024\na,b\n2,-3\n0.5,4\n",
           "day,a,b,note\n2024-01-02,2,-3,ok\n2024-01-03,0.5,4,\n",
           "Run 7, second try\n\na;b\n2;-3\n0,5;4\n", "a,b\n2,-3\n\"0,5\",4\n",
           "# a b\n2.0D0 -3\n 5e-1   4\n", "% Gr\xF6\xDF\x65\nsep=,\na,b\r2,-3\r.5,+4\r",
           "# note\n,a,b\n0,2,\u22123\n1,.5,4\n",
           "a,b,real,imag,residual,status\n2,-3,0,0,0,failed\n0.5,4,0,inf,0,verified\n"}) {
    const Map found = map_of_points(file);
    EXPECT_EQ(found.parameter_names(), (std::vector<std::string>{"a", "b"}));
    EXPECT_EQ(found.points().at(0).real, -6);
    EXPECT_EQ(found.points().at(1).real, 2);
  }
}

TEST_F(DataFile, FaultyPointsNameTheirPlace) {
  expect_refusal([&] { map_of_points("1,2\n3,4\n"); }, {"p.csv:1:1:", "must name the parameters"});
  expect_refusal([&] { map_of_points("a,b\n1,2\n3\n"); }, {"p.csv:3:1:", "1 values"});
  expect_refusal([&] { map_of_points("a;b\n1.5;2,5\n"); }, {"p.csv:2:5:", "one decimal mark"});
  expect_refusal([&] { map_of_points("a;b\n1;1.234,5\n"); }, {"p.csv:2:3:", "do not group"});
  expect_refusal([&] { map_of_points("a\tb\n1\t1,234\n"); }, {"p.csv:2:3:", "group thousands"});
  expect_refusal([&] { map_of_points("a,b\n1,5,2,5\n"); }, {"p.csv:2:1:", "decimal mark"});
  expect_refusal([&] { map_of_points("a,b\ns,m\n1,2\n"); }, {"p.csv:2:1:", "both be the header"});
  expect_refusal([&] { map_of_points("a,a\n1,2\n"); }, {"p.csv:1:3:", "twice"});
  expect_refusal([&] { map_of_points("a,b\n1,2\nx,y\n"); }, {"p.csv:3:1:", "not 'x'"});
  expect_refusal([&] { map_of_points("a,b\n#N/A,#N/A\n1,2\n"); }, {"p.csv:2:1:", "#N/A"});
  expect_refusal([&] { map_of_points("a,b\n#N/A,2\n1,2\n"); }, {"p.csv:2:1:", "#N/A"});
  expect_refusal([&] { map_of_points("a,b\n"); }, {"no points"});
  expect_refusal([&] { map_of_points("a,c\n1,2\n"); }, {"study.yaml:2:", "unknown name 'b'"});
}

TEST_F(DataFile, AFixedValueNeverStandsInForAColumnUnnoticed) {
  const auto with_defaults = [&](const std::string& file) {
    return map_with("p.csv", file,
                    "points: p.csv\nparameters: {a: 1, b: 2}\nmodel: {kind: delay, terms: "
                    "[{matrix: [[a*b]]}]}");
  };
  expect_refusal([&] { with_defaults("A,B\n3,4\n"); }, {"does not use the column 'A'"});
  expect_refusal([&] { with_defaults("Measured points\n# a b\n3 4\n"); }, {"both be the header"});
  expect_refusal([&] { with_defaults("# a b\n# Hz mm\n3 4\n"); }, {"both be the header"});
  expect_refusal([&] { with_defaults("a,b\n3,\u20134\n"); }, {"'b'", "holds no numbers"});
  const auto warns = [&](const std::string& file, const std::string& part) {
    EXPECT_NE(with_defaults(file).summary_json().find(part), std::string::npos) << part;
  };
  warns("a,B\n3,4\n", "does not use the column 'B'");
  warns("run,a\n#1,3\nbase,4\n", "p.csv:2:1: '#1,3' starts with '#'");
}

TEST_F(DataFile, TheHostKeepsItsLogsOfMatioAndHdf5) {
  static int matio_messages = 0;
  static int hdf5_messages = 0;
  // The message is const in later releases of matio.
  Mat_LogInitFunc("host", [](int /*level*/, auto* /*message*/) { ++matio_messages; });
  H5Eset_auto2(
      H5E_DEFAULT, [](hid_t /*stack*/, void* /*data*/) { return ++hdf5_messages; }, nullptr);
  const std::string header = "MATLAB 7.3 MAT-file" + std::string(105, ' ');
  for (const char version : {'\1', '\2'})
    expect_refusal([&] { eigenvalue_of(header + '\0' + version + "IM", "a.mat"); }, {"damaged"});
  EXPECT_EQ(hdf5_messages, 0);
  matio_messages = 0;
  Mat_Warning("of the host");
  H5Fclose(H5I_INVALID_HID);
  EXPECT_EQ(matio_messages, 1);
  EXPECT_EQ(hdf5_messages, 1);
}

TEST_F(DataFile, NamesAreTheSameInEveryEncoding) {
  const Map found =
      map_with("p.csv", "\xB5;\xE4\n2;0,5\n",
               "# D\xE4mpfung\npoints: p.csv\nparameters: {\u03C4: \u22123}\nmodel: {kind: delay, "
               "terms: [{matrix: [[\u00B5*\u00E4*\u03C4]]}]}");
  EXPECT_EQ(found.parameter_names(), (std::vector<std::string>{"\u00B5", "\u00E4"}));
  EXPECT_EQ(found.points().at(0).real, -3);
}

}  // namespace
}  // namespace rightmost::test
