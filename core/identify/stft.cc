#include "core/identify/stft.h"

#include <bit>
#include <numeric>

#include "core/gabor/real_fft.h"
#include "core/gabor/window.h"
#include "core/simd/line_kernels.h"

namespace pghi::identify {
namespace {

// Leaves in `frame` the samples from one before `first` on, and then conditions all but that one.
void CutFrame(std::span<const float> audio, Index first, const Stft& stft, std::span<float> frame) {
  const Index begin = std::clamp<Index>(first - 1, 0, std::ssize(audio));
  const Index end = std::clamp<Index>(first + stft.length, begin, std::ssize(audio));
  if (end - begin < std::ssize(frame)) std::ranges::fill(frame, 0.0F);
  if (end > begin) std::copy(&audio[begin], &audio[end - 1] + 1, &frame[begin - (first - 1)]);
  if (stft.emphasizes_frames) frame[0] = frame[1];
  if (!stft.removes_mean) return;
  const auto mean =
      static_cast<float>(std::accumulate(frame.begin() + 1, frame.end(), 0.0) / Real(stft.length));
  for (float& sample : frame) sample -= mean;
}

}  // namespace

std::vector<double> Stft::Samples() const {
  if (!measured.empty()) return measured;
  return WindowSamples(window, length, symmetric ? Sampling::kSymmetric : Sampling::kPeriodic);
}

void Stft::Lengthen(Index samples) {
  constexpr Index kShortestGuess = 8;
  constexpr Index kLongestGuess = 1 << 15;
  samples = std::clamp(length + samples, kShortestGuess, kLongestGuess) - length;
  start -= FloorDiv(samples, 2);
  length += samples;
}

void Stft::ChangeHop(Index samples, Index pivot) {
  samples = std::max(samples, 1 - hop);
  start -= samples * pivot;
  hop += samples;
}

Index DenseFftSize(Index window_length) {
  return static_cast<Index>(std::bit_ceil<uint64_t>(2 * window_length));
}

Plane Spectra(std::span<const float> audio, std::span<const Index> frames, const Stft& stft,
              Context& context) {
  const std::vector<double> samples = stft.Samples();
  const std::vector<float> window(samples.begin(), samples.end());
  const auto emphasis = static_cast<float>(stft.emphasis);
  Plane spectra(std::ssize(frames), stft.bins());
  Coefficients spectrum(1, stft.bins());
  spectrum.Zero();
  RealFft fft(stft.fft_size);
  std::vector<float> frame(stft.length + 1);
  for (Index n = 0; n < spectra.frames(); ++n) {
    if (n % 64 == 0) context.Poll();
    CutFrame(audio, stft.start + frames[n] * stft.hop, stft, frame);
    float* const out = fft.samples();
    std::fill_n(out, stft.fft_size, 0.0F);
    // A window that is longer than the FFT wraps around.
    for (Index first = 0; first < stft.length; first += stft.fft_size) {
      const float* const x = &frame[first];
      const float* const w = &window[first];
      const Index count = std::min(stft.fft_size, stft.length - first);
      for (Index t = 0; t < count; ++t) out[t] += w[t] * (x[t + 1] - emphasis * x[t]);
    }
    fft.Forward(1, spectrum[0]);
    LineMath().magnitude(spectrum[0], spectra.stride(), spectra[n]);
    if (stft.power == 2)
      LineMath().scale(spectra[n], spectra[n], nullptr, false, spectra.stride(), spectra[n]);
  }
  return spectra;
}

}  // namespace pghi::identify
