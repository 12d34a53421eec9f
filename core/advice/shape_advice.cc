// What else a spectrogram's shape could mean. Advice lists every reading that fits, since any one
// of them alone may lead to a wrong result.

#include "core/advice/option_advice.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>

#include "core/options/fields.h"
#include "core/options/presets.h"

namespace pghi {
namespace {

using Hints = std::vector<std::string>;

// The usual counts of mel bands, of cepstral coefficients, and of constant-Q bins.
constexpr auto kUsualCounts =
    std::to_array<Index>({12, 20, 23, 24, 30,  32,  39,  40,  48,  60,  64,
                          72, 80, 84, 96, 100, 120, 128, 168, 252, 256, 512});
constexpr Index kMostUsualTerms = 100;
constexpr Index kSemitones = 12;
constexpr Index kMostOctaves = 9;  // From C1 on, they end near 17 kHz.

bool UsualBinCount(Index rows) {
  return rows > 64 && std::has_single_bit(static_cast<uint64_t>(rows - 1));
}

// Whether it has no prime factor above 5, as nearly all FFT sizes do.
bool Smooth(Index size) {
  for (const Index factor : {2, 3, 5}) {
    while (size > 1 && size % factor == 0) size /= factor;
  }
  return size == 1;
}

void AddBandHints(Index rows, Hints& hints) {
  hints.push_back(
      fmt::format("if the rows are mel bands, set values.mel_bands to {} or name a preset", rows));
  if (rows <= kMostUsualTerms)
    hints.emplace_back("if they are cepstral coefficients, set values.mfcc");
  if (rows % kSemitones != 0) return;
  // Fewer than three octaves are more likely the twelve classes of pitch, or their halves.
  const Index per_octave = kSemitones * CeilDiv(rows, kMostOctaves * kSemitones);
  hints.push_back(rows < 3 * kSemitones ? "if they are chroma bins, they cannot be inverted"
                  : per_octave == kSemitones
                      ? "if they are constant-Q bins, set transform.cqt"
                      : fmt::format("if they are constant-Q bins, set transform.cqt and "
                                    "transform.bins_per_octave, perhaps to {}",
                                    per_octave));
}

std::string Joined(const Hints& hints) { return fmt::format("{}", fmt::join(hints, "; ")); }

}  // namespace

bool UsualBandCount(Index rows) { return std::ranges::count(kUsualCounts, rows) > 0; }

std::string SwapHint(Layout layout) {
  return fmt::format("the axes look swapped: set transform.layout to {}", NameOf(Swapped(layout)));
}

void WarnOfAssumed(std::string_view field, Index value, const Framing& framing,
                   Warnings& warnings) {
  warnings.push_back(fmt::format("{} was not given, so {} is assumed, as is usual for {}", field,
                                 value, framing.convention().name));
}

std::string DoubtOfImpliedSize(const SpectrogramShape& shape, const TransformOptions& transform) {
  const Index rows = shape.rows;
  Hints hints;
  const bool usual_size = Smooth(*transform.fft_size);
  if (!usual_size && UsualBinCount(shape.frames)) hints.push_back(SwapHint(LayoutOf(transform)));
  if (transform.bins == Bins::kUnspecified && BinsOf(transform) == Bins::kOneSided) {
    if (!usual_size && rows >= 64 && rows % 4 == 0 && Smooth(rows)) {
      hints.push_back(
          fmt::format("if the FFT size was {}, set transform.bins to no-nyquist or no-dc, "
                      "whichever bin was dropped; if it was {}, to two-sided or centered; if it "
                      "was larger, to cropped",
                      2 * rows, rows));
    }
    if (UsualBandCount(rows) || (rows == 13 && shape.frames > 4 * rows) ||
        (!usual_size && transform.hop > transform.fft_size))
      AddBandHints(rows, hints);
  }
  return Joined(hints);
}

std::string DoubtOfChannels(const SpectrogramShape& shape, const TransformOptions& transform) {
  constexpr Index kMostChannels = 4;
  constexpr Index kFewestBins = 16;
  const Index last = FramesFirst(LayoutOf(transform)) ? shape.rows : shape.frames;
  if (transform.layout != Layout::kUnspecified || last < 1 || last > kMostChannels ||
      shape.channels < kFewestBins)
    return "";
  return fmt::format(
      "the last axis has only {} value(s); if it holds channels, set transform.layout to "
      "bins-frames-channels or frames-bins-channels{}; {}",
      last, last == 2 ? "; if it holds real and imaginary parts, make the array complex" : "",
      kTryIdentify);
}

std::string AdviceOnRows(const SpectrogramShape& shape, const Setup& setup) {
  const Index rows = shape.rows;
  const Index fft_size = setup.framing.fft_size();
  const ValueOptions& values = setup.values.options();
  if (shape.frames == setup.values.rows()) {
    Hints hints = {SwapHint(setup.framing.options().layout)};
    if (UsualBandCount(rows)) AddBandHints(rows, hints);
    return Joined(hints);
  }
  if (values.mfcc > 0) return fmt::format("set values.mfcc to {}", rows);
  if (IsMel(values)) {
    Hints hints = {fmt::format("set values.mel_bands to {}, or to 0 if the rows are bins",
                               rows - (values.energy == true ? 1 : 0))};
    if (setup.framing.options().convention == Convention::kKaldi && !values.energy)
      hints.push_back(
          fmt::format("if the first value is the energy, set values.mel_bands to {}", rows - 1));
    if (const Index bands = setup.values.rows(); rows % bands == 0 && !values.stack)
      hints.push_back(
          fmt::format("if each column holds several frames, set values.stack to {}", rows / bands));
    if (rows < values.mel_bands && rows <= kMostUsualTerms)
      hints.emplace_back("if they are cepstral coefficients, set values.mfcc");
    return Joined(hints);
  }
  if (rows == fft_size / 2 + 1) return "set transform.bins to one-sided";
  if (rows == fft_size)
    return "set transform.bins to two-sided if the first row is 0 Hz, or to centered if the middle "
           "one is";
  Hints hints;
  if (rows == fft_size / 2) {
    hints.emplace_back(
        "set transform.bins to no-nyquist if the last bin was dropped, or to no-dc if the first "
        "was");
  } else if (Smooth(rows - 1) || !UsualBandCount(rows)) {
    hints.push_back(fmt::format("if the rows are all the bins, set transform.fft_size to {}",
                                FftSizeOf(setup.framing.options().bins, rows)));
  }
  if (rows != fft_size / 2 && UsualBinCount(rows + 1))
    hints.push_back(
        fmt::format("if one bin was dropped, set transform.fft_size to {} and transform.bins to "
                    "no-nyquist or no-dc",
                    2 * rows));
  if (rows < fft_size / 2)
    hints.emplace_back("if they are only the lowest bins, set transform.bins to cropped");
  if (rows <= fft_size / 2 && !UsualBinCount(rows)) AddBandHints(rows, hints);
  if (hints.empty()) hints.emplace_back("check transform.fft_size and transform.bins");
  return Joined(hints);
}

}  // namespace pghi
