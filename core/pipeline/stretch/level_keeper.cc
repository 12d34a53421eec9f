#include "core/pipeline/stretch/level_keeper.h"

#include <cmath>
#include <numeric>

#include "core/simd/line_kernels.h"

namespace pghi {

LevelKeeper::LevelKeeper(const GaborSystem& system, Index channels, Index radius)
    : system_(system),
      channels_(channels),
      radius_(radius),
      fft_(system),
      sums_(channels),
      pieces_(channels * system.span),
      energies_(2),
      block_(system.hop) {
  for (const double sample : std::span(system.analysis.data(), system.span))
    window_energy_ += sample * sample;
}

// By Parseval: what one hop of the signal held where this frame was taken.
double LevelKeeper::MeantEnergy(const float* spectrum) const {
  double energy = 2 * LineMath().compare(spectrum, spectrum, 2 * system_.stride).reference;
  energy -= double{spectrum[0]} * spectrum[0];
  return energy * static_cast<double>(system_.hop) /
         (static_cast<double>(system_.fft_size) * window_energy_);
}

void LevelKeeper::Push(const float* spectra, FunctionRef<void(Index, float*)> emit) {
  const Index frame = pieces_.end();
  const Index span = system_.span;
  pieces_.ExtendWithZeros(frame + 1);
  energies_.ExtendWithZeros(frame + 1);
  const Index complete = frame + 1 - system_.overlap();  // No later frame touches this one.
  for (Index channel = 0; channel < channels_; ++channel) {
    const float* const spectrum = spectra + channel * 2 * system_.stride;
    float* const piece = pieces_.at(frame) + channel * span;
    fft_.SynthesizeAdd(spectrum, piece);
    sums_[channel].ExtendWithZeros(frame * system_.hop + span);
    float* const sum = sums_[channel].at(frame * system_.hop);
    for (Index t = 0; t < span; ++t) sum[t] += piece[t];
    energies_.at(frame)[0] += static_cast<float>(MeantEnergy(spectrum));
    if (complete < 0) continue;
    const float* const old_piece = pieces_.at(complete) + channel * span;
    energies_.at(complete)[1] += std::transform_reduce(
        old_piece, old_piece + span, sums_[channel].at(complete * system_.hop), 0.0F);
  }
  pieces_.DropBefore(complete + 1);

  const Index block = complete - radius_;
  if (block < 0) return;
  // A block starts under this frame's first sample, so it is the middle of an earlier frame.
  const float gain = Gain(block - system_.overlap() / 2);
  const float slope = (gain - last_gain_) / static_cast<float>(system_.hop);
  for (Index channel = 0; channel < channels_; ++channel) {
    const float* const sum = sums_[channel].at(block * system_.hop);
    for (Index t = 0; t < system_.hop; ++t) {
      block_[t] = sum[t] * (last_gain_ + slope * static_cast<float>(t));
    }
    emit(channel, block_.data());
    sums_[channel].DropBefore((block + 1) * system_.hop);
  }
  last_gain_ = gain;
}

float LevelKeeper::Gain(Index frame) {
  energies_.DropBefore(frame - radius_);
  double meant = 1e-30;
  double kept = 1e-30;
  for (Index other = energies_.begin(); other <= frame + radius_; ++other) {
    const auto weight = static_cast<double>(radius_ + 1 - std::abs(other - frame));
    meant += weight * energies_.at(other)[0];
    kept += weight * energies_.at(other)[1];
  }
  constexpr double kLargestGain = 4;
  return static_cast<float>(
      std::sqrt(meant / std::max(kept, meant / (kLargestGain * kLargestGain))));
}

}  // namespace pghi
