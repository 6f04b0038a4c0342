#pragma once

#include <gtest/gtest.h>

#include "solvers/kernels/point_kernels.hpp"

namespace rightmost::detail {

/// Runs a test with one point to a work item, as on a device, and at each width of this processor.
class AtEachWidth : public testing::TestWithParam<int> {
 protected:
  void SetUp() override {
    if (lanes() > widest_lanes()) GTEST_SKIP() << "the processor has no vectors this wide";
  }
  static int lanes() { return GetParam(); }
};

}  // namespace rightmost::detail
