// The text that Octave's plain `save` writes: each variable under "# name:" and "# type:".

#include "formats/arrays/readers.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/fail.h"
#include "formats/text.h"

namespace pghi {
namespace {

constexpr std::string_view kNameLine = "# name: ";
// The parts of a complex number are written as "(1,2)".
constexpr std::string_view kSeparators = " \t\r\n(,)";

bool Contains(std::string_view text, std::string_view part) { return text.find(part) != kNone; }

std::string_view TakeTrimmedLine(std::string_view& text) {
  const std::string_view line = TakeLine(text);
  return line.substr(0, line.find_last_not_of(kBlanks) + 1);
}

// A string variable may hold bytes that no text has, and then the file is taken as it is.
std::string Decode(std::string_view bytes) {
  std::optional<std::string> text = DecodeText(bytes);
  return text ? std::move(*text) : std::string(bytes);
}

// Zero if there is no count.
int64_t TakeCount(std::string_view& text) {
  int32_t count = 0;
  TakeNumber(text, count);
  return std::max(0, count);
}

struct Variable {
  bool is_numeric() const {
    return (type.ends_with("matrix") || type.ends_with("scalar")) && !Contains(type, "sparse") &&
           !Contains(type, "diagonal") && !Contains(type, "permutation");
  }

  // How many of the variables that follow it are its fields or cells.
  double members() const {
    if (Contains(type, "struct") || Contains(type, "class") || Contains(type, "function handle"))
      return static_cast<double>(length);
    double cells = type.ends_with("cell") ? 1 : 0;
    for (const int64_t size : shape) cells *= static_cast<double>(size);
    return cells;
  }

  std::string_view name;
  std::string_view type;
  std::vector<int64_t> shape = {1, 1};
  // Values under "# ndims:" come as Fortran orders them, others row by row.
  bool by_column = false;
  int64_t length = 0;
  std::string_view values;
};

// `text` is one variable, from its name on.
Variable ReadVariable(std::string_view text) {
  constexpr int64_t kMostListedAxes = 64;
  text.remove_prefix(kNameLine.size());
  Variable variable = {TakeTrimmedLine(text)};
  while (text.starts_with("# ")) {
    text.remove_prefix(2);
    std::string_view line = TakeTrimmedLine(text);
    const std::string_view key = TakeWord(line);
    if (key == "type:") {
      variable.type = line;
      continue;
    }
    const int64_t count = TakeCount(line);
    if (key == "rows:") variable.shape.front() = count;
    if (key == "columns:") variable.shape.back() = count;
    if (key == "length:") variable.length = count;
    if (key == "ndims:") {
      std::string_view sizes = TakeLine(text);
      variable.by_column = true;
      variable.shape.resize(std::clamp<int64_t>(count, 2, kMostListedAxes));
      for (int64_t& size : variable.shape) size = TakeCount(sizes);
    }
  }
  variable.values = text;
  return variable;
}

// Where the next line that names a variable starts, after the first line.
size_t FindNextName(std::string_view text) {
  const size_t line_end = text.find("\n# name: ");
  return line_end == kNone ? kNone : line_end + 1;
}

// The variables that are not inside another.
std::vector<Variable> ReadVariables(std::string_view text) {
  std::vector<Variable> variables;
  double inside = 0;
  for (size_t at = text.starts_with(kNameLine) ? 0 : FindNextName(text); at != kNone;) {
    text.remove_prefix(at);
    at = FindNextName(text);
    const Variable variable = ReadVariable(text.substr(0, at));
    if (inside == 0) variables.push_back(variable);
    inside = std::max(0.0, inside - 1) + variable.members();
  }
  return variables;
}

double TakeValue(std::string_view& text, const Variable& variable, const std::string& name) {
  const std::string_view word = TakeWord(text, kSeparators);
  // Octave ends every line, so a last number without its line end may have lost digits.
  if (text.empty()) Fail(name, "'{}' is cut off; save or copy the file again", variable.name);
  const std::optional<double> value = ParseNumber(word);
  if (!value && word != "NA") {
    Fail(name, "'{}' holds '{}', which is not a number; save the file again", variable.name,
         word.substr(0, 40));
  }
  return value.value_or(NAN);
}

StoredArray ReadValues(const Variable& variable, const std::string& name) {
  if (!variable.is_numeric()) {
    Fail(name,
         "'{}' is a struct, a cell, text, a range or sparse, not a plain matrix; save the numbers "
         "alone, as in S = full(double(S)); save('s.mat', 'S')",
         variable.name);
  }
  const int64_t parts = Contains(variable.type, "complex") ? 2 : 1;
  ArrayHeader header = {variable.shape, parts == 2 ? DType::kComplex128 : DType::kFloat64};
  const int64_t count = header.Bytes(name) / static_cast<int64_t>(sizeof(double));
  std::string_view text = variable.values;
  if (2 * count > std::ssize(text))
    Fail(name, "'{}' is cut off; save or copy the file again", variable.name);
  const int64_t rows = header.shape[0];
  const int64_t columns = header.shape[1];
  const int64_t cells = rows * columns;
  std::vector<double> values(count);
  for (int64_t i = 0; i < count / parts; ++i) {
    const int64_t cell = i % cells;
    const int64_t to = variable.by_column ? i - cell + cell % rows * columns + cell / rows : i;
    for (int64_t part = 0; part < parts; ++part)
      values[to * parts + part] = TakeValue(text, variable, name);
  }
  if (const std::string_view more = TakeWord(text, kSeparators);
      !more.empty() && !more.starts_with('#'))
    Fail(name, "'{}' has more values than its shape; save the file again", variable.name);
  header.shape = {rows, columns};
  if (count / parts > cells) header.shape.insert(header.shape.begin(), count / parts / cells);
  return {std::move(header), std::string(reinterpret_cast<const char*>(values.data()),
                                         values.size() * sizeof(double))};
}

}  // namespace

bool LooksLikeOctaveText(std::string_view bytes) {
  constexpr size_t kLongestHeader = 4096;
  const std::string head = Decode(bytes.substr(0, kLongestHeader));
  std::string_view text = head;
  for (bool named = false; text.starts_with('#') || text.starts_with('\n');) {
    const std::string_view line = TakeLine(text);
    if (named && line.starts_with("# type: ")) return true;
    named = line.starts_with(kNameLine);
  }
  return false;
}

StoredArray ParseOctaveText(std::string_view bytes, const std::string& name,
                            const std::string& key) {
  const std::string text = Decode(bytes);
  const std::vector<Variable> variables = ReadVariables(text);
  std::vector<std::string> names;
  std::vector<size_t> matrices;
  for (const Variable& variable : variables) {
    if (variable.is_numeric() && variable.shape[0] > 1 && variable.shape[1] > 1)
      matrices.push_back(names.size());
    names.emplace_back(variable.name);
  }
  return ReadValues(variables[PickArray(name, names, matrices, key)], name);
}

}  // namespace pghi
