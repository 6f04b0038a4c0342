#include "yaml/files/workbook.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <map>
#include <optional>
#include <pugixml.hpp>
#include <set>
#include <utility>

#include "models/limits.hpp"
#include "models/wording.hpp"
#include "rightmost/error.hpp"
#include "yaml/files/binary_matrix.hpp"
#include "yaml/files/cells.hpp"
#include "yaml/files/line_reader.hpp"
#include "yaml/files/text_file.hpp"

namespace rightmost::detail {
namespace {

constexpr const char* kWorkbookPart = "xl/workbook.xml";
constexpr std::size_t kSheetRows = 1'048'576;
constexpr std::size_t kSheetColumns = 16'384;

/// From 0.
struct CellAddress {
  std::size_t row = 0;
  std::size_t column = 0;
};

struct CellRange {
  CellAddress first;
  CellAddress last{kSheetRows - 1, kSheetColumns - 1};

  [[nodiscard]] bool contains(CellAddress cell) const {
    return cell.row >= first.row && cell.row <= last.row && cell.column >= first.column &&
           cell.column <= last.column;
  }
};

/// Of "B2" or "$B$2".
std::optional<CellAddress> parse_address(std::string text) {
  std::erase(text, '$');
  text = lowercase(text);
  std::size_t column = 0;
  std::size_t letters = 0;
  for (; text[letters] >= 'a' && text[letters] <= 'z' && column <= kSheetColumns; ++letters)
    column = 26 * column + (text[letters] - 'a' + 1);
  std::size_t row = 0;
  const char* end = text.data() + text.size();
  if (std::from_chars(text.data() + letters, end, row).ptr != end || row < 1 || row > kSheetRows ||
      column < 1 || column > kSheetColumns)
    return std::nullopt;
  return CellAddress{row - 1, column - 1};
}

std::optional<CellRange> parse_range(const std::string& text) {
  const std::size_t colon = text.find(':');
  const auto first = parse_address(text.substr(0, colon));
  const auto last = parse_address(text.substr(colon + 1));
  if (!first || !last) return std::nullopt;
  return CellRange{*first, *last};
}

/// Some writers put a prefix before every name.
std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

std::vector<pugi::xml_node> elements_in(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node child : parent.children()) {
    if (local_name(child.name()) == name) found.push_back(child);
  }
  return found;
}

pugi::xml_node element_in(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node child) { return local_name(child.name()) == name; });
}

/// A string is one text, or runs of it in several fonts.
std::string string_in(pugi::xml_node item) {
  std::string text = element_in(item, "t").child_value();
  for (const pugi::xml_node run : elements_in(item, "r"))
    text += element_in(run, "t").child_value();
  return text;
}

/// Whether a number format has a day, a year or an hour outside of quotes and brackets.
bool shows_a_date(std::string_view code) {
  char closing = 0;
  for (std::size_t i = 0; i < code.size(); ++i) {
    const char letter = code[i];
    if (closing != 0) {
      if (letter == closing) closing = 0;
    } else if (letter == '"' || letter == '[') {
      closing = letter == '"' ? '"' : ']';
    } else if (letter == '\\' || letter == '_' || letter == '*') {
      ++i;
    } else if (std::string_view("dDyYhH").find(letter) != std::string_view::npos) {
      return true;
    }
  }
  return false;
}

class Workbook {
 public:
  explicit Workbook(const ZipArchive& archive) : archive_(archive) {
    std::map<std::string, std::string> parts;
    const pugi::xml_document links = parse("xl/_rels/workbook.xml.rels");
    for (const pugi::xml_node link : elements_in(links.document_element(), "Relationship")) {
      const std::string part = (std::filesystem::path("/xl") / link.attribute("Target").value())
                                   .lexically_normal()
                                   .relative_path()
                                   .string();
      const std::string_view type = link.attribute("Type").value();
      if (type.ends_with("/worksheet")) parts[link.attribute("Id").value()] = part;
      if (type.ends_with("/sharedStrings")) read_strings(parse(part).document_element());
      if (type.ends_with("/styles")) read_styles(parse(part).document_element());
    }
    const pugi::xml_document book = parse(kWorkbookPart);
    for (const pugi::xml_node sheet : element_in(book.document_element(), "sheets").children()) {
      const auto part = parts.find(sheet
                                       .find_attribute([](pugi::xml_attribute key) {
                                         return local_name(key.name()) == "id";
                                       })
                                       .value());
      if (part == parts.end()) continue;
      names_.emplace_back(sheet.attribute("name").value());
      parts_.push_back(part->second);
    }
  }

  [[nodiscard]] Sheet select(const std::string& selector, const std::string& place) const {
    const auto find = [&](std::string_view name) {
      return static_cast<std::size_t>(std::find(names_.begin(), names_.end(), name) -
                                      names_.begin());
    };
    if (find(selector) < names_.size()) return read(find(selector), std::nullopt);
    const std::size_t mark = selector.rfind('!');
    const bool has_sheet = mark != std::string::npos;
    // Without a colon, "Tab1" is a misspelt sheet rather than a cell.
    const auto range = has_sheet || selector.find(':') != std::string::npos
                           ? parse_range(selector.substr(mark + 1))
                           : std::nullopt;
    if (has_sheet && !range)
      throw InputError(
          place, fmt::format("'{}' is no range like B2:D4", excerpt(selector.substr(mark + 1))));
    const std::string wanted(has_sheet || !range ? trimmed(selector.substr(0, mark), "'") : "");
    if (wanted.empty()) return read(only_sheet(place), range);
    if (find(wanted) < names_.size()) return read(find(wanted), range);
    throw InputError(place,
                     fmt::format("'{}' has no sheet '{}'{}", archive_.name(), excerpt(wanted),
                                 suggestions(wanted, {names_.begin(), names_.end()})));
  }

 private:
  struct Cell {
    CellAddress address;
    std::string text;
    bool is_string = false;
    bool is_hidden = false;
  };

  [[nodiscard]] pugi::xml_document parse(const std::string& part) const {
    const std::string bytes = archive_.read(part);
    pugi::xml_document document;
    if (!document.load_buffer(bytes.data(), bytes.size(),
                              pugi::parse_default | pugi::parse_ws_pcdata_single))
      throw InputError(archive_.name(), kDamaged);
    return document;
  }

  void read_strings(pugi::xml_node table) {
    for (const pugi::xml_node item : elements_in(table, "si")) strings_.push_back(string_in(item));
  }

  void read_styles(pugi::xml_node styles) {
    std::map<unsigned, bool> custom;
    for (const pugi::xml_node format : element_in(styles, "numFmts").children())
      custom[format.attribute("numFmtId").as_uint()] =
          shows_a_date(format.attribute("formatCode").value());
    unsigned index = 0;
    for (const pugi::xml_node style : elements_in(element_in(styles, "cellXfs"), "xf")) {
      const unsigned id = style.attribute("numFmtId").as_uint();
      // The built-in formats of dates and times, with those of East Asia.
      const bool built_in = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) ||
                            (id >= 45 && id <= 47) || (id >= 50 && id <= 58);
      if (custom.contains(id) ? custom.at(id) : built_in) date_styles_.insert(index);
      ++index;
    }
  }

  [[nodiscard]] Cell read_cell(pugi::xml_node node, CellAddress address) const {
    const std::string_view type = node.attribute("t").as_string("n");
    const pugi::xml_node value = element_in(node, "v");
    Cell cell{address, value.child_value(), type == "s" || type == "str" || type == "inlineStr"};
    if (type == "inlineStr") {
      cell.text = string_in(element_in(node, "is"));
    } else if (cell.text.empty()) {
      if (!element_in(node, "f").empty() && type != "str") cell.text = kUncomputedFormula;
    } else if (type == "s") {
      cell.text =
          strings_[stored_index(value.text().as_double(-1), strings_.size(), archive_.name())];
    } else if (type == "b") {
      cell.text = cell.text == "0" ? "FALSE" : "TRUE";
    } else if (type == "n" && date_styles_.contains(node.attribute("s").as_uint())) {
      // A spreadsheet turns 1/2 into a date, whose serial number must not pass for the value.
      cell.text += " (date)";
    }
    cell.text = plain_text(std::move(cell.text));
    std::replace_if(
        cell.text.begin(), cell.text.end(), [](char c) { return c == '\t' || c == '\n'; }, ' ');
    std::replace(cell.text.begin(), cell.text.end(), '"', '\'');
    return cell;
  }

  /// Those that are not empty. A row or a cell without an address follows the one before.
  [[nodiscard]] std::vector<Cell> cells_of(std::size_t sheet, const CellRange& range) const {
    const pugi::xml_document document = parse(parts_[sheet]);
    std::vector<Cell> cells;
    unsigned row = 0;
    for (const pugi::xml_node line :
         elements_in(element_in(document.document_element(), "sheetData"), "row")) {
      const unsigned before = std::exchange(row, line.attribute("r").as_uint(row + 1));
      if (row <= before || row > kSheetRows) throw InputError(archive_.name(), kDamaged);
      std::size_t column = 0;
      for (const pugi::xml_node node : elements_in(line, "c")) {
        const CellAddress address =
            parse_address(node.attribute("r").value()).value_or(CellAddress{row - 1, column});
        if (address.row != row - 1 || address.column < column || address.column >= kSheetColumns)
          throw InputError(archive_.name(), kDamaged);
        column = address.column + 1;
        if (!range.contains(address)) continue;
        Cell cell = read_cell(node, address);
        cell.is_hidden = line.attribute("hidden").as_bool();
        if (!trimmed(cell.text).empty()) cells.push_back(std::move(cell));
      }
    }
    return cells;
  }

  [[nodiscard]] std::size_t only_sheet(const std::string& place) const {
    if (names_.size() == 1) return 0;
    std::vector<std::string_view> filled;
    std::size_t last = 0;
    for (std::size_t i = 0; i < names_.size(); ++i) {
      const std::vector<Cell> cells = cells_of(i, {});
      const auto is_text = [](const Cell& cell) { return !is_meant_as_number(cell.text); };
      if (std::all_of(cells.begin(), cells.end(), is_text)) continue;
      filled.emplace_back(names_[i]);
      last = i;
    }
    if (filled.size() == 1) return last;
    if (filled.empty()) throw InputError(archive_.name(), "no sheet of the workbook has numbers");
    throw InputError(
        place, fmt::format("'{}' has several sheets; name one, as in \"{}:{}\"{}", archive_.name(),
                           std::filesystem::path(archive_.name()).filename().string(), filled[0],
                           suggestions("", filled)));
  }

  [[nodiscard]] Sheet read(std::size_t index, const std::optional<CellRange>& range) const {
    const std::vector<Cell> cells = cells_of(index, range.value_or(CellRange()));
    Sheet sheet{archive_.name() + ":" + names_[index], "", kSheetColumns, {}};
    if (cells.empty())
      throw InputError(sheet.name, range ? "the range is empty" : "the sheet is empty");
    std::set<std::size_t> rows;
    std::set<std::size_t> rows_with_values;
    std::size_t last_column = 0;
    for (const Cell& cell : cells) {
      sheet.first_column = std::min(sheet.first_column, cell.address.column);
      last_column = std::max(last_column, cell.address.column);
      rows.insert(cell.address.row);
      if (!cell.is_string) rows_with_values.insert(cell.address.row);
      if (cell.is_hidden && sheet.warnings.empty()) {
        sheet.warnings.push_back(fmt::format("{}!{}: this row is hidden, and counts like any other",
                                             sheet.name,
                                             cell_name(cell.address.row, cell.address.column)));
      }
    }
    if (range && (rows.size() != range->last.row - range->first.row + 1 ||
                  sheet.first_column != range->first.column || last_column != range->last.column))
      sheet.warnings.push_back(sheet.name +
                               ": the range has empty rows or columns, which are skipped");

    require_memory(static_cast<double>(rows.size() * last_column), sheet.name, "the sheet");
    CellAddress at{0, sheet.first_column};
    for (const Cell& cell : cells) {
      sheet.text.append(cell.address.row - at.row, '\n');
      if (cell.address.row > at.row) at.column = sheet.first_column;
      sheet.text.append(cell.address.column - at.column, '\t');
      at = cell.address;
      // In quotes, a label beside numbers is no comment.
      sheet.text +=
          cell.is_string && rows_with_values.contains(at.row) ? '"' + cell.text + '"' : cell.text;
    }
    return sheet;
  }

  const ZipArchive& archive_;
  std::vector<std::string> names_;
  std::vector<std::string> parts_;
  std::vector<std::string> strings_;
  std::set<unsigned> date_styles_;
};

}  // namespace

bool is_workbook(const ZipArchive& archive) { return archive.has(kWorkbookPart); }

Sheet read_sheet(const ZipArchive& archive, const std::string& selector, const std::string& place) {
  return Workbook(archive).select(selector, place);
}

}  // namespace rightmost::detail
