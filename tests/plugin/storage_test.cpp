#include <gtest/gtest.h>

#include <fstream>

#include "plugin/storage/word_file.hpp"
#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

Study version1_study() { return Study::from_file(data_file("version1.yaml")); }

MapOptions with_checkpoint(const std::filesystem::path& path) {
  MapOptions options;
  options.checkpoint = path;
  return options;
}

TEST(Checkpoint, ACancelledRunResumesToTheSameMap) {
  for (const Study& study :
       {shipped("turning").set("tau.points", 1200),
        shipped("convection_diffusion_3d").set("model.grid", 15).set("solver.verify", "false")}) {
    const Scratch scratch;
    MapOptions options = with_checkpoint(scratch.path("run"));
    options.threads = 1;
    options.keep_if_cancelled = true;
    options.progress = [](double done) { return done < 0.2; };
    const Map whole = map(study);
    const Map partial = map(study, options);
    options.progress = nullptr;
    const Map resumed = map(study, options);
    EXPECT_EQ(resumed.summary().resumed, partial.summary().points - partial.summary().failed);
    EXPECT_GT(resumed.summary().resumed, 0);
    expect_same_map(resumed, whole, 1e-8);
    EXPECT_EQ(resumed.summary().verified, whole.summary().verified);
    EXPECT_EQ(resumed.summary().stable, whole.summary().stable);
  }
}

/// s = -k exp(-s), which is stable at the first gain and not at the second.
Study two_gains() { return Study().sweep("k", {1, 2}).add_term({{-1.0}}, "k", "1"); }

TEST(Checkpoint, KeepsTheBounds) {
  const Scratch scratch;
  const MapOptions options = with_checkpoint(scratch.path("run"));
  const Map first = map(two_gains(), options);
  const Map resumed = map(two_gains(), options);
  EXPECT_EQ(resumed.summary().resumed, 2);
  for (const int point : {0, 1}) {
    EXPECT_EQ(resumed.bounds()[point].lower, first.bounds()[point].lower);
    EXPECT_EQ(resumed.bounds()[point].upper, first.bounds()[point].upper);
  }
  EXPECT_EQ(resumed.verdict(0), Verdict::stable);
  expect_refusal([&] { map(two_gains().exclude(0), options); }, {"another study"});
}

TEST(Checkpoint, TheAnswersOfVersion1AreCertifiedAgain) {
  const Scratch scratch;
  const MapOptions options = with_checkpoint(scratch.path("run"));
  map(two_gains(), options);
  const std::uint64_t fingerprint =
      detail::WordReader(options.checkpoint, {"RMCHKPNT", "checkpoint", 2}).get();

  // Both points are stored as verified with the stable root, which is wrong at the second.
  constexpr std::uint64_t kVerifiedAnsweredAndCounted = 0x300;
  const Complex stable_root = scalar_root(0, -1, 1);
  std::ofstream stream(options.checkpoint, std::ios::binary);
  detail::WordWriter file(stream, {"RMCHKPNT", "checkpoint", 1});
  file.put(fingerprint);
  file.put(2);
  for (int point = 0; point < 2; ++point) {
    file.put(kVerifiedAnsweredAndCounted);
    for (const double value : {stable_root.real(), stable_root.imag(), 0.0}) file.put_real(value);
  }
  for (int word_of_empty_subspace = 0; word_of_empty_subspace < 3; ++word_of_empty_subspace)
    file.put(0);
  file.finish();
  stream.close();

  const Map resumed = map(two_gains(), options);
  EXPECT_EQ(resumed.summary().resumed, 2);
  EXPECT_EQ(resumed.summary().repaired, 1);
  expect_map(resumed, Status::verified, 1e-12,
             [](const Values& p) { return scalar_root(0, -p[0], 1); });
  EXPECT_EQ(resumed.verdict(0), Verdict::stable);
  EXPECT_EQ(resumed.verdict(1), Verdict::unstable);
}

TEST(Checkpoint, OneOfAnotherStudyIsRefusedAndKept) {
  const Scratch scratch;
  const MapOptions options = with_checkpoint(scratch.path("run"));
  map(version1_study(), options);
  const std::string bytes = scratch.read("run");
  for (const auto& [path, value] :
       {std::pair("d", "1.6"), {"c.to", "3"}, {"model.d22", "2"}, {"target", "leftmost"}}) {
    expect_refusal([&, change = version1_study().set(path, value)] { map(change, options); },
                   {"run: ", "another study"});
  }
  EXPECT_EQ(scratch.read("run"), bytes);
}

TEST(StoredFilesProperty, AnyTruncationOrFlippedBitIsRefused) {
  const Scratch scratch;
  map(version1_study(), with_checkpoint(scratch.path("whole")));
  const std::string bytes = scratch.read("whole");
  for (std::size_t place = 0; place < bytes.size(); place += 1 + place / 3) {
    std::string flipped = bytes;
    flipped[place] ^= 4;
    for (const std::string& damaged : {bytes.substr(0, place), flipped}) {
      scratch.write("damaged", damaged);
      expect_refusal([&] { map(version1_study(), with_checkpoint(scratch.path("damaged"))); },
                     {"damaged: "});
    }
  }
  expect_refusal([&] { Subspace::load(scratch.path("whole")); }, {"not a subspace file"});
  scratch.write("newer", bytes.substr(0, 8) + '\x03' + bytes.substr(9));
  expect_refusal([&] { map(version1_study(), with_checkpoint(scratch.path("newer"))); },
                 {"format version 3"});
}

TEST(Subspace, StartsAnotherStudyOfTheSameMatricesOnly) {
  const Scratch scratch;
  MapOptions options;
  options.keep_subspace = true;
  const Map first = map(version1_study(), options);
  ASSERT_TRUE(first.subspace());
  first.subspace()->save(scratch.path("space"));
  options.start = Subspace::load(scratch.path("space"));
  EXPECT_EQ(options.start->dimension(), first.subspace()->dimension());
  const Study finer = version1_study().set("c.points", 11).set("d", 1.51);
  expect_same_map(map(finer, options), map(finer), 1e-8);
  expect_refusal([&] { map(version1_study().set("model.grid", 7), options); },
                 {"space: ", "other matrices"});
  expect_refusal([&] { map(version1_study().set("solver.method", "pointwise"), options); },
                 {"no subspace"});
}

TEST(StoredFiles, ThoseOfFormatVersion1StillOpen) {
  const Scratch scratch;
  std::filesystem::copy_file(data_file("version1.checkpoint"), scratch.path("run"));
  const Map dense = map(version1_study().set("solver.method", "pointwise"));
  const Map resumed = map(version1_study(), with_checkpoint(scratch.path("run")));
  EXPECT_EQ(resumed.summary().resumed, 6);
  expect_same_map(resumed, dense, 1e-8);

  MapOptions options;
  options.start = Subspace::load(data_file("version1.subspace"));
  const Map started = map(version1_study(), options);
  EXPECT_EQ(started.summary().iterations, 0);
  expect_same_map(started, dense, 1e-8);
}

}  // namespace
}  // namespace rightmost::test
