#pragma once

// Answers for whole ranges of parameters. Design variables are held at their start.

#include <iosfwd>
#include <string>

#include "rightmost/box_results.hpp"
#include "rightmost/map.hpp"

namespace rightmost {

/// The stretches of the range of `along` on which the abscissa is below `below`, for each point of
/// the other parameters. If a cancelled run is kept, its unfinished rows are failed.
Margins margin(const Study& study, const std::string& along, double below = 0,
               const RunOptions& options = {});

/// Takes each swept range and each uniform parameter as a whole interval, and lists of values point
/// by point. If a cancelled run is kept, it gives the bounds so far.
BoxCertificate certify(const Study& study, const BoxGoal& goal = {},
                       const RunOptions& options = {});

/// What `rightmost margin` and `rightmost certify` write.
void write_csv(std::ostream& stream, const Margins& margins);
std::string to_json(const BoxCertificate& certificate);

}  // namespace rightmost
