#pragma once

#include <string>

#include "rightmost/margins.hpp"
#include "yaml/study_reader.hpp"

namespace rightmost::detail {

/// For a study that has been read, with its design variables where they stand.
Margins run_margin(const CompiledStudy& study, const std::string& along, double below,
                   const RunOptions& options);
BoxCertificate run_certify(const CompiledStudy& study, const BoxGoal& goal,
                           const RunOptions& options);

}  // namespace rightmost::detail
