#include "core/plan/setup.h"

#include <algorithm>
#include <array>
#include <bit>

#include "core/options/presets.h"

namespace pghi {
namespace {

constexpr Index kLibrosaMelHop = 512;

bool UsualBinCount(Index rows) {
  return rows > 64 && std::has_single_bit(static_cast<uint64_t>(rows - 1));
}

std::string SwapHint(Layout layout) {
  return fmt::format("the axes look swapped: set transform.layout to {}",
                     layout == Layout::kFramesBins ? "bins-frames" : "frames-bins");
}

std::string MelHint(Index rows) {
  return fmt::format("if the rows are mel bands, set values.mel_bands to {} or name a preset",
                     rows);
}

// What an odd-looking height suggests, when it alone gave the FFT size.
std::string SuspectShape(const SpectrogramShape& shape, Layout layout) {
  constexpr std::array<Index, 8> kUsualBands = {32, 40, 64, 80, 96, 100, 128, 256};
  if (std::ranges::count(kUsualBands, shape.rows) > 0) return MelHint(shape.rows);
  Index rest = shape.rows - 1;
  for (const Index factor : {2, 3, 5}) {
    while (rest % factor == 0) rest /= factor;
  }
  return rest > 1 && UsualBinCount(shape.frames) ? SwapHint(layout) : "";
}

// Settles the FFT size where the input implies it. Returns a doubt about the result, or nothing.
std::string ImplyFftSize(const SpectrogramShape& shape, const ValueOptions& values,
                         TransformOptions& transform) {
  Index bins = shape.rows;
  if (IsMel(values)) {
    if (values.mel_filters.empty() || std::ssize(values.mel_filters) % shape.rows != 0) return "";
    bins = std::ssize(values.mel_filters) / shape.rows;
  }
  if (bins < 2 || bins > Limits().fft_size / 2 + 1) {
    Fail("spectrogram", "{} bins imply no usable FFT size; check the shape, or whether {}", bins,
         SwapHint(LayoutOf(transform)));
  }
  const Index window = transform.window_length.value_or(std::ssize(transform.window_samples));
  transform.fft_size = window == 2 * bins - 1 ? window : 2 * (bins - 1);
  const std::string hint = IsMel(values) ? "" : SuspectShape(shape, LayoutOf(transform));
  if (hint.empty()) return "";
  return fmt::format("{} bins imply the unusual FFT size {}; {}", bins, *transform.fft_size, hint);
}

Framing MakeFraming(TransformOptions transform, const std::string& doubt, const Limits& limits,
                    Warnings& warnings) {
  if (doubt.empty()) return {std::move(transform), limits, warnings};
  warnings.push_back(doubt);
  try {
    return {std::move(transform), limits, warnings};
  } catch (const Error& error) {
    throw Error(error.code(), fmt::format("{} ({})", error.what(), doubt));
  }
}

void CheckRows(const Setup& setup, const SpectrogramShape& shape, std::string_view field) {
  const Index expected = setup.values.target().rows();
  if (shape.rows == expected) return;
  const bool mel = IsMel(setup.values.options());
  std::string hint;
  if (shape.frames == expected) {
    hint = SwapHint(setup.framing.options().layout);
  } else if (mel) {
    hint = fmt::format("set values.mel_bands to {}, or to 0 if the rows are bins", shape.rows);
  } else {
    hint = fmt::format("set transform.fft_size to {}", 2 * (shape.rows - 1));
    if (shape.rows < expected && !UsualBinCount(shape.rows)) hint += "; or " + MelHint(shape.rows);
  }
  Fail(field, "a frame has {} values, but {}; {}", shape.rows,
       mel ? fmt::format("there are {} mel bands", expected)
           : fmt::format("FFT size {} gives {} bins", setup.framing.fft_size(), expected),
       hint);
}

}  // namespace

Setup ResolveSetup(TransformOptions transform, ValueOptions values,
                   std::optional<SpectrogramShape> shape, const Limits& limits) {
  Warnings warnings;
  // For audio, the width of the caller's bank is all that can imply the FFT size.
  if (!shape && !transform.fft_size && !values.mel_filters.empty() && values.mel_bands > 0)
    ImplyFftSize({*values.mel_bands, 0}, values, transform);
  ApplyPreset(shape ? std::optional(shape->rows) : std::nullopt, transform, values, warnings);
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
  const auto assumed = [&](std::string_view field, Index value) {
    warnings.push_back(fmt::format("{} was not given, so {} is assumed, as is usual for {}", field,
                                   value, framing.convention().name));
  };
  if (shape && fft_assumed) assumed("transform.fft_size", framing.fft_size());
  if (shape && hop_assumed) assumed("transform.hop", framing.hop());
  ValueScaling scaling(std::move(values), framing);
  Setup setup = {std::move(framing), std::move(scaling), std::move(warnings)};
  if (shape) CheckRows(setup, *shape, "spectrogram");
  return setup;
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
