// The safetensors format: the length of a JSON header in 8 bytes, that header, and the tensors.

#include "formats/arrays/readers.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <nlohmann/json.hpp>

#include "core/base/fail.h"

namespace pghi {
namespace {

using Header = nlohmann::json;

constexpr int64_t kPreamble = 8;
constexpr int64_t kLongestJsonHeader = 16 << 20;

// BF16 is read as its bits, and widened afterwards.
constexpr std::array<std::pair<std::string_view, DType>, 14> kTensorTypes = {{
    {"F32", DType::kFloat32},
    {"F64", DType::kFloat64},
    {"F16", DType::kFloat16},
    {"BF16", DType::kUint16},
    {"C64", DType::kComplex64},
    {"I8", DType::kInt8},
    {"I16", DType::kInt16},
    {"I32", DType::kInt32},
    {"I64", DType::kInt64},
    {"U8", DType::kUint8},
    {"U16", DType::kUint16},
    {"U32", DType::kUint32},
    {"U64", DType::kUint64},
    {"BOOL", DType::kBool},
}};

[[noreturn]] void DamagedTensors(const std::string& name) {
  Fail(name, "its safetensors header is damaged or cut off; save or copy it again");
}

std::vector<int64_t> WholeNumbers(const Header& list, const std::string& name) {
  if (!list.is_array() || !std::all_of(list.begin(), list.end(), [](const Header& item) {
        return item.is_number_unsigned() && item <= int64_t{1} << 50 && item >= 0;
      }))
    DamagedTensors(name);
  return list.get<std::vector<int64_t>>();
}

// A bfloat16 is the upper half of a float32.
StoredArray Widened(InputFile& file, const std::string& key, StoredArray halves) {
  CheckUnpackedSize(file, key, {halves.header().shape}, false);
  const std::span<const std::byte> bytes = halves.All().bytes;
  std::string floats(2 * bytes.size(), '\0');
  for (size_t at = 0; at < bytes.size(); at += 2) std::memcpy(&floats[2 * at + 2], &bytes[at], 2);
  return {{halves.header().shape}, std::move(floats)};
}

}  // namespace

bool LooksLikeSafetensors(std::string_view head) {
  using namespace std::string_view_literals;
  return head.size() > kPreamble && head.substr(4, 5) == "\0\0\0\0{"sv;
}

StoredArray OpenSafetensors(const std::shared_ptr<InputFile>& file, const std::string& key) try {
  const std::string& name = file->name();
  int64_t length = 0;
  file->Head(kPreamble).copy(reinterpret_cast<char*>(&length), kPreamble);
  if (length > std::min(kLongestJsonHeader, file->size() - kPreamble)) DamagedTensors(name);
  const auto shallow = [&](int depth, Header::parse_event_t /*event*/, Header& /*value*/) {
    if (depth > 4) DamagedTensors(name);
    return true;
  };
  const Header tensors = Header::parse(file->Head(kPreamble + length).substr(kPreamble), shallow);
  std::vector<std::string> names;
  std::vector<size_t> matrices;
  for (const auto& [tensor, entry] : tensors.items()) {
    if (tensor == "__metadata__") continue;
    if (entry.at("shape").size() > 1) matrices.push_back(names.size());
    names.push_back(tensor);
  }
  const std::string& picked = names[PickArray(name, names, matrices, key)];
  const Header& entry = tensors.at(picked);
  const auto type = entry.at("dtype").get<std::string>();
  const auto* const found =
      std::ranges::find(kTensorTypes, type, &decltype(kTensorTypes)::value_type::first);
  if (found == kTensorTypes.end())
    Fail(name, "the dtype of '{}' is not read; save it as float32", picked);
  ArrayHeader header = {WholeNumbers(entry.at("shape"), name), found->second};
  if (header.shape.empty()) header.shape = {1};
  const std::vector<int64_t> offsets = WholeNumbers(entry.at("data_offsets"), name);
  if (offsets.size() != 2 || offsets[1] - offsets[0] != header.Bytes(name)) DamagedTensors(name);
  StoredArray array(std::move(header), file, kPreamble + length + offsets[0]);
  return type == "BF16" ? Widened(*file, picked, std::move(array)) : std::move(array);
} catch (const Header::exception&) {
  DamagedTensors(file->name());
}

}  // namespace pghi
