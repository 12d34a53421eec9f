#include "core/values/scales.h"

#include <cmath>

#include "core/options/fields.h"
#include "core/options/presets.h"
#include "core/values/mel.h"

namespace pghi {
namespace {

constexpr Index kMostBands = BandMatrix::kMostBands;

// The report must not describe a bank that was not used.
void ForgetTriangles(ValueOptions& options) {
  options.mel_scale = MelScale::kUnspecified;
  options.mel_norm = MelNorm::kUnspecified;
  options.mel_min_hz = options.mel_max_hz = std::nullopt;
}

}  // namespace

std::unique_ptr<const Target> MakeTarget(ValueOptions& options, const Framing& framing) {
  const Index bins = framing.bins();
  CheckRange("values.mel_bands", options.mel_bands, Index{0}, kMostBands);
  CheckRange("values.mel_min_hz", options.mel_min_hz, 0.0, 1e9);
  CheckRange("values.mel_max_hz", options.mel_max_hz, 0.0, 1e9);
  CheckEnum("values.mel_scale", options.mel_scale);
  CheckEnum("values.mel_norm", options.mel_norm);
  const double lobe_bins =
      static_cast<double>(framing.fft_size()) / std::sqrt(framing.window().gamma);
  if (const Index size = std::ssize(options.mel_filters); size > 0) {
    const Index bands = size / bins;
    if (size % bins != 0 || bands > kMostBands || options.mel_bands.value_or(bands) != bands) {
      Fail("values.mel_filters",
           "{} weights do not make one row of {} bins for each band; check transform.fft_size and "
           "values.mel_bands",
           size, bins);
    }
    const Range range = LineMath().range(options.mel_filters.data(), size);
    if (!range.finite || range.low < 0 || range.high < 1e-9 || range.high > 1e6) {
      Fail("values.mel_filters",
           "the weights must be finite, not negative, and peak between 1e-9 and 1e6; these run "
           "from {:g} to {:g}",
           range.low, range.finite ? range.high : NAN);
    }
    options.mel_bands = bands;
    ForgetTriangles(options);
    return std::make_unique<MelBank>(options, bins, 0, lobe_bins);
  }
  if (options.mel_bands.value_or(0) == 0) {
    const bool described = options.mel_scale != MelScale{} || options.mel_norm != MelNorm{} ||
                           options.mel_min_hz || options.mel_max_hz;
    if (described && !options.mel_bands) {
      Fail("values.mel_bands", "the other mel options need it; give the number of bands");
    }
    options.mel_bands = 0;
    ForgetTriangles(options);
    return std::make_unique<Target>(bins);
  }
  const TransformOptions& transform = framing.options();
  if (!transform.sample_rate) {
    Fail("transform.sample_rate", "mel bands cannot be placed without it; give the rate in Hz");
  }
  const auto rate = static_cast<double>(*transform.sample_rate);
  // torchaudio spreads its bins evenly up to rate // 2, also where the true ones end elsewhere.
  const bool evenly = FindPreset(transform.preset).even_bins;
  const double top = evenly ? std::floor(rate / 2) : rate / 2;
  const bool in_mel = framing.convention().mel_triangles;
  options.mel_scale =
      FirstSet(options.mel_scale, in_mel ? MelScale::kTensorflow : MelScale::kSlaney);
  options.mel_norm = FirstSet(options.mel_norm, in_mel ? MelNorm::kNone : MelNorm::kSlaney);
  options.mel_min_hz = options.mel_min_hz.value_or(0);
  options.mel_max_hz = options.mel_max_hz.value_or(top);
  CheckRange("values.mel_max_hz", options.mel_max_hz, 1.0, rate);
  CheckRange("values.mel_min_hz", options.mel_min_hz, 0.0, *options.mel_max_hz - 1);
  auto bank = std::make_unique<MelBank>(options, bins,
                                        evenly ? std::max(top, 0.5) / static_cast<double>(bins - 1)
                                               : rate / static_cast<double>(framing.fft_size()),
                                        lobe_bins);
  if (bank->filters()->size() == 0) {
    Fail("values.mel_bands",
         "no bin lies under any band; widen values.mel_max_hz or use a larger FFT");
  }
  return bank;
}

}  // namespace pghi
