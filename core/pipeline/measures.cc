#include "core/pipeline/measures.h"

#include <cmath>

#include "core/values/mel.h"

namespace pghi {

double Decibels(const ErrorSum& sum) {
  if (sum.error == 0) return -300;
  return std::clamp(10 * std::log10(sum.error / sum.reference), -300.0, 300.0);
}

ErrorSum CompareFrame(const float* target, const float* spectrum, Index stride, const MelBank* mel,
                      float* scratch, float* bands) {
  LineMath().magnitude(spectrum, stride, scratch);
  if (mel == nullptr) return LineMath().compare(target, scratch, stride);
  mel->Apply(scratch, bands, scratch + stride);
  return LineMath().compare(target, bands, StrideFor(mel->bands()));
}

Measures Measure(const Problem& problem, const Coefficients& coefficients,
                 const Buffer<float>& padded) {
  const Index stride = coefficients.stride();
  const Plane& target = problem.mel != nullptr ? *problem.bands : problem.magnitudes;
  Plane bands(problem.mel != nullptr ? target.frames() : 0, target.columns());
  std::vector<Measures> frames(problem.frames());
  problem.transform.ForEachFrame([&](Index frame, FrameFft& fft) {
    fft.Analyze(problem.transform.Frame(padded, frame), fft.spectrum());
    frames[frame] = {CompareFrame(target[frame], fft.spectrum(), stride, problem.mel, fft.lines(),
                                  problem.mel != nullptr ? bands[frame] : nullptr),
                     LineMath().compare(coefficients[frame], fft.spectrum(), 2 * stride)};
  });
  Measures total;
  for (const Measures& frame : frames) {
    total.convergence += frame.convergence;
    total.inconsistency += frame.inconsistency;
  }
  return total;
}

ErrorSum RelativeError(std::span<const float> reference, std::span<const float> other) {
  ErrorSum sum;
  for (size_t t = 0; t < reference.size(); ++t) {
    const double value = reference[t];
    sum += {(value - other[t]) * (value - other[t]), value * value};
  }
  return sum;
}

void CheckFinite(std::span<const float> result, std::string_view field) {
  if (!LineMath().range(result.data(), std::ssize(result)).finite) {
    Fail(field, "the result overflows float32; scale the input, the window or the filters down");
  }
}

void WarnIfPoor(double spectral_convergence_db, Warnings& warnings) {
  constexpr double kPoor = -13;
  if (spectral_convergence_db <= kPoor) return;
  warnings.push_back(fmt::format(
      "poor result: spectral convergence is {:.1f} dB; check transform.hop, transform.window, "
      "transform.layout and values.scale against how the spectrogram was made, or iterate more",
      spectral_convergence_db));
}

}  // namespace pghi
