#pragma once

#include <optional>

#include "core/values/setup.h"

namespace pghi {

// `shape` is that of the spectrogram as it is stored, or nothing if the input is audio.
Setup ResolveSetup(const TransformOptions& transform, const ValueOptions& values,
                   std::optional<SpectrogramShape> shape, const Limits& limits);

// Refuses a spectrogram of the wrong height, and names the likely mistake. Also refuses complex
// values together with options that only real ones can have.
void CheckSpectrogram(const Setup& setup, const ArrayReader& spectrogram);

void CheckSampleBits(int bits);

}  // namespace pghi
