#pragma once

#include <optional>

#include "core/options/framing.h"
#include "core/values/scales.h"
#include "pghi/pghi.h"

namespace pghi {

struct SpectrogramShape {
  Index rows;
  Index frames;  // Zero if not known yet.
};

// What the input is made of: preset, defaults and the array's shape, put together. Unary calls and
// streams both start here.
struct Setup {
  Framing framing;
  ValueScaling values;
  Warnings warnings;

  // The resolved options and the warnings.
  Report MakeReport() const;
};

// `shape` is that of the spectrogram, or nothing if the input is audio.
Setup ResolveSetup(TransformOptions transform, ValueOptions values,
                   std::optional<SpectrogramShape> shape, const Limits& limits);

// Refuses a spectrogram of the wrong height, and names the likely mistake.
void CheckRows(const Setup& setup, const SpectrogramShape& shape, std::string_view field);

// The outputs asked for, or the call's usual one.
Outputs ReconstructionOutputs(Outputs outputs);
Outputs AnalysisOutputs(Outputs outputs);

void CheckSampleBits(int bits);

}  // namespace pghi
