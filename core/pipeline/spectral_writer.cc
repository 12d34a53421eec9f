#include "core/pipeline/spectral_writer.h"

#include <cmath>
#include <numbers>

namespace pghi {

void ShapeSpectralOutputs(const Setup& setup, const Outputs& outputs,
                          std::span<const int64_t> channel_shape, Index frames, Result& result) {
  const auto shape = [&](Index lines, bool complex, Array& array) {
    const bool frames_first = setup.framing.options().layout == Layout::kFramesBins;
    array.shape.assign(channel_shape.begin(), channel_shape.end());
    array.shape.push_back(frames_first ? frames : lines);
    array.shape.push_back(frames_first ? lines : frames);
    Index size = complex ? 2 : 1;
    for (const int64_t axis : array.shape) size *= axis;
    array.values.resize(size);
    array.complex = complex;
  };
  if (outputs.spectrogram) shape(setup.values.rows(), false, result.spectrogram);
  if (outputs.phase) shape(setup.framing.bins(), false, result.phase);
  if (outputs.coefficients) shape(setup.framing.bins(), true, result.coefficients);
}

SpectralWriter::SpectralWriter(const Setup& setup, const Outputs& outputs)
    : setup_(setup),
      outputs_(outputs),
      convention_(setup.framing),
      spectrum_(2 * StrideFor(setup.framing.bins())),
      line_(StrideFor(std::max(setup.framing.bins(), setup.values.rows()))),
      phase_(StrideFor(setup.framing.bins())) {}

void SpectralWriter::Write(const Slot& slot, const float* spectrum, Result& result,
                           const float* known_radians) {
  const Index bins = setup_.framing.bins();
  const Index stride = StrideFor(bins);
  if (outputs_.spectrogram) {
    setup_.values.Encode(spectrum, line_.data(), spectrum_.data());
    Place(slot, line_.data(), setup_.values.rows(), 0, result.spectrogram);
  }
  if (!outputs_.phase && !outputs_.coefficients) return;
  convention_.ToCaller(slot.frame, spectrum, spectrum_.data());
  if (outputs_.coefficients) {
    Place(slot, spectrum_.data(), bins, 0, result.coefficients);
    Place(slot, spectrum_.data() + stride, bins, 1, result.coefficients);
  }
  if (outputs_.phase) {
    LineMath().angle(spectrum_.data(), stride, phase_.data());
    for (Index k = 0; k < bins; ++k) {
      line_[k] = static_cast<float>(static_cast<int32_t>(phase_[k])) * std::numbers::pi_v<float> *
                 0x1p-31F;
    }
    for (Index k = 0; known_radians != nullptr && k < bins; ++k) {
      if (!std::isnan(known_radians[k])) line_[k] = known_radians[k];
    }
    Place(slot, line_.data(), bins, 0, result.phase);
  }
}

void SpectralWriter::Place(const Slot& slot, const float* line, Index count, Index part,
                           Array& array) const {
  const bool frames_first = setup_.framing.options().layout == Layout::kFramesBins;
  const Index parts = array.complex ? 2 : 1;
  const Index first = slot.channel * slot.frames * count + slot.index * (frames_first ? count : 1);
  const Index step = parts * (frames_first ? 1 : slot.frames);
  float* const out = array.values.data() + parts * first + part;
  for (Index k = 0; k < count; ++k) out[k * step] = line[k];
}

}  // namespace pghi
