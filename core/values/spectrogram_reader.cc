#include "core/values/spectrogram_reader.h"

#include <cmath>

namespace pghi {

void CheckComplexInput(const ArrayReader& array, const ValueScaling& values) {
  if (array.complex() && (values.options().scale != Scale::kMagnitude || values.mel() != nullptr)) {
    Fail(array.field(),
         "complex values are plain coefficients; set values.scale to magnitude, without mel bands");
  }
}

void ReadMagnitudes(const ArrayReader& array, const ValueScaling& values, Index channel,
                    Index first, Index count, Index position, float* rows, float* scratch,
                    FunctionRef<void(Index, const Range&)> seen) {
  const Index stride = StrideFor(array.rows());
  if (!array.complex()) array.Read(channel, first, count, rows, stride);
  for (Index i = 0; i < count; ++i) {
    float* const line = rows + i * stride;
    if (array.complex()) {
      array.Read(channel, first + i, 1, scratch, 0, stride);
      for (Index k = 0; k < array.rows(); ++k) {
        const double re = scratch[k];
        const double im = scratch[stride + k];
        line[k] = static_cast<float>(std::sqrt(re * re + im * im));
      }
    }
    const Index frame = position + first + i;
    seen(frame, values.Decode(line, {array.field(), channel, frame}));
  }
}

}  // namespace pghi
