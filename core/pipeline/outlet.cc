#include "core/pipeline/outlet.h"

#include <cmath>
#include <numbers>
#include <utility>

namespace pghi {

Cost Outlet::Price(const Plan& plan, double threads, double frames, double samples) {
  const Outputs& outputs = plan.outputs;
  const Index bins = plan.framing().bin_order().rows();
  const Index rows = plan.setup.values.rows();
  const double values =
      frames * Real((outputs.phase ? bins : 0) + (outputs.coefficients ? 2 * bins : 0) +
                    (outputs.spectrogram ? rows : 0));
  const double encoding =
      outputs.spectrogram ? plan.solver.target->projection_price() + plan.setup.values.price() : 0;
  return {values > 0 ? threads * (48 * Real(plan.framing().stride()) +
                                  8 * Real(plan.solver.target->rows()) + 1e3)
                     : 0,
          12 * values + frames * encoding + (plan.config.sample_bits > 0 ? 8 : 1) * samples,
          4 * (values + (outputs.audio ? samples : 0))};
}

void Outlet::Shape(Index frames, Index samples) {
  const std::lock_guard lock(mutex_);
  if (shaped_) return;
  const auto shape = [&](std::initializer_list<int64_t> axes, Array& array) {
    array.shape = axes;
    const size_t size = (array.complex ? 2 : 1) * Product(array.shape);
    // Growing it would copy the old values, and take twice the room.
    if (size > array.values.capacity()) array.values = std::vector<float>();
    array.values.reserve(size);
    array.values.resize(std::min(size, array.values.size()));
    context_.InPieces(static_cast<Index>(size), [&](Index /*begin*/, Index end) {
      if (end > std::ssize(array.values)) array.values.resize(end);
    });
  };
  const auto spectral = [&](Index rows, Array& array, Index stack = 1) {
    const Layout layout = plan_.framing().options().layout;
    const auto [outer, inner] = FramesFirst(layout) ? std::pair(frames / stack, rows * stack)
                                                    : std::pair(rows * stack, frames / stack);
    if (!ChannelsLast(layout)) return shape({channels_, outer, inner}, array);
    shape({channels_ / plan_.channels, outer, inner, plan_.channels}, array);
  };
  result_.coefficients.complex = plan_.outputs.coefficients;
  if (plan_.outputs.audio) shape({channels_, samples}, result_.audio);
  if (plan_.outputs.spectrogram)
    spectral(plan_.setup.values.rows(), result_.spectrogram, plan_.setup.values.stack());
  if (plan_.outputs.phase) spectral(plan_.framing().bin_order().rows(), result_.phase);
  if (plan_.outputs.coefficients)
    spectral(plan_.framing().bin_order().rows(), result_.coefficients);
  shaped_ = true;
}

void Outlet::PutAudio(Index channel, Index position, std::span<const float> samples) {
  Array& audio = result_.audio;
  if (plan_.outputs.audio)
    std::copy_n(samples.data(), samples.size(),
                audio.values.data() + channel * audio.shape[1] + position);
}

Outlet::Scratch::Scratch(const Plan& plan)
    : convention(plan.framing()),
      spectrum(2 * plan.framing().stride()),
      line(std::max(plan.framing().stride(), StrideFor(plan.solver.target->rows()))),
      rows(std::max({2 * plan.framing().stride(), 2 * StrideFor(plan.framing().bin_order().rows()),
                     plan.setup.values.rows()})),
      phase(plan.framing().stride()) {}

void Outlet::PutValues(Index channel, Index index, float* spectrum, Scratch& scratch,
                       Smoother* smoother) {
  const ValueScaling& values = plan_.setup.values;
  Place(channel, index, values.Encode(spectrum, scratch.line.data(), scratch.rows.data(), smoother),
        values.rows(), result_.spectrogram);
}

void Outlet::PutFrame(Index channel, Index index, Index frame, float* spectrum, Scratch& scratch,
                      const float* known_radians) {
  const Index bins = plan_.framing().bins();
  const Index stride = plan_.framing().stride();
  float* const line = scratch.line.data();
  float* const shifted = scratch.spectrum.data();
  if (!plan_.outputs.phase && !plan_.outputs.coefficients) return;
  scratch.convention.ToCaller(frame, spectrum, shifted);
  if (plan_.outputs.coefficients) PlaceBins(channel, index, shifted, scratch, result_.coefficients);
  if (!plan_.outputs.phase) return;
  LineMath().angle(shifted, stride, scratch.phase.data());
  for (Index k = 0; k < bins; ++k)
    line[k] = static_cast<float>(static_cast<int32_t>(scratch.phase[k])) *
              std::numbers::pi_v<float> * 0x1p-31F;
  for (Index k = 0; known_radians != nullptr && k < bins; ++k) {
    if (!std::isnan(known_radians[k])) line[k] = known_radians[k];
  }
  PlaceBins(channel, index, line, scratch, result_.phase);
}

void Outlet::PlaceBins(Index channel, Index index, const float* bins, Scratch& scratch,
                       Array& array) const {
  const BinOrder order = plan_.framing().bin_order();
  if (order.plain()) return Place(channel, index, bins, order.rows(), array);
  float* const rows = scratch.rows.data();
  order.ToRows(bins, rows, array.complex ? 1 : -1);
  if (array.complex)
    order.ToRows(bins + plan_.framing().stride(), rows + StrideFor(order.rows()), -1);
  Place(channel, index, rows, order.rows(), array);
}

Index Outlet::RowStep(const Array& array) const {
  const Layout layout = plan_.framing().options().layout;
  return (FramesFirst(layout) ? 1 : array.shape[2]) * (ChannelsLast(layout) ? plan_.channels : 1);
}

void Outlet::Place(Index channel, Index index, const float* line, Index count, Array& array) const {
  const Layout layout = plan_.framing().options().layout;
  const Index side_by_side = ChannelsLast(layout) ? plan_.channels : 1;
  const Index stack = array.shape[FramesFirst(layout) ? 2 : 1] / count;
  const Index cell = channel / side_by_side * array.shape[1] * array.shape[2] +
                     (FramesFirst(layout) ? index * count
                                          : index % stack * count * array.shape[2] + index / stack);
  const Index parts = array.complex ? 2 : 1;
  const Index step = parts * RowStep(array);
  float* const out = array.values.data() + parts * (cell * side_by_side + channel % side_by_side);
  for (Index k = 0; k < count; ++k) {
    out[k * step] = line[k];
    if (array.complex) out[k * step + 1] = line[StrideFor(count) + k];
  }
}

}  // namespace pghi
