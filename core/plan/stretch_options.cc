#include "core/plan/choices.h"

#include <algorithm>
#include <cmath>

#include "core/base/limits.h"

namespace pghi {

TransformOptions StretchTransform(const TransformOptions& given, double time_factor) {
  if (given.preset != Preset::kUnspecified || given.length) {
    Fail("transform", "stretching takes no preset or length; leave them out");
  }
  CheckRange("transform.sample_rate", given.sample_rate, 1, 1'000'000'000);
  CheckRange("transform.fft_size", given.fft_size, Index{2}, Limits().fft_size);
  CheckRange("transform.window_length", given.window_length, Index{1}, Limits().fft_size);
  constexpr double kWindowSeconds = 0.07;
  const double samples = kWindowSeconds * static_cast<double>(given.sample_rate.value_or(44100));
  const Index usual = Index{1} << std::clamp<int64_t>(std::llround(std::log2(samples)), 6, 14);
  TransformOptions options;
  options.sample_rate = given.sample_rate;
  options.window_samples = given.window_samples;
  const Index window = given.window_samples.empty()
                           ? given.window_length.value_or(given.fft_size.value_or(usual))
                           : std::ssize(given.window_samples);
  options.window_length = window;
  options.window =
      given.window_samples.empty() ? FirstSet(given.window, Window::kGauss) : given.window;
  options.gamma = given.gamma;
  if (options.window == Window::kGauss && !given.gamma) {
    options.gamma = static_cast<double>(window * window) / 8;
  }
  options.fft_size = given.fft_size.value_or(window * (time_factor > 4     ? 4
                                                       : time_factor > 1.5 ? 2
                                                                           : 1));
  const double hop = static_cast<double>(window) / 8 * std::min(1.0, time_factor);
  options.hop = given.hop.value_or(std::max<Index>(1, std::llround(hop)));
  return options;
}

}  // namespace pghi
