// Test signals and plain measurements on them.

#pragma once

#include <complex>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "pghi/pghi.h"

namespace pghi::test {

Array Mono(std::vector<float> samples);
Array Noise(int64_t length, uint32_t seed = 1);
Array Tone(int64_t length, double cycles_per_sample, float amplitude = 0.5F);

// Real recordings from Debian's packages, at 16 kHz and 44.1 kHz. They repeat if they are too
// short.
Array Speech(int64_t length);
Array Music(int64_t length);
Array Recording(const std::string& path, int64_t length);

Array Magnitudes(const Array& audio, const TransformOptions& transform,
                 const ValueOptions& values = {});
Result Invert(const Array& spectrogram, const TransformOptions& transform,
              const MethodOptions& method = {}, const ValueOptions& values = {});

// The least-squares signal of complex coefficients.
Array Synthesize(const Array& coefficients, const TransformOptions& transform);

// 20 log10 of || reference - other || / || reference ||; infinite if the sizes differ.
double ErrorDb(std::span<const float> reference, std::span<const float> other);
double RmsDb(std::span<const float> samples);
float Peak(std::span<const float> samples);

// The amplitude at one frequency, under a Hann window.
double Amplitude(std::span<const float> samples, double cycles_per_sample);
// The strongest frequency within 5% of a guess.
double Frequency(std::span<const float> samples, double guess);

// The largest distance around the circle.
double PhaseDistance(std::span<const float> a, std::span<const float> b);

}  // namespace pghi::test
