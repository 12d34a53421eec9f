#include "core/gabor/low_transform.h"

#include <cmath>
#include <complex>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/gabor/low_transform.cc"
#include <hwy/foreach_target.h>

#include "core/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {
namespace {

constexpr Index kFrames = LowSizes::kFrames;

// A matrix whose entry (i, j) is at values[i * down + j * across].
struct Matrix {
  const float* values;
  Index down;
  Index across;
};

// out = matrix * in, where both are lines of kFrames. `rows` is a multiple of four.
void Multiply(Matrix matrix, Index rows, Index columns, const float* in, float* out) {
  for (Index row = 0; row < rows; row += 4) {
    for (Index lane = 0; lane < kFrames; lane += 2 * Width()) {
      Floats sums[8];  // The constructor of a std::array is not compiled for NEON.
      for (Floats& sum : sums) sum = hn::Zero(kF);
      const float* entry = matrix.values + row * matrix.down;
      for (Index column = 0; column < columns; ++column, entry += matrix.across) {
#pragma GCC unroll 8
        for (int s = 0; s < 8; ++s) {
          sums[s] = hn::MulAdd(Splat(entry[s / 2 * matrix.down]),
                               Get(in + column * kFrames + lane + s % 2 * Width()), sums[s]);
        }
      }
#pragma GCC unroll 8
      for (int s = 0; s < 8; ++s)
        Put(sums[s], out + (row + s / 2) * kFrames + lane + s % 2 * Width());
    }
  }
}

// Calls visit(t, place) for the samples of a frame, in their order.
template <typename Visit>
HWY_INLINE void ForEachSample(const LowSizes& sizes, Index spacing, const Visit& visit) {
  for (Index t = 0, column = 0; t < 2 * sizes.pairs; ++column) {
    for (Index line = 0; line < sizes.hop && t < 2 * sizes.pairs; ++line)
      visit(t++, line * spacing + column);
  }
}

}  // namespace

// The cosines take the sum of a pair, and the sines its difference.
void AnalyzeLow(const LowTransform& low, const float* signal, Index spacing, float* cells,
                float* scratch) {
  const LowSizes sizes = low.sizes;
  const Index pairs = sizes.pairs;
  float* const sums = scratch;
  float* const differences = sums + pairs * kFrames;
  ForEachSample(sizes, spacing, [&](Index t, Index place) HWY_ATTR {
    const Floats weight = Splat(low.analysis[t]);
    for (Index lane = 0; lane < kFrames; lane += Width()) {
      const Floats value = weight * Get(signal + place + lane);
      if (t < pairs) {
        Put(value, sums + (pairs - 1 - t) * kFrames + lane);
      } else {
        const Index at = (t - pairs) * kFrames + lane;
        Put(value - Get(sums + at), differences + at);
        Put(value + Get(sums + at), sums + at);
      }
    }
  });
  const float* const sines = low.waves.data() + (sizes.bins + sizes.guard) * pairs;
  Multiply({low.waves.data(), pairs, 1}, sizes.bins, pairs, sums, cells);
  Multiply({sines, pairs, 1}, sizes.bins, pairs, differences, cells + sizes.cells());
}

void SynthesizeLow(const LowTransform& low, const float* cells, bool of_guard, float* signal,
                   Index spacing, float* scratch) {
  const LowSizes sizes = low.sizes;
  const Index pairs = sizes.pairs;
  const Index bins = of_guard ? sizes.guard : sizes.bins;
  const float* const cosines = low.waves.data() + (of_guard ? sizes.bins * pairs : 0);
  const float* const sines = cosines + (sizes.bins + sizes.guard) * pairs;
  float* const even = scratch;
  float* const odd = even + pairs * kFrames;
  Multiply({cosines, 1, pairs}, pairs, bins, cells, even);
  Multiply({sines, 1, pairs}, pairs, bins, cells + bins * kFrames, odd);
  // Every bin but the first also stands for its mirror image.
  const Floats unmirrored = Splat(of_guard ? 0 : 0.5F);
  ForEachSample(sizes, spacing, [&](Index t, Index place) HWY_ATTR {
    const Floats weight = Splat(low.synthesis[t]);
    const Floats side = Splat(t < pairs ? -1 : 1);
    const Index pair = t < pairs ? pairs - 1 - t : t - pairs;
    for (Index lane = 0; lane < kFrames; lane += Width()) {
      const Index at = pair * kFrames + lane;
      const Floats value = hn::MulAdd(side, Get(odd + at),
                                      hn::NegMulAdd(unmirrored, Get(cells + lane), Get(even + at)));
      Put(hn::MulAdd(weight, value, Get(signal + place + lane)), signal + place + lane);
    }
  });
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pghi {

HWY_EXPORT(AnalyzeLow);
HWY_EXPORT(SynthesizeLow);

namespace {

constexpr Index kRowsAtOnce = 4;

// The window's mean from `begin` to `end`, where sample t reaches from t to t + 1. The mean softens
// a jump at the window's end, which every D-th sample would misplace.
double MeanBetween(const Buffer<float>& window, double begin, double end) {
  double sum = 0;
  for (auto t = static_cast<Index>(std::max(0.0, begin)); t < window.size() && Real(t) < end; ++t)
    sum += window[t] * (std::min(end, Real(t + 1)) - std::max(begin, Real(t)));
  return sum / (end - begin);
}

// A tone reaches two lobes either way.
double GuardBins(const GaborSystem& system) {
  return Real(kRowsAtOnce) * std::ceil(2 * system.lobe_bins() / Real(kRowsAtOnce));
}

// For no more than `all` bins, with the guard's.
std::optional<LowSizes> SizesWithin(const GaborSystem& system, double all) {
  const double guard = GuardBins(system);
  if (!(all >= guard + Real(kRowsAtOnce)) || 4 * all > Real(system.fft_size)) return std::nullopt;
  LowSizes sizes = {.guard = static_cast<Index>(guard)};
  sizes.bins = static_cast<Index>(all - guard) / kRowsAtOnce * kRowsAtOnce;
  // At this rate, no alias of the guard reaches the bins.
  sizes.hop = CeilDiv(2 * (sizes.bins + sizes.guard) * system.hop, system.fft_size);
  sizes.pairs = RoundUp(CeilDiv(system.span * sizes.hop, 2 * system.hop), kRowsAtOnce);
  if (2 * sizes.pairs > LowSizes::kFrames * sizes.hop) return std::nullopt;
  return sizes;
}

}  // namespace

std::optional<LowSizes> LowSizes::Of(const GaborSystem& system) {
  // The sums take the bins times the samples, so with this many bins their time is a fixed share
  // of the FFT's.
  return SizesWithin(system, Real(system.fft_size) / std::sqrt(Real(system.span)));
}

std::optional<LowSizes> LowSizes::OfOverlap(const GaborSystem& system) {
  return SizesWithin(system, 2 * GuardBins(system));
}

LowTransform::LowTransform(const GaborSystem& system, const LowSizes& sizes)
    : sizes(sizes),
      analysis(2 * sizes.pairs),
      synthesis(2 * sizes.pairs),
      shares(2 * sizes.pairs),
      waves(2 * (sizes.bins + sizes.guard) * sizes.pairs) {
  const double step = Real(system.hop) / Real(sizes.hop);
  std::vector<double> totals(sizes.hop);
  for (Index t = 0; t < 2 * sizes.pairs; ++t) {
    const double begin = Real(system.origin) + 0.5 + Real(t - sizes.pairs) * step;
    analysis[t] = static_cast<float>(step * MeanBetween(system.analysis, begin, begin + step));
    synthesis[t] = static_cast<float>(MeanBetween(system.synthesis, begin, begin + step));
    totals[t % sizes.hop] += double{analysis[t]} * synthesis[t];
  }
  for (Index t = 0; t < 2 * sizes.pairs; ++t) {
    const double total = totals[t % sizes.hop];
    const double dual = total > 0 ? synthesis[t] / total : 0;
    shares[t] = static_cast<float>(analysis[t] * dual);
    synthesis[t] = static_cast<float>(2 * dual * step / Real(system.fft_size));
  }
  const Index bins = sizes.bins + sizes.guard;
  for (Index pair = 0; pair < sizes.pairs; ++pair) {
    const std::complex<double> rotation =
        std::polar(1.0, -2 * std::numbers::pi * (Real(pair) + 0.5) * step / Real(system.fft_size));
    std::complex<double> wave = 1;
    for (Index bin = 0; bin < bins; ++bin, wave *= rotation) {
      waves[bin * sizes.pairs + pair] = static_cast<float>(wave.real());
      waves[(bins + bin) * sizes.pairs + pair] = static_cast<float>(wave.imag());
    }
  }
}

Cost LowTransform::Price(const GaborSystem& system, const LowSizes& sizes) {
  const double waves = Real((sizes.bins + sizes.guard) * sizes.pairs);
  return {8 * waves + Real(24 * sizes.pairs + 8 * sizes.hop) + 500,
          5 * waves + Real(5 * system.span + 50 * sizes.pairs)};
}

double LowTransform::Nanoseconds(const LowSizes& sizes) {
  return Real(sizes.pairs) * (0.08 * Real(sizes.bins) + 0.5);
}

void LowTransform::Analyze(const float* signal, Index spacing, float* cells, float* scratch) const {
  HWY_DYNAMIC_DISPATCH(AnalyzeLow)(*this, signal, spacing, cells, scratch);
}

void LowTransform::SynthesizeAdd(const float* cells, bool of_guard, float* signal, Index spacing,
                                 float* scratch) const {
  HWY_DYNAMIC_DISPATCH(SynthesizeLow)(*this, cells, of_guard, signal, spacing, scratch);
}

float LowTransform::Coverage(Index line, Index column, Index frames) const {
  float sum = 0;
  for (Index t = line, frame = column; t < shares.size(); t += sizes.hop, --frame)
    sum += frame >= 0 && frame < frames ? shares[t] : 0;
  return sum;
}

}  // namespace pghi
#endif
