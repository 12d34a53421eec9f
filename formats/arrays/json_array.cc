// Nested JSON arrays of numbers, as json.dump(x.tolist()) writes them.

#include "formats/arrays/readers.h"

#include <algorithm>

#include "core/base/fail.h"
#include "core/values/array_reader.h"
#include "formats/text.h"

namespace pghi {
namespace {

class JsonArrayParser {
 public:
  JsonArrayParser(std::string_view text, const std::string& name)
      : text_(text), rest_(text), name_(name) {}

  StoredArray Parse() {
    if (TakeToken(rest_, "{"))
      Fail(name_,
           "it is a JSON object; save the array alone, or if it is a model's configuration, give "
           "it as --config");
    while (std::ssize(shape_) < kMostAxes && TakeToken(rest_, "[")) shape_.push_back(0);
    ReadList(0, /*first=*/true);
    if (!SkipBlanks(rest_).empty()) Refuse("there is more after the array");
    return {{shape_, DType::kFloat64}, std::move(values_)};
  }

 private:
  // Reads on from a list's opening bracket. Those of the first lists have all been taken.
  void ReadList(size_t axis, bool first) {
    int64_t count = 0;
    do {
      if (double value = 0; axis + 1 == shape_.size()) {
        if (!TakeNumber(rest_, value)) Refuse("a number must come here");
        values_.append(reinterpret_cast<const char*>(&value), sizeof(value));
      } else {
        const bool opened = first && count == 0;
        if (!opened && !TakeToken(rest_, "[")) Refuse("a list must come here");
        ReadList(axis + 1, opened);
      }
      ++count;
    } while (TakeToken(rest_, ","));
    if (!TakeToken(rest_, "]")) Refuse("a comma or a closing bracket must come here");
    if (first) shape_[axis] = count;
    if (count != shape_[axis])
      Refuse(fmt::format("the list before this has {} items, but the first has {}", count,
                         shape_[axis]));
  }

  [[noreturn]] void Refuse(std::string_view problem) const {
    const std::string_view next = rest_.substr(0, std::min<size_t>(20, rest_.find('\n')));
    Fail(name_, "line {}, at {}: {}; save it again, as by json.dump(x.tolist(), file)",
         1 + std::count(text_.data(), rest_.data(), '\n'),
         rest_.empty() ? "the end of the file" : fmt::format("'{}'", next), problem);
  }

  std::string_view text_;
  std::string_view rest_;
  const std::string& name_;
  std::vector<int64_t> shape_;
  std::string values_;
};

}  // namespace

bool LooksLikeJsonArray(std::string_view head) {
  const std::string text = DecodeText(head).value_or("");
  std::string_view rest = text;
  if (TakeToken(rest, "{")) return TakeToken(rest, "\"");
  double value = 0;
  return TakeToken(rest, "[") &&
         (TakeToken(rest, "[") || (TakeNumber(rest, value) && TakeToken(rest, ",")));
}

StoredArray ParseJsonArray(std::string_view bytes, const std::string& name) {
  const std::optional<std::string> text = DecodeText(bytes);
  if (!text) Fail(name, "it starts as JSON, but is no text; save it again");
  return JsonArrayParser(*text, name).Parse();
}

}  // namespace pghi
