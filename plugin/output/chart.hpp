#pragma once

#include <string>

#include "plugin/access.hpp"

namespace rightmost::detail {

/// An HTML figure of `real`: a curve over one swept parameter, a colour map over two or more, or a
/// histogram for samples and scattered points. Empty for a single point.
std::string chart_of(const MapData& map);

std::string escaped_html(const std::string& text);

}  // namespace rightmost::detail
