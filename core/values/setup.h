#pragma once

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
};

}  // namespace pghi
