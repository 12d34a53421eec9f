#include "formats/arrays/json_array.h"

#include <algorithm>
#include <charconv>

#include "core/base/fail.h"
#include "core/values/array_reader.h"
#include "formats/arrays/text_cells.h"

namespace pghi {
namespace {

class JsonScanner {
 public:
  explicit JsonScanner(std::string_view text) : text_(text), rest_(text) {}

  bool Take(char token) {
    SkipBlanks();
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  bool TakeNumber(double& value) {
    SkipBlanks();
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    if (error == std::errc()) rest_.remove_prefix(end - rest_.data());
    return error == std::errc();
  }

  bool AtEnd() {
    SkipBlanks();
    return rest_.empty();
  }

  // For a message: the line, and the text that comes next.
  std::string Place() const {
    const auto line = 1 + std::count(text_.data(), rest_.data(), '\n');
    if (rest_.empty()) return fmt::format("line {}, at the end of the file", line);
    return fmt::format("line {}, at '{}'", line,
                       rest_.substr(0, std::min<size_t>(20, rest_.find('\n'))));
  }

 private:
  void SkipBlanks() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\n"), rest_.size()));
  }

  std::string_view text_;
  std::string_view rest_;
};

class JsonArrayParser {
 public:
  JsonArrayParser(std::string_view text, const std::string& name) : scanner_(text), name_(name) {}

  StoredArray Parse() {
    if (scanner_.Take('{'))
      Fail(name_,
           "it is a JSON object; save the array alone, or if it is a model's configuration, give "
           "it as --config");
    while (std::ssize(shape_) < kMostAxes && scanner_.Take('[')) shape_.push_back(0);
    ReadList(0, /*first=*/true);
    if (!scanner_.AtEnd()) Refuse("there is more after the array");
    return {{shape_, DType::kFloat64}, std::move(values_)};
  }

 private:
  // Reads on from a list's opening bracket. Those of the first lists have all been taken.
  void ReadList(size_t axis, bool first) {
    int64_t count = 0;
    do {
      if (double value = 0; axis + 1 == shape_.size()) {
        if (!scanner_.TakeNumber(value)) Refuse("a number must come here");
        values_.append(reinterpret_cast<const char*>(&value), sizeof(value));
      } else {
        const bool opened = first && count == 0;
        if (!opened && !scanner_.Take('[')) Refuse("a list must come here");
        ReadList(axis + 1, opened);
      }
      ++count;
    } while (scanner_.Take(','));
    if (!scanner_.Take(']')) Refuse("a comma or a closing bracket must come here");
    if (first) shape_[axis] = count;
    if (count != shape_[axis])
      Refuse(fmt::format("the list before this has {} items, but the first has {}", count,
                         shape_[axis]));
  }

  [[noreturn]] void Refuse(std::string_view problem) const {
    Fail(name_, "{}: {}; save it again, as by json.dump(x.tolist(), file)", scanner_.Place(),
         problem);
  }

  JsonScanner scanner_;
  const std::string& name_;
  std::vector<int64_t> shape_;
  std::string values_;
};

}  // namespace

bool LooksLikeJsonArray(std::string_view head) {
  const std::string text = DecodeText(head).value_or("");
  JsonScanner scanner(text);
  if (scanner.Take('{')) return scanner.Take('"');
  double value = 0;
  return scanner.Take('[') &&
         (scanner.Take('[') || (scanner.TakeNumber(value) && scanner.Take(',')));
}

StoredArray ParseJsonArray(std::string_view bytes, const std::string& name) {
  const std::optional<std::string> text = DecodeText(bytes);
  if (!text) Fail(name, "it starts as JSON, but is no text; save it again");
  return JsonArrayParser(*text, name).Parse();
}

}  // namespace pghi
