#pragma once

// The C++ interface. It needs C++17, throws InputError for bad input, and never prints or exits.

#include "rightmost/error.hpp"
#include "rightmost/evaluator.hpp"
#include "rightmost/map.hpp"
#include "rightmost/margins.hpp"
#include "rightmost/results.hpp"
#include "rightmost/study.hpp"

namespace rightmost {

/// As "major.minor.patch".
const char* version();

}  // namespace rightmost
