#include "core/identify/naming.h"

#include <array>

#include "core/identify/rounding.h"
#include "core/options/framing.h"

namespace pghi::identify {
namespace {

// The more usual ones come first.
std::vector<TransformOptions> Conventions(const Stft& stft, Padding padding) {
  if (stft.removes_mean) return {{.convention = Convention::kKaldi}};
  const Convention buffered =
      padding == Padding::kReflect ? Convention::kTorch : Convention::kLibrosa;
  return {{.convention = buffered},
          {.convention = Convention::kHifigan},
          {.convention = Convention::kWhisper},
          {.convention = buffered, .center = false},
          {.convention = Convention::kTensorflow},
          {.convention = Convention::kTensorflow, .pad_end = true},
          {.convention = Convention::kScipyLegacy},
          {.convention = Convention::kScipy}};
}

// A window that starts at zero is also a symmetric one, with another zero at its end.
std::vector<Stft> Spellings(Stft stft) {
  if (stft.window == Window::kRectangular) stft.symmetric = false;
  if (!stft.measured.empty() || stft.removes_mean || stft.Samples()[0] != 0) return {stft};
  Stft other = stft;
  other.length += stft.symmetric ? -1 : 1;
  other.symmetric = !stft.symmetric;
  return {stft, other};
}

void StateWindow(const Stft& stft, TransformOptions& options) {
  if (!stft.measured.empty()) {
    const double peak = std::ranges::max(stft.measured);
    for (const double sample : stft.measured)
      options.window_samples.push_back(static_cast<float>(std::round(sample / peak * 1e6) / 1e6));
    return;
  }
  options.window = stft.window;
  options.window_length = stft.length;
  if (stft.symmetric != FindConvention(options.convention).symmetric_window &&
      stft.window != Window::kPovey)
    options.symmetric_window = stft.symmetric;
}

bool HasWindow(const Framing& framing, const Stft& stft) {
  const auto same = [](double a, double b) { return std::abs(a - b) < 1e-9; };
  return !stft.measured.empty() ||
         std::ranges::equal(framing.window().samples, stft.Samples(), same);
}

}  // namespace

TransformOptions NameFrames(const Evidence& evidence, const Model& model, const InputShape& shape,
                            Padding padding, bool may_add_power) {
  const Index stack = evidence.reading().stack;
  TransformOptions best;
  double least = INFINITY;
  Warnings unused;
  for (const Stft& stft : Spellings(model.stft)) {
    double rank = 0;
    for (TransformOptions options : Conventions(stft, padding)) {
      options.fft_size = stft.fft_size;
      options.hop = stft.hop;
      options.normalization = Normalization::kNone;
      StateWindow(stft, options);
      const Framing framing(options, {}, unused);
      const Index offset = stft.start - framing.start();
      if (framing.convention().added_power > 0 && (!may_add_power || offset != 0)) continue;
      const Index more = std::abs(shape.columns - framing.Frames(shape.samples - offset) / stack);
      const double oddness = (offset != 0 ? 100 + (offset % stft.hop != 0 ? 2 : 0) : 0) +
                             (more > 1 ? 150 : 10 * Real(more)) +
                             (stft.length > stft.fft_size ? 300 : 0) + 3 * Real(stft.length % 2) +
                             (rank += 0.1) + (HasWindow(framing, stft) ? 0 : 1000);
      if (oddness >= least) continue;
      least = oddness;
      best = options;
      if (offset != 0) best.frame_offset = offset;
      // One length of audio cannot show how such a model counts the frames of another.
      if (more > 0 || offset != 0 || stack > 1) best.padded = true;
    }
  }
  if (padding != Padding::kUnspecified && padding != FindConvention(best.convention).padding)
    best.padding = padding;
  best.layout = shape.layout;
  best.sample_rate = evidence.recording().sample_rate;
  if (model.stft.emphasis > 0) best.preemphasis = model.stft.emphasis;
  if (model.has_bins() && !evidence.reading().reversed && model.bins != Bins::kOneSided)
    best.bins = model.bins;
  if (best.bins == Bins::kCropped) best.bin_count = evidence.rows();
  return best;
}

}  // namespace pghi::identify
