#include "formats/numpy/npy.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "formats/text.h"

namespace pghi {
namespace {

constexpr int64_t kLongestNpyHeader = 1 << 16;

constexpr std::array<std::pair<std::string_view, DType>, 14> kNpyTypes = {{
    {"f4", DType::kFloat32},
    {"f8", DType::kFloat64},
    {"f2", DType::kFloat16},
    {"c8", DType::kComplex64},
    {"c16", DType::kComplex128},
    {"i1", DType::kInt8},
    {"i2", DType::kInt16},
    {"i4", DType::kInt32},
    {"i8", DType::kInt64},
    {"u1", DType::kUint8},
    {"u2", DType::kUint16},
    {"u4", DType::kUint32},
    {"u8", DType::kUint64},
    {"b1", DType::kBool},
}};

[[noreturn]] void DamagedNpy(const std::string& name) {
  Fail(name, "its .npy header is damaged or cut off; save it again with numpy.save");
}

size_t PreambleSize(std::string_view start) { return start[6] == 1 ? 10 : 12; }

// Reads the few Python literals that a header holds.
class Scanner {
 public:
  Scanner(std::string_view text, const std::string& name) : text_(text), name_(name) {}

  bool Take(std::string_view token) { return TakeToken(text_, token); }

  void Expect(std::string_view token) {
    if (!Take(token)) DamagedNpy(name_);
  }

  std::string_view String() {
    const char quote = Take("\"") ? '"' : '\'';
    if (quote == '\'') Expect("'");
    const size_t end = text_.find(quote);
    if (end == kNone) DamagedNpy(name_);
    const std::string_view value = text_.substr(0, end);
    text_.remove_prefix(end + 1);
    return value;
  }

  std::vector<int64_t> Tuple() {
    std::vector<int64_t> values;
    Expect("(");
    while (!Take(")")) {
      if (!TakeNumber(text_, values.emplace_back())) DamagedNpy(name_);
      Take("L");  // Python 2
      Take(",");
    }
    return values;
  }

 private:
  std::string_view text_;
  const std::string& name_;
};

}  // namespace

void RefusePickle(const std::string& name) {
  Fail(
      name,
      "it is a Python pickle, which can run code and so is never read; save the numbers alone with "
      "numpy.save('spectrogram.npy', numpy.asarray(x, dtype='float32')), where a tensor needs "
      "x.detach().cpu() first");
}

int64_t NpyHeaderSize(std::string_view start, const std::string& name) {
  if (start.size() < 12 || !start.starts_with(kNpyMagic)) DamagedNpy(name);
  if (start[6] < 1 || start[6] > 3) {
    Fail(name, "it is .npy version {}, and only 1 to 3 are known; save it with another NumPy",
         int{start[6]});
  }
  int64_t size = 0;
  for (size_t i = PreambleSize(start); i-- > 8;)
    size = size << 8 | static_cast<unsigned char>(start[i]);
  if (size > kLongestNpyHeader || size < 2) DamagedNpy(name);
  return size + static_cast<int64_t>(PreambleSize(start));
}

NpyFields ParseNpyHeader(std::string_view header, const std::string& name) {
  const int64_t size = NpyHeaderSize(header, name);
  if (std::ssize(header) < size) DamagedNpy(name);
  Scanner scanner(header.substr(0, size).substr(PreambleSize(header)), name);
  NpyFields fields;
  int seen = 0;
  scanner.Expect("{");
  while (!scanner.Take("}")) {
    const std::string_view key = scanner.String();
    scanner.Expect(":");
    if (key == "descr") {
      if (scanner.Take("[")) return {};
      fields.descr = scanner.String();
      seen |= 1;
    } else if (key == "fortran_order") {
      fields.fortran_order = scanner.Take("True");
      if (!fields.fortran_order) scanner.Expect("False");
      seen |= 2;
    } else if (key == "shape") {
      fields.shape = scanner.Tuple();
      seen |= 4;
    } else {
      DamagedNpy(name);
    }
    scanner.Take(",");
  }
  if (seen != 7) DamagedNpy(name);
  return fields;
}

ArrayHeader ToArrayHeader(const NpyFields& fields, const std::string& name) {
  std::string_view type = fields.descr;
  if (type.empty())
    Fail(name,
         "it holds records with named fields; save one field, as in numpy.save(path, x['name'])");
  type.remove_prefix(std::min(type.find_first_not_of("<>|="), type.size()));
  if (type.starts_with('O')) RefusePickle(name);
  const auto* const found =
      std::ranges::find(kNpyTypes, type, &decltype(kNpyTypes)::value_type::first);
  if (found == kNpyTypes.end()) {
    Fail(name, "its dtype '{}' is not read; save it with x.astype('float32')", fields.descr);
  }
  // A lone number, such as a count, is a vector of one.
  return {fields.shape.empty() ? std::vector<int64_t>{1} : fields.shape, found->second,
          fields.fortran_order, fields.descr.starts_with('>')};
}

StoredArray OpenNpy(const std::shared_ptr<InputFile>& file) {
  const std::string& name = file->name();
  const int64_t size = NpyHeaderSize(file->Head(12), name);
  return {ToArrayHeader(ParseNpyHeader(file->Head(size), name), name), file, size};
}

NumpyContent ReadNpy(std::string_view bytes, const std::string& name, Reserve reserve) {
  NumpyContent content = {ToArrayHeader(ParseNpyHeader(bytes, name), name)};
  bytes.remove_prefix(NpyHeaderSize(bytes, name));
  const int64_t size = content.header.BytesWithin(std::ssize(bytes), name);
  reserve(Real(size));
  content.data = bytes.substr(0, size);
  content.header.MakeLittleEndian(std::as_writable_bytes(std::span(content.data)));
  content.header.big_endian = false;
  return content;
}

std::string MakeNpyHeader(std::string_view descr, const std::vector<int64_t>& shape) {
  std::string text = fmt::format("{{'descr': '{}', 'fortran_order': False, 'shape': ({}{}), }}",
                                 descr, fmt::join(shape, ", "), shape.size() == 1 ? "," : "");
  constexpr Index kPreamble = 10;
  text.resize(RoundUp(kPreamble + std::ssize(text) + 1, 64) - kPreamble - 1, ' ');
  text += '\n';
  return std::string(kNpyMagic) + '\1' + '\0' + static_cast<char>(text.size() & 255) +
         static_cast<char>(text.size() >> 8) + text;
}

}  // namespace pghi
