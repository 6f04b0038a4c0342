#pragma once

#include "support/helpers.hpp"

namespace rightmost::test {

/// A line of vehicles, each steered by the position and speed of both neighbours, with the gain kd
/// on the speeds and the delay tau. The caller gives both. Time is counted in `unit`s.
Study platoon(int vehicles, double unit = 1);

/// Its rightmost root. Each eigenvalue of the coupling gives a scalar equation, which track
/// verifies. The leading roots are about 10 / vehicles^2 apart, or less.
Complex platoon_root(int vehicles, double kd, double tau);

}  // namespace rightmost::test
