#include "server/web/numpy_file.h"

#include <absl/strings/str_replace.h>

#include "core/options/presets.h"
#include "core/values/array_reader.h"
#include "formats/json.h"
#include "proto/convert.h"

namespace pghi {
namespace {

// A migration makes the window, which may be eight FFTs long, several times over.
constexpr double kMigrationBytesPerPoint = 8 * 48;

// It is 0 unless the text is a recipe that names one. The job says what is wrong with any other.
int PlanesAxisOf(const std::string& config) {
  static constexpr const char* kKey = "planes_axis";
  if (config.find(kKey) == std::string::npos) return 0;
  const auto keep = [](int depth, Json::parse_event_t event, const Json& value) {
    return depth == 0 || (depth == 1 && (event == Json::parse_event_t::value || value == kKey));
  };
  const Json recipe = Json::parse(config, keep, /*allow_exceptions=*/false);
  if (!recipe.contains(kKey)) return 0;
  return recipe[kKey] == -1 ? -1 : recipe[kKey] == -3 ? -3 : 0;
}

void JoinPlanes(int axis, NumpyContent& content, Reserve reserve) {
  reserve(Real(std::ssize(content.data)) + 4 * sizeof(float) * Real(Product(content.header.shape)));
  StoredArray joined =
      StoredArray(content.header, std::move(content.data)).WithPlanesJoined(axis, "spectrogram");
  const ArrayView view = joined.All();
  content.header = joined.header();
  content.data.assign(reinterpret_cast<const char*>(view.bytes.data()), view.bytes.size());
}

void ApplyStored(const NumpyContent& content, v1::ReconstructRequest& request, const Limits& limits,
                 Reserve reserve, Warnings& notes) {
  if (content.key == "phase")
    Fail("spectrogram", "the file holds a phase; send magnitudes, and this as known_phase");
  if (!request.config().empty()) {
    Fail("config",
         "the file stores its own parameters; leave it out, and override them one by one");
  }
  auto options = FromProto<StreamConfig>(request);
  TransformOptions& transform = options.transform;
  ApplyParameters(content.parameters, "spectrogram", transform, options.values, notes);
  const InnerAxes inner = InnerAxes::Of(false, LayoutOf(transform));
  CheckShape("spectrogram", content.header.shape, inner);
  // The plan will refuse a larger one.
  if (const Index size = transform.fft_size.value_or(0); size > 0 && size <= limits.fft_size) {
    reserve(kMigrationBytesPerPoint * Real(size));
    MigrateStoredFrames(inner.Steps(content.header.shape), transform, notes);
  }
  request.clear_transform();
  request.clear_values();
  ToProto(options, &request);
}

}  // namespace

NumpyContent ReadNumpyFile(std::string_view bytes, const std::string& name, const std::string& key,
                           const Limits& limits, Reserve reserve) try {
  return IsZip(bytes) ? ReadNpz(bytes, name, key, limits.message_bytes, reserve)
                      : ReadNpy(bytes, name, reserve);
} catch (const Error& error) {
  throw Error(error.code(), absl::StrReplaceAll(error.what(), {{" --key", " key"}}));
}

void MoveArray(NumpyContent content, v1::Array& array) {
  const ArrayHeader& header = content.header;
  PutArray({header.shape, {}, header.dtype, header.column_major}, &array);
  array.set_data(std::move(content.data));
}

void MoveSpectrogram(NumpyContent content, v1::ReconstructRequest& request, const Limits& limits,
                     Reserve reserve, Warnings& notes) {
  if (!content.parameters.empty()) ApplyStored(content, request, limits, reserve, notes);
  if (const int axis = PlanesAxisOf(request.config());
      axis != 0 && !IsComplex(content.header.dtype))
    JoinPlanes(axis, content, reserve);
  MoveArray(std::move(content), *request.mutable_spectrogram());
}

}  // namespace pghi
