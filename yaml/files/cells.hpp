#pragma once

#include <optional>
#include <string_view>
#include <vector>

/// What a line of delimited text holds, as far as it tells on its own.
namespace rightmost::detail {

using Cells = std::vector<std::string_view>;

/// Stands for a cell of a workbook that has a formula and no value.
inline constexpr std::string_view kUncomputedFormula = "#UNCOMPUTED!";

/// Without the empty cells that a spreadsheet leaves at the end of a row. A space as the separator
/// stands for any run of blanks.
Cells split_at(std::string_view line, char separator);

/// The length of the first line of `text`, with the lines that its quoted cells run into.
std::size_t record_length(std::string_view text);

/// A spreadsheet's #N/A, #DIV/0! or #####, in any language.
bool is_error_value(std::string_view cell);

/// Such as NaN, NULL or an error value.
bool is_missing_number(std::string_view cell);

/// Also a damaged or missing one, which must be refused and not skipped as text. A date is none.
bool is_meant_as_number(std::string_view cell);

/// What follows the sign, if the line starts with '#' or '%'.
std::optional<std::string_view> comment_in(std::string_view line);

}  // namespace rightmost::detail
