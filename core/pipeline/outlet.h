#pragma once

#include <mutex>

#include "core/plan/plan.h"
#include "core/values/phase_convention.h"

namespace pghi {

// The arrays that one push returns. Items write their own channels into them, from any thread.
class Outlet {
 public:
  Outlet(const Plan& plan, Index channels, Context& context, Result& result)
      : plan_(plan), channels_(channels), context_(context), result_(result) {}

  // For each channel.
  static Cost Price(const Plan& plan, double threads, double frames, double samples);

  // Sizes the arrays, unless that has been done. Every item has as many frames and samples to give,
  // and says so only when it has them, since by then its solver's memory is free again.
  void Shape(Index frames, Index samples);

  void PutAudio(Index channel, Index position, std::span<const float> samples);

  // How many values apart the rows of one of its spectral arrays lie.
  Index RowStep(const Array& array) const;

  // Scratch memory for one thread.
  struct Scratch {
    explicit Scratch(const Plan& plan);
    PhaseConvention convention;
    Buffer<float> spectrum;
    Buffer<float> line;
    Buffer<float> rows;  // The caller's, where they are not the bins as they are.
    Buffer<uint32_t> phase;
  };
  // Writes the phase and the coefficients of the signal's `frame` as the arrays' frame `index`, in
  // the caller's convention and layout. Where `known_radians` is given and not NaN, it is returned
  // as the phase.
  void PutFrame(Index channel, Index index, Index frame, float* spectrum, Scratch& scratch,
                const float* known_radians);
  // Likewise its values, for the spectrogram. With a `smoother`, the frames must come in order.
  void PutValues(Index channel, Index index, float* spectrum, Scratch& scratch, Smoother* smoother);

 private:
  // A complex line has its imaginary parts one stride after the real ones.
  // Its columns may hold several such lines.
  void Place(Index channel, Index index, const float* line, Index count, Array& array) const;
  // The same for a spectrum or its phase, in the caller's bins.
  void PlaceBins(Index channel, Index index, const float* bins, Scratch& scratch,
                 Array& array) const;

  const Plan& plan_;
  Index channels_;
  Context& context_;
  Result& result_;
  std::mutex mutex_;
  bool shaped_ = false;
};

}  // namespace pghi
