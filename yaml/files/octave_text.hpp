#pragma once

#include "yaml/files/line_reader.hpp"
#include "yaml/files/saved_value.hpp"

namespace rightmost::detail {

/// Whether the text starts as Octave's `save` writes it by default.
bool is_octave_text(LineReader lines);

/// Its variables. The text must outlive them.
SavedValue open_octave_text(LineReader lines);

}  // namespace rightmost::detail
