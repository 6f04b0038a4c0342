// Any input must be read, or refused with an InputError. READER names the reader.

#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <fstream>
#include <map>
#include <sstream>

#include "plugin/storage/stored_files.hpp"
#include "plugin/storage/word_file.hpp"
#include "rightmost/error.hpp"
#include "yaml/files/matrix_file.hpp"
#include "yaml/files/points_file.hpp"
#include "yaml/files/text_file.hpp"
#include "yaml/study_reader.hpp"

namespace {

using namespace rightmost::detail;

void require(bool condition) {
  if (!condition) std::abort();
}

void fuzz_expression(const std::string& text) {
  const Symbols symbols{{"a", Expression::parameter(0)}, {"b", Expression::parameter(1)}};
  try {
    const Expression expression = parse_expression(text, symbols);
    const std::vector<double> values{0.7, -1.3};
    const std::vector<std::optional<double>> fixed(values.begin(), values.end());
    const double value = expression(values);
    const double folded = expression.bind(fixed).constant().value_or(0);
    require(value == folded || (std::isnan(value) && std::isnan(folded)));
    (void)expression.derivative(values, 0);
  } catch (const SyntaxError& error) {
    require(error.offset() <= text.size());
  }
}

void fuzz_study(const std::string& bytes) {
  const std::string text = decode_text(bytes, "study");
  // A study may name any file, and reading these could wait forever.
  if (text.find("dev") != std::string::npos || text.find("proc") != std::string::npos) return;
  const Problem problem = read_study(Document::from_text(text, "study", "no-folder")).problem;
  for (const Term& term : gather_terms(bind_fixed(problem.model, problem.parameters)).terms) {
    (void)term.coefficient(problem.parameters.values_at(0));
    for (const auto& entry : term.matrix.entries)
      require(std::max(entry.row, entry.column) < problem.model.size);
  }
}

/// Lines with '=' are equations. Else one line is a characteristic function, and two are a loop.
void fuzz_formulas(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  if (lines.empty()) return;
  std::string model = "kind: characteristic\n  function: " + lines[0];
  if (text.find('=') != std::string::npos) {
    model = "kind: equations\n  equilibrium: {x: 1}\n  equations:";
    for (const std::string& line : lines) model += "\n    - " + line;
  } else if (lines.size() > 1) {
    model = "kind: feedback\n  plant: " + lines[0] + "\n  controller: " + lines[1];
  }
  fuzz_study("parameters: {a: {values: [0, 0.7]}, b: {start: 1.3}}\nmodel:\n  " + model);
}

/// Any format but MATLAB's, by its contents. A last line that starts with ':' names a part.
void fuzz_matrix(const std::string& input) {
  const std::size_t end = input.rfind("\n:");
  FileReference reference("no-folder", "matrix");
  if (end != std::string::npos) reference.part = input.substr(end + 2);
  std::vector<std::string> warnings;
  const StoredMatrix matrix = read_matrix_bytes(input.substr(0, end), reference, warnings).matrix;
  require(matrix.rows > 0 && matrix.columns > 0);
  for (const auto* entries : {&matrix.entries, &matrix.imaginary}) {
    for (const auto& [row, column, value] : *entries) {
      require(row >= 0 && row < matrix.rows && column >= 0 && column < matrix.columns &&
              std::isfinite(value));
    }
  }
}

void fuzz_points(const std::string& bytes) {
  DataFile file(bytes, {"no-folder", "points"});
  std::vector<std::string> warnings;
  const PointsTable table = read_points(file.lines(warnings), warnings);
  require(!table.names.empty() && table.names.size() == table.columns.size());
  for (const auto& column : table.columns)
    require(!column.empty() && column.size() == table.columns[0].size());
}

/// Mostly the input gets a sound frame, or no change would get past the hash.
void fuzz_stored(const std::string& bytes) {
  std::vector<std::uint64_t> words(bytes.size() / 8 + 4);
  std::memcpy(words.data(), bytes.data(), bytes.size());
  const bool checkpoint = bytes.starts_with("RMC");
  if (std::ofstream file("stored.bin", std::ios::binary); bytes.size() % 8 == 0) {
    WordWriter writer(file, {checkpoint ? "RMCHKPNT" : "RMSUBSPC", "", 1});
    for (std::size_t i = 2; i + 1 < bytes.size() / 8; ++i) writer.put(words[i]);
    writer.finish();
  } else {
    file << bytes;
  }
  MapState map(static_cast<Index>(words[3] % 64));
  const SubspaceData space =
      checkpoint ? read_checkpoint("stored.bin", words[2], map) : read_subspace("stored.bin");
  require(space.basis.empty() || std::ssize(space.basis) % space.rows == 0);
}

}  // namespace

// With a machine that seems to have no memory, large inputs are refused instead of slow.
extern "C" long __real_sysconf(int name);
extern "C" long __wrap_sysconf(int name) {
  return name == _SC_PHYS_PAGES ? 1 : __real_sysconf(name);
}

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const std::map<std::string, void (*)(const std::string&)> kReaders{
      {"expression", fuzz_expression}, {"formulas", fuzz_formulas}, {"study", fuzz_study},
      {"matrix", fuzz_matrix},         {"points", fuzz_points},     {"stored", fuzz_stored}};
  static const char* const kChosen = std::getenv("READER");
  try {
    kReaders.at(kChosen == nullptr ? "study" : kChosen)(std::string(data, size));
  } catch (const rightmost::InputError& error) {
    require(*error.what() != '\0');
  }
  return 0;
}
