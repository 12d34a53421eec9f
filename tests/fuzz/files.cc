#include <sys/mman.h>

#include "core/plan/preview.h"
#include "core/values/array_reader.h"
#include "formats/arrays/array_file.h"
#include "formats/arrays/readers.h"
#include "formats/audio/sound_layout.h"
#include "formats/models/model_config.h"
#include "formats/numpy/npy.h"
#include "formats/numpy/parameters.h"
#include "formats/pictures/pixels.h"
#include "formats/pictures/riffusion_exif.h"
#include "tests/fuzz/targets.h"

namespace pghi::test {
namespace {

StoredArray Open(std::string_view bytes) {
  Warnings notes;
  if (LooksLikeOctaveText(bytes)) return ParseOctaveText(bytes, "input", "");
  const bool picture = bytes.starts_with(kPngMagic) || bytes.starts_with(kJpegMagic);
  if (!picture && !bytes.starts_with(kNpyMagic) && !LooksLikeSafetensors(bytes) &&
      !LooksLikeKaldiArchive(bytes) && !LooksLikeJsonArray(bytes))
    return ParseTable(bytes, "input", notes);
  const int descriptor = memfd_create("input", 0);
  FileSink(descriptor, "input").Append(bytes);
  const auto file = std::make_shared<InputFile>(descriptor, "input");
  TransformOptions transform;
  ValueOptions values = {.value_range = {-80, 0}};
  const PictureOptions options = {RowOrder::kUnspecified, transform, values};
  return OpenArrayFile(file, "", &options).array;
}

void ReadConfig(std::string_view text) try {
  Job job = {.audio = true};
  ApplyModelConfig(text, job);
  const TransformOptions& transform = job.options.transform;
  // Huge windows take long to make, and the requests' fuzzer has them.
  if (std::max(transform.fft_size, transform.window_length) <= 8192) PreviewOf(job.options);
} catch (const Error&) {
}

}  // namespace

void FuzzFiles(std::string_view bytes) try {
  ReadConfig(bytes);
  if (bytes.starts_with("MM")) ReadRiffusionExif(bytes, "input");
  if (bytes.starts_with('{')) {
    TransformOptions transform = {.window = Window::kHann};
    ValueOptions values = {.scale = Scale::kDb};
    Warnings notes;
    return ApplyParameters(std::string(bytes), "input", transform, values, notes);
  }
  MemorySource source(bytes);
  if (const SoundLayout layout = FindLayout(source, 0); layout.begin && layout.end)
    SkipTrailingChunks(source, layout);
  StoredArray array = Open(bytes);
  const std::vector<int64_t> shape = array.header().shape;
  array.Peak();
  for (const bool time_last : {false, true}) {
    const int64_t length = shape.size() == 1 ? 1 : shape.end()[time_last ? -1 : -2];
    const ArrayView view = array.Cut({2, time_last}, {0, 1, length / 2, (length + 1) / 2});
    const auto reader = ArrayReader::Spectral(view, "input", Layout::kBinsFrames);
    std::vector<float> out(2 * reader.frames() * reader.rows());
    reader.Read(reader.channels() - 1, 0, reader.frames(), out.data(), 2 * reader.rows(),
                reader.rows());
  }
} catch (const Error&) {
}

}  // namespace pghi::test
