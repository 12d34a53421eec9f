#include "core/plan/resolve_setup.h"

#include "core/advice/option_advice.h"
#include "core/options/presets.h"
#include "core/plan/constant_q_options.h"

namespace pghi {
namespace {

constexpr Index kLibrosaMelHop = 512;
constexpr Index kLibrosaMelBands = 128;

// Settles the FFT size where the input implies it. Returns a doubt about the result, or nothing.
std::string ImplyFftSize(const SpectrogramShape& shape, const ValueOptions& values,
                         TransformOptions& transform) {
  Index rows = shape.rows;
  Bins bins = BinsOf(transform);
  if (IsMel(values)) {
    const Index bands = values.mfcc > 0 ? values.mel_bands.value_or(0)
                                        : shape.rows - (values.energy == true ? 1 : 0);
    if (values.mel_filters.empty() || bands < 1 || std::ssize(values.mel_filters) % bands != 0)
      return "";
    rows = std::ssize(values.mel_filters) / bands;
    bins = Bins::kOneSided;
  }
  const Index size = FftSizeOf(bins, rows);
  if (size < 2 || size > Limits().fft_size) {
    Fail("spectrogram", "{} bins imply no usable FFT size; check the shape, or whether {}; {}",
         rows, SwapHint(LayoutOf(transform)), kTryIdentify);
  }
  const Index window = transform.window_length.value_or(std::ssize(transform.window_samples));
  transform.fft_size = window == size + 1 && !TwoSided(bins) ? window : size;
  const std::string hint = IsMel(values) ? "" : DoubtOfImpliedSize(shape, transform);
  if (hint.empty()) return "";
  return fmt::format("{} bins imply the unusual FFT size {}; {}; {}", rows, *transform.fft_size,
                     hint, kTryIdentify);
}

Framing MakeFraming(TransformOptions transform, const std::string& doubt, const Limits& limits,
                    Warnings& warnings) {
  if (doubt.empty()) return {std::move(transform), limits, warnings};
  warnings.push_back(doubt);
  try {
    return {std::move(transform), limits, warnings};
  } catch (const Error& error) {
    throw Error(error.code(),
                fmt::format("spectrogram: {} (at that size, {})", doubt, error.what()));
  }
}

void CheckRows(const Setup& setup, const SpectrogramShape& shape, std::string_view field) {
  const Index expected = setup.values.rows();
  if (shape.rows == expected) return;
  if (setup.filters) {
    Fail(field, "a frame has {} values, but there are {} constant-Q bins; {}", shape.rows, expected,
         shape.frames == expected ? SwapHint(setup.framing.options().layout)
                                  : fmt::format("set transform.cqt_bins to {}", shape.rows));
  }
  const ValueOptions& values = setup.values.options();
  Fail(field, "a frame has {} values, but {}; {}; {}", shape.rows,
       values.mfcc > 0 ? fmt::format("there are {} cepstral coefficients", expected)
       : IsMel(values) ? fmt::format("there are {} mel bands{}", *values.mel_bands,
                                     values.energy == true ? " and the energy" : "")
       : setup.framing.options().bin_count
           ? fmt::format("transform.bin_count is {}", expected)
           : fmt::format("FFT size {} gives {} bins", setup.framing.fft_size(), expected),
       AdviceOnRows(shape, setup), kTryIdentify);
}

Setup FillIn(TransformOptions transform, ValueOptions values, std::optional<SpectrogramShape> shape,
             const Limits& limits) {
  Warnings warnings;
  // For audio, the width of the caller's bank is all that can imply the FFT size.
  if (!shape && !transform.fft_size && !values.mel_filters.empty() && values.mel_bands > 0)
    ImplyFftSize({*values.mel_bands, 0}, values, transform);
  if (values.mfcc == -1) values.mfcc = shape ? shape->rows : FindPreset(transform.preset).mfcc;
  ApplyPreset(shape ? std::optional(shape->rows) : std::nullopt, transform, values, warnings);
  if (shape && transform.bins == Bins::kCropped && !IsMel(values)) {
    if (!transform.fft_size)
      Fail("transform.fft_size", "cropped bins do not imply it; give the size that they came from");
    transform.bin_count = transform.bin_count.value_or(shape->rows);
  }
  const bool bands_assumed = values.mfcc > 0 && !values.mel_bands && values.mel_filters.empty();
  if (bands_assumed) values.mel_bands = kLibrosaMelBands;
  const std::string doubt =
      shape && !transform.fft_size ? ImplyFftSize(*shape, values, transform) : "";
  const bool fft_assumed = !transform.fft_size;
  const bool hop_assumed = !transform.hop;
  // librosa's melspectrogram has a fixed hop, unlike its stft.
  if (hop_assumed && IsMel(values) && transform.convention == Convention::kLibrosa &&
      transform.window_length.value_or(transform.fft_size.value_or(INT32_MAX)) >=
          2 * kLibrosaMelHop) {
    transform.hop = kLibrosaMelHop;
  }
  Framing framing = MakeFraming(std::move(transform), doubt, limits, warnings);
  if (shape && fft_assumed)
    WarnOfAssumed("transform.fft_size", framing.fft_size(), framing, warnings);
  if (shape && hop_assumed) WarnOfAssumed("transform.hop", framing.hop(), framing, warnings);
  if (shape && bands_assumed)
    WarnOfAssumed("values.mel_bands", kLibrosaMelBands, framing, warnings);
  ValueScaling scaling(std::move(values), framing);
  return {std::move(framing), std::move(scaling), std::move(warnings)};
}

}  // namespace

Setup ResolveSetup(const TransformOptions& transform, const ValueOptions& values,
                   std::optional<SpectrogramShape> shape, const Limits& limits) {
  const std::string doubt = shape ? DoubtOfChannels(*shape, transform) : "";
  const Index rows = RowsOfFrame(shape ? shape->rows : 0, values.stack);
  if (shape) shape->rows = rows;
  try {
    if (transform.cqt != true) RefuseFilterOptions(transform);
    Setup setup =
        (transform.cqt == true ? ResolveConstantQ : FillIn)(transform, values, shape, limits);
    if (shape) CheckRows(setup, *shape, "spectrogram");
    if (shape) WarnOfStaleParts(transform, values, setup);
    if (!doubt.empty()) setup.warnings.insert(setup.warnings.begin(), doubt);
    return setup;
  } catch (const Error& error) {
    // Any other advice would be about the wrong axis.
    if (doubt.empty() || !std::string_view(error.what()).starts_with("spectrogram")) throw;
    Fail("spectrogram", "its shape does not fit the options: {}", doubt);
  }
}

void CheckSpectrogram(const Setup& setup, const ArrayReader& spectrogram) {
  CheckRows(setup, {spectrogram.rows(), spectrogram.frames()}, spectrogram.field());
  if (spectrogram.complex() &&
      (setup.values.options().scale != Scale::kMagnitude || IsMel(setup.values.options()))) {
    Fail(spectrogram.field(),
         "complex values are plain coefficients; set values.scale to magnitude, without mel bands");
  }
}

void CheckSampleBits(int bits) {
  if (bits != 0 && bits != 16 && bits != 24) {
    Fail("sample_bits", "{} is not offered; use 16, 24, or 0 for floats", bits);
  }
}

}  // namespace pghi
