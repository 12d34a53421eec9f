#include "formats/arrays/readers.h"

#include <algorithm>
#include <cmath>

#include "formats/text.h"

namespace pghi {
namespace {

constexpr std::string_view kFormats =
    ".npy, .npz, .mat, HDF5, safetensors, a Kaldi ark, CSV, TSV, JSON, PNG or JPEG";

using Cells = std::vector<std::string_view>;

std::optional<double> ToNumber(std::string_view cell) {
  if (cell.starts_with('+')) cell.remove_prefix(1);
  if (cell.find(',') == kNone) return ParseNumber(cell);
  std::string copy(cell);
  std::ranges::replace(copy, ',', '.');
  return ParseNumber(copy);
}

// Whether the values count rows or columns, or are evenly rising times or frequencies. A
// spectrogram's own values never are.
bool IsAxis(std::span<const double> values) {
  if (values.size() < 3) return false;
  const double step = (values.back() - values[0]) / static_cast<double>(values.size() - 1);
  const bool counts = step == 1 && (values[0] == 0 || values[0] == 1);
  if (!(step > 0) || (!counts && values.size() < 8)) return false;
  for (size_t i = 0; i < values.size(); ++i) {
    if (!(std::abs(values[i] - values[0] - step * static_cast<double>(i)) <=
          (counts ? 0 : 0.1 * step)))
      return false;
  }
  return true;
}

class TableParser {
 public:
  TableParser(std::string text, const std::string& name, Warnings& notes)
      : text_(std::move(text)), delimiter_(GuessDelimiter(text_)), name_(name), notes_(notes) {}

  StoredArray Parse() {
    FindWidth();
    Cells cells;
    for (std::string_view rest = text_; !rest.empty();) {
      TakeCells(rest, delimiter_, cells);
      ++line_;
      if (!cells.empty()) TakeRow(cells);
    }
    if (first_column_.empty()) {
      Fail(name_, "it holds no table of numbers; give {}", kFormats);
    }
    if (grouped_line_ > 0 && !sure_decimal_comma_) {
      Fail(name_,
           "line {}: the comma in '{}' may mark thousands or decimals; save the numbers "
           "without grouping",
           grouped_line_, grouped_);
    }
    // Programs end every line, and nothing else in a table shows a cut.
    if (!text_.ends_with('\n')) {
      notes_.push_back(fmt::format("line {} has no line end, so the table may be cut off", line_));
    }
    return Assemble();
  }

 private:
  // Nothing is wider than the matrix but, perhaps, a title.
  void FindWidth() {
    Cells cells;
    std::vector<size_t> widths;
    for (std::string_view rest = text_; !rest.empty() && widths.size() < 31;) {
      TakeCells(rest, delimiter_, cells);
      if (!cells.empty() && !IsText(cells)) widths.push_back(cells.size());
    }
    std::ranges::sort(widths);
    width_ = widths.empty() ? 0 : widths[widths.size() / 2];
  }

  // Whether most cells, apart from a label in front, are words.
  static bool IsText(const Cells& cells) {
    const auto word = [](std::string_view cell) { return !cell.empty() && !ToNumber(cell); };
    const auto first = cells.begin() + (cells.size() > 1 ? 1 : 0);
    return 2 * std::count_if(first, cells.end(), word) >
           std::count_if(first, cells.end(), [](auto cell) { return !cell.empty(); });
  }

  void TakeRow(const Cells& cells) {
    const auto complex = [](std::string_view cell) {
      return cell.find_first_of("+-", 1) != kNone &&
             cell.find_first_not_of("0123456789.eE+-() ij") == kNone &&
             cell.find_first_of("ij") != kNone;
    };
    if (complex(cells.back()))
      Fail(name_, "line {} holds complex numbers; save their magnitudes, or use .npy or .mat",
           line_);
    const bool titled = cells.size() != width_ && !ToNumber(cells[0]);
    if (first_column_.empty() && (IsText(cells) || titled)) {
      // R leaves out the header cell of its index column; pandas leaves it empty.
      has_index_ |= cells.size() == width_ && cells[0].empty() && width_ > 1;
      return Note(fmt::format("line {} was taken for a title or header", line_));
    }
    if (cells.size() != width_) {
      Fail(name_,
           "line {} has {} cells, but the others have {}; make every row as long, and take "
           "out any text below the table",
           line_, cells.size(), width_);
    }
    const std::optional<double> first = ToNumber(cells[0]);
    if (!first) labels_.push_back({line_, first_column_.size(), cells[0]});
    CheckComma(cells[0]);
    first_column_.push_back(first.value_or(NAN));
    for (size_t column = 1; column < width_; ++column) {
      const std::optional<double> value = ToNumber(cells[column]);
      if (!value) NotANumber(line_, column, cells[column]);
      CheckComma(cells[column]);
      others_.push_back(*value);
    }
  }

  // "1,234" is ambiguous, unless another cell shows that commas mark decimals here.
  void CheckComma(std::string_view cell) {
    if (cell.starts_with('-')) cell.remove_prefix(1);
    const size_t comma = cell.find(',');
    if (comma == kNone || !ToNumber(cell)) return;
    if (comma == 0 || comma > 3 || cell.size() != comma + 4 || cell[0] == '0') {
      sure_decimal_comma_ = true;
    } else if (grouped_line_ == 0) {
      grouped_line_ = line_;
      grouped_ = cell;
    }
  }

  StoredArray Assemble() {
    const size_t others = width_ - 1;
    const size_t rows = first_column_.size();
    const bool corner = !labels_.empty() && labels_[0].row == 0 && labels_.size() == 1 && rows > 1;
    std::vector<double> top(others_.data(), others_.data() + others);
    const bool axis_after_corner = IsAxis(top);
    top.insert(top.begin(), first_column_[0]);
    const bool blank_corner =
        corner && labels_[0].text.empty() && IsAxis(std::span(first_column_).subspan(1));
    const bool header =
        rows > 1 &&
        (IsAxis(top) || (!labels_.empty() && labels_[0].row == 0 && axis_after_corner) ||
         blank_corner);
    const size_t first_row = header ? 1 : 0;
    if (header) Note("the first row of numbers was taken for a header");
    const bool header_has_corner = header && std::isnan(first_column_[0]);
    const bool labelled = labels_.size() + (header && !header_has_corner ? 1 : 0) == rows;
    const bool index = others > 0 && (has_index_ || labelled || header_has_corner ||
                                      IsAxis(std::span(first_column_).subspan(first_row)));
    if (index) Note("the first column was taken for an index");
    if (!index && !labels_.empty()) NotANumber(labels_[0].line, 0, labels_[0].text);

    std::string bytes;
    for (size_t row = first_row; row < rows; ++row) {
      if (!index) bytes.append(reinterpret_cast<const char*>(&first_column_[row]), sizeof(double));
      if (others > 0)
        bytes.append(reinterpret_cast<const char*>(&others_[row * others]),
                     others * sizeof(double));
    }
    const ArrayHeader shape = {
        {static_cast<int64_t>(rows - first_row), static_cast<int64_t>(index ? others : width_)},
        DType::kFloat64};
    return {shape, std::move(bytes)};
  }

  [[noreturn]] void NotANumber(int64_t line, size_t column, std::string_view cell) const {
    Fail(name_, "line {}, column {}: '{}' is not a number; {}", line, column + 1,
         cell.substr(0, 40),
         cell.find_first_of("[]") != kNone ? "a JSON file must hold the array and no other text"
                                           : "fill it in, without units or digit grouping");
  }

  void Note(const std::string& text) {
    if (++note_count_ <= 6) notes_.push_back(text);
  }

  struct Label {
    int64_t line;
    size_t row;
    std::string_view text;
  };

  std::string text_;
  char delimiter_;
  const std::string& name_;
  Warnings& notes_;
  int note_count_ = 0;
  size_t width_ = 0;
  int64_t line_ = 0;
  bool has_index_ = false;
  std::vector<double> first_column_;  // NaN for a label.
  std::vector<Label> labels_;
  std::vector<double> others_;
  bool sure_decimal_comma_ = false;
  int64_t grouped_line_ = 0;
  std::string_view grouped_;
};

}  // namespace

StoredArray ParseTable(std::string_view bytes, const std::string& name, Warnings& notes) {
  std::optional<std::string> text = DecodeText(bytes);
  if (!text) Fail(name, "its format is not known; give {}", kFormats);
  return TableParser(std::move(*text), name, notes).Parse();
}

}  // namespace pghi
