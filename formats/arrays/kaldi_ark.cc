// Kaldi's archives of matrices, in text or binary, and its files of a single matrix.

#include "formats/arrays/readers.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "core/base/fail.h"
#include "core/values/array_reader.h"
#include "formats/text.h"

namespace pghi {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kBinaryMark = "\0B"sv;
constexpr size_t kLongestEntryHeader = 1024;  // With its key.

// A file of a single matrix has no key.
std::string_view TakeKey(std::string_view& text) {
  SkipBlanks(text);
  if (text.starts_with(kBinaryMark) || text.starts_with('[')) return "matrix";
  const std::string_view key = TakeWord(text);
  SkipBlanks(text);
  return key;
}

bool IsBinary(std::string_view head) {
  TakeKey(head);
  return head.starts_with(kBinaryMark) && head.substr(0, 6).find(' ') != kNone;
}

// One object of a binary archive. A compressed one holds fractions of `range` above `low`.
struct Entry {
  std::string type;
  ArrayHeader header;  // Of the values as they are stored.
  int64_t begin = 0;
  int64_t end = 0;
  float low = 0;
  float range = 0;
};

template <typename T>
T Take(std::string_view& bytes, const std::string& name) {
  T value{};
  if (bytes.size() < sizeof(T)) Fail(name, "the archive is cut off; save or copy it again");
  std::memcpy(&value, bytes.data(), sizeof(T));
  bytes.remove_prefix(sizeof(T));
  return value;
}

Entry ReadEntry(InputFile& file, int64_t offset, std::string& key) {
  const std::string& name = file.name();
  const std::string block = file.Peek(offset, kLongestEntryHeader);
  std::string_view rest = block;
  key = TakeKey(rest);
  if (!rest.starts_with(kBinaryMark))
    Fail(name, "the archive is damaged or cut off after {} bytes; save or copy it again", offset);
  rest.remove_prefix(kBinaryMark.size());
  Entry entry = {std::string(TakeWord(rest))};
  Take<char>(rest, name);
  const bool compressed = entry.type == "CM" || entry.type == "CM2" || entry.type == "CM3";
  if (!compressed && entry.type != "FM" && entry.type != "DM" && entry.type != "FV" &&
      entry.type != "DV")
    Fail(name, "'{}' is no matrix of features, or is cut off; give the output of copy-feats", key);
  if (compressed) {
    entry.low = Take<float>(rest, name);
    entry.range = Take<float>(rest, name);
  }
  int64_t count = 1;
  for (int axis = entry.type.ends_with('V') ? 1 : 0; axis < 2; ++axis) {
    // A plain size comes after a byte that gives its own size.
    const bool marked = compressed || Take<char>(rest, name) == sizeof(int32_t);
    const int64_t size = Take<int32_t>(rest, name);
    if (!marked || size < 0)
      Fail(name, "the header of '{}' is damaged; save or copy the archive again", key);
    entry.header.shape.push_back(size);
    count *= size;
  }
  entry.header.dtype = entry.type == "CM2"    ? DType::kUint16
                       : compressed           ? DType::kUint8
                       : entry.type[0] == 'F' ? DType::kFloat32
                                              : DType::kFloat64;
  entry.begin = offset + std::ssize(block) - std::ssize(rest);
  const int64_t column_headers = entry.type == "CM" ? 8 * entry.header.shape[1] : 0;
  entry.end =
      entry.begin + column_headers + std::min(count, file.size()) * ItemSize(entry.header.dtype);
  if (entry.end > file.size())
    Fail(name, "'{}' is cut off: it claims the shape {}; save or copy the archive again", key,
         ShapeText(entry.header.shape));
  return entry;
}

// In "CM" each column has its own quartiles, which the bytes 0, 64, 192 and 255 stand for.
void ExpandColumns(const Entry& entry, std::string_view bytes, const std::string& name,
                   std::vector<float>& values) {
  constexpr std::array<float, 4> kKnots = {0, 64, 192, 255};
  const int64_t rows = entry.header.shape[0];
  const int64_t columns = entry.header.shape[1];
  std::string_view cells = bytes.substr(8 * columns);
  for (int64_t column = 0; column < columns; ++column) {
    std::array<float, 4> levels{};
    for (float& level : levels)
      level = entry.low + entry.range * static_cast<float>(Take<uint16_t>(bytes, name)) / 65535;
    for (int64_t row = 0; row < rows; ++row) {
      const auto code = static_cast<float>(Take<uint8_t>(cells, name));
      const size_t i = code <= kKnots[1] ? 0 : code <= kKnots[2] ? 1 : 2;
      values[row * columns + column] =
          std::lerp(levels[i], levels[i + 1], (code - kKnots[i]) / (kKnots[i + 1] - kKnots[i]));
    }
  }
}

StoredArray Expand(InputFile& file, const Entry& entry, const std::string& key) {
  CheckUnpackedSize(file, key, {entry.header.shape}, false);
  const std::string block = file.Peek(entry.begin, entry.end - entry.begin);
  std::vector<float> values(entry.header.shape[0] * entry.header.shape[1]);
  std::string_view bytes = block;
  if (entry.type == "CM") {
    ExpandColumns(entry, bytes, file.name(), values);
  } else {
    for (float& value : values) {
      value = entry.low +
              entry.range * (entry.type == "CM2"
                                 ? static_cast<float>(Take<uint16_t>(bytes, file.name())) / 65535
                                 : static_cast<float>(Take<uint8_t>(bytes, file.name())) / 255);
    }
  }
  return ArrayOfFloats(entry.header.shape, values);
}

StoredArray OpenBinary(const std::shared_ptr<InputFile>& file, const std::string& wanted) {
  std::vector<std::string> keys;
  std::vector<int64_t> offsets;
  for (int64_t offset = 0; offset < file->size();) {
    offsets.push_back(offset);
    offset = ReadEntry(*file, offset, keys.emplace_back()).end;
  }
  std::string key;
  Entry entry = ReadEntry(*file, offsets[PickArray(file->name(), keys, {}, wanted)], key);
  if (entry.type.starts_with('C')) return Expand(*file, entry, key);
  return {std::move(entry.header), file, entry.begin};
}

// The lines between two brackets.
StoredArray ParseMatrix(std::string_view text, const std::string& key, const std::string& name) {
  std::vector<float> values;
  int64_t rows = 0;
  int64_t columns = 0;
  while (!text.empty()) {
    std::string_view line = TakeLine(text);
    int64_t count = 0;
    for (std::string_view word = TakeWord(line); !word.empty(); word = TakeWord(line), ++count) {
      const std::optional<double> value = ParseNumber(word);
      if (!value)
        Fail(name, "row {} of '{}' holds '{}', which is no number; save the archive again", rows,
             key, word.substr(0, 40));
      values.push_back(static_cast<float>(*value));
    }
    if (count == 0) continue;
    if (rows++ > 0 && count != columns)
      Fail(name, "row {} of '{}' has {} values, not {}; save the archive again", rows - 1, key,
           count, columns);
    columns = count;
  }
  if (values.empty()) Fail(name, "'{}' is empty; pick another with --key", key);
  return ArrayOfFloats({rows, columns}, values);
}

StoredArray OpenText(InputFile& file, const std::string& wanted) {
  const std::string content = DecodeText(file.ReadAll()).value_or("");
  std::vector<std::string> keys;
  std::vector<std::string_view> bodies;
  std::string_view text = content;
  while (!SkipBlanks(text).empty()) {
    keys.emplace_back(TakeKey(text));
    const size_t end = text.find(']');
    if (!text.starts_with('[') || end == kNone)
      Fail(file.name(),
           "'{}' is not a matrix in brackets, or is cut off; save or copy the archive again",
           keys.back().substr(0, 80));
    bodies.push_back(text.substr(1, end - 1));
    text.remove_prefix(end + 1);
  }
  const size_t index = PickArray(file.name(), keys, {}, wanted);
  return ParseMatrix(bodies[index], keys[index], file.name());
}

}  // namespace

bool LooksLikeKaldiArchive(std::string_view head) {
  if (IsBinary(head)) return true;
  const std::string decoded = DecodeText(head).value_or("");
  std::string_view text = decoded;
  TakeKey(text);
  return TakeWord(text) == "[" && TakeWord(text).find_first_of("-.0123456789]") == 0;
}

StoredArray OpenKaldiArchive(const std::shared_ptr<InputFile>& file, const std::string& key) {
  file->Spool();
  return IsBinary(file->Head(kLongestEntryHeader)) ? OpenBinary(file, key) : OpenText(*file, key);
}

}  // namespace pghi
