// Changes the magnitudes of a real signal's spectrum without ever forming that spectrum.
//
// A real signal of 2 h samples, read as h complex ones, has the FFT Z, which is called "packed".
// Bins k and h - k of its spectrum depend on a = Z[k] and on b, which is Z[h - k] with its real and
// imaginary parts swapped. Up to a phase that depends on k alone, they are
//
//   low = s (b + t a),   high = s (a - t b),
//
// where s is the sine and t the cotangent of pi / 4 + pi k / 2h. A gain does not care for that
// phase, and what is left is a real rotation. It takes a third of the arithmetic of unpacking, and
// the real and imaginary parts can stay interleaved as FFTW has them.

#pragma once

#include "core/base/buffer.h"

namespace pghi {

// The FFT of one frame, which the kernels change in place.
struct PackedSpectrum {
  float* values;          // Z[0] to Z[half], interleaved. The last one repeats the first.
  const float* rotation;  // From MirrorRotations.
  Index half;
};

// For each k up to half / 2, t and then s.
Buffer<float> MirrorRotations(Index half);

// Lines have one value for each of the half + 1 bins. `project` and `scale` also double the values,
// so that FFTW's backward transform gives what an unscaled real one would.
struct MirrorKernels {
  // Gives each bin this magnitude.
  void (*project)(PackedSpectrum spectrum, const float* magnitude);
  // Finds the magnitudes, and leaves the spectrum fit only for `scale`...
  void (*measure)(PackedSpectrum spectrum, float* magnitude);
  // ...which multiplies each bin by its gain.
  void (*scale)(PackedSpectrum spectrum, const float* gain);
};

const MirrorKernels& MirrorMath();

}  // namespace pghi
