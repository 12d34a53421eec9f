// MATLAB's .mat files, versions 4 to 7.3, through matio.

#include "formats/arrays/readers.h"

#include <matio.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "core/base/fail.h"
#include "core/values/array_reader.h"

namespace pghi {
namespace {

using MatVariable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

constexpr std::array<std::pair<matio_classes, DType>, 10> kClasses = {{
    {MAT_C_DOUBLE, DType::kFloat64},
    {MAT_C_SINGLE, DType::kFloat32},
    {MAT_C_INT8, DType::kInt8},
    {MAT_C_INT16, DType::kInt16},
    {MAT_C_INT32, DType::kInt32},
    {MAT_C_INT64, DType::kInt64},
    {MAT_C_UINT8, DType::kUint8},
    {MAT_C_UINT16, DType::kUint16},
    {MAT_C_UINT32, DType::kUint32},
    {MAT_C_UINT64, DType::kUint64},
}};

std::optional<DType> NumericType(const matvar_t& variable) {
  for (const auto& [kind, dtype] : kClasses) {
    if (kind == variable.class_type && variable.rank >= 2 && variable.dims != nullptr) return dtype;
  }
  return std::nullopt;
}

uint32_t Word(std::string_view bytes, size_t index, bool big_endian) {
  uint32_t word = 0;
  std::memcpy(&word, bytes.data() + 4 * index, 4);
  return big_endian ? __builtin_bswap32(word) : word;
}

// matio hands out uninitialised memory for data that a cut-off version 5 file lacks, so the sizes
// of its elements are checked first.
void RefuseIfCutOff(InputFile& file) {
  const std::string head = file.Head(128);
  const bool big_endian = head.ends_with("MI");
  std::string tag(8, '\0');
  for (int64_t offset = 128; offset < file.size();) {
    file.Read(offset, std::as_writable_bytes(std::span(tag)));
    offset += int64_t{8} + Word(tag, 1, big_endian);
    if (offset > file.size()) {
      Fail(file.name(),
           "the file is cut off: it claims {} bytes, but holds {}; save or copy it again", offset,
           file.size());
    }
  }
}

// matio fills as much memory as a version 4 variable claims for its name, before it finds that the
// file is shorter. So it may read only this many: those before the first whose name does not fit.
size_t CountVersion4Variables(InputFile& file) {
  constexpr std::array kItemSizes = {8, 4, 4, 2, 2, 1};  // By the type code's second last digit.
  std::string head(20, '\0');
  size_t count = 0;
  for (double offset = 0; offset + Real(std::ssize(head)) <= Real(file.size()); ++count) {
    file.Read(static_cast<int64_t>(offset), std::as_writable_bytes(std::span(head)));
    const bool big_endian = Word(head, 0, true) / 1000 == 1;
    const auto word = [&](size_t index) { return Real(Word(head, index, big_endian)); };
    const uint32_t item = Word(head, 0, big_endian) / 10 % 10;
    offset += Real(std::ssize(head)) + word(4);
    if (item >= kItemSizes.size() || offset > Real(file.size())) break;
    offset += word(1) * word(2) * (word(3) != 0 ? 2 : 1) * kItemSizes[item];
  }
  return count;
}

// The header ends with a version and a mark of its byte order. Its text may name any release.
bool IsVersion73(InputFile& file) {
  using namespace std::string_view_literals;
  const std::string head = file.Head(128);
  return head.ends_with("\0\2IM"sv) || head.ends_with("\2\0MI"sv);
}

ArrayHeader HeaderOf(const matvar_t& variable, const std::string& name) {
  const std::optional<DType> dtype = NumericType(variable);
  if (!dtype || (variable.isComplex != 0 && *dtype > DType::kFloat64)) {
    Fail(name,
         "'{}' is a struct, a cell, text or sparse, not a plain matrix; save the numbers alone, "
         "as in S = full(double(S)); save('s.mat', 'S')",
         variable.name);
  }
  ArrayHeader header = {{variable.dims, variable.dims + variable.rank}, *dtype};
  if (variable.isComplex != 0)
    header.dtype = *dtype == DType::kFloat32 ? DType::kComplex64 : DType::kComplex128;
  return header;
}

// From column-major (rows, columns, channels) to row-major (channels, rows, columns).
std::string Rearrange(const matvar_t& variable, ArrayHeader& header, int64_t bytes) {
  const int64_t parts = variable.isComplex != 0 ? 2 : 1;
  const int64_t word = ItemSize(header.dtype) / parts;
  const int64_t rows = header.shape[0];
  const int64_t columns = header.shape[1];
  const int64_t channels = bytes / ItemSize(header.dtype) / rows / columns;
  std::string out(bytes, '\0');
  for (int64_t part = 0; part < parts; ++part) {
    const auto* const split = static_cast<const mat_complex_split_t*>(variable.data);
    const auto* from = static_cast<const char*>(parts == 1  ? variable.data
                                                : part == 0 ? split->Re
                                                            : split->Im);
    for (int64_t column = 0; column < channels * columns; ++column) {
      const int64_t first = column / columns * rows * columns + column % columns;
      for (int64_t row = 0; row < rows; ++row, from += word) {
        std::memcpy(&out[((first + row * columns) * parts + part) * word], from, word);
      }
    }
  }
  header.shape = {rows, columns};
  if (channels > 1) header.shape.insert(header.shape.begin(), channels);
  return out;
}

}  // namespace

bool LooksLikeMat(std::string_view head) {
  if (head.size() == 128 && (head.ends_with("IM") || head.ends_with("MI")) &&
      head.starts_with("MATLAB"))
    return true;
  // Version 4 has no magic: a type code, rows, columns, a complex flag and the name's length.
  const auto plausible = [&](bool big_endian) {
    return Word(head, 0, big_endian) / 100 == (big_endian ? 10U : 0U) &&
           Word(head, 3, big_endian) <= 1 && Word(head, 4, big_endian) - 2 < 64;
  };
  return head.size() >= 20 && (plausible(false) || plausible(true));
}

StoredArray OpenMat(InputFile& file, const std::string& key) {
  const std::string& name = file.name();
  file.Spool();
  // matio reports some failures to its log alone.
  static bool complained = false;
  complained = false;
  Mat_LogInitFunc("pghi", [](int level, char* /*message*/) {
    complained |= level <= MATIO_LOG_LEVEL_CRITICAL;
  });
  const NamedInput named(file, IsVersion73(file));
  const std::unique_ptr<mat_t, int (*)(mat_t*)> mat(Mat_Open(named.path().c_str(), MAT_ACC_RDONLY),
                                                    Mat_Close);
  if (!mat)
    Fail(name, "it is a damaged or cut-off MATLAB file; save it again with save(name, '-v7')");
  const mat_ft version = Mat_GetVersion(mat.get());
  if (version == MAT_FT_MAT5) RefuseIfCutOff(file);

  std::vector<MatVariable> variables;
  std::vector<std::string> names;
  std::vector<size_t> matrices;
  const size_t most = version == MAT_FT_MAT4 ? CountVersion4Variables(file) : SIZE_MAX;
  for (size_t index = 0; index < most; ++index) {
    MatVariable next(Mat_VarReadNextInfo(mat.get()), Mat_VarFree);
    if (!next) break;
    if (next->name == nullptr) continue;
    if (NumericType(*next) && next->dims[0] > 1 && next->dims[1] > 1)
      matrices.push_back(names.size());
    names.emplace_back(next->name);
    variables.push_back(std::move(next));
  }
  matvar_t& variable = *variables[PickArray(name, names, matrices, key)];
  ArrayHeader header = HeaderOf(variable, name);
  const int64_t bytes = header.Bytes(name);
  CheckUnpackedSize(file, variable.name, header,
                    version == MAT_FT_MAT73 || variable.compression != MAT_COMPRESSION_NONE);
  complained = false;
  if (Mat_VarReadDataAll(mat.get(), &variable) != 0 || complained || variable.data == nullptr ||
      static_cast<int64_t>(variable.nbytes) * (variable.isComplex != 0 ? 2 : 1) != bytes) {
    Fail(name, "'{}' is damaged or cut off; save or copy the file again", variable.name);
  }
  std::string values = Rearrange(variable, header, bytes);
  return {std::move(header), std::move(values)};
}

}  // namespace pghi
