#pragma once

#include <memory>

#include "core/filterbank/constant_q.h"
#include "core/options/framing.h"
#include "core/values/scales.h"

namespace pghi {

struct SpectrogramShape {
  Index rows;
  Index frames;        // Zero if not known yet.
  Index channels = 1;  // Of all items.
};

// What the input is made of: preset, defaults and the array's shape, put together.
struct Setup {
  Framing framing;
  ValueScaling values;
  Warnings warnings;
  std::shared_ptr<const ConstantQ> filters;  // Only a constant-Q spectrogram has them.
};

}  // namespace pghi
