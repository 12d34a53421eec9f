// The paper's measures. Each is a ratio of norms, summed here as an ErrorSum.

#pragma once

#include <span>

#include "core/base/fail.h"
#include "core/simd/line_kernels.h"
#include "core/solve/problem.h"

namespace pghi {

// The amplitude ratio in dB, within +-300. No error at all is -300, also on silence.
double Decibels(const ErrorSum& sum);

// Spectral convergence of one frame: || target - |spectrum| ||, in the bands if `mel` is given.
// `scratch` is two lines of bins and `bands` one of bands.
ErrorSum CompareFrame(const float* target, const float* spectrum, Index stride, const MelBank* mel,
                      float* scratch, float* bands);

struct Measures {
  ErrorSum convergence;    // The target against the magnitudes of the signal.
  ErrorSum inconsistency;  // The coefficients against those of the signal.
};

Measures Measure(const Problem& problem, const Coefficients& coefficients,
                 const Buffer<float>& padded);

ErrorSum RelativeError(std::span<const float> reference, std::span<const float> other);

// The last guard: extreme samples, windows and filters together can overflow a float.
void CheckFinite(std::span<const float> result, std::string_view field);

// Warns if the error is so large that the parameters are probably wrong.
void WarnIfPoor(double spectral_convergence_db, Warnings& warnings);

}  // namespace pghi
