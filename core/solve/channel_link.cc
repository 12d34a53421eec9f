#include "core/solve/channel_link.h"

#include <cmath>

namespace pghi {
namespace {

constexpr double kMemoryInWidths = 32;  // How far back the decision looks: 0.75 s for usual music.
// Unrelated sound differs by 1, and noises that correlate by c differ by about 1.3 (1 - c). The gap
// between these two keeps the decision from flickering.
constexpr double kJoinBelow = 0.55;
constexpr double kPartAbove = 0.65;
// A steady sound counts as changing by this much, so that faint hiss cannot part its channels.
constexpr double kLeastChange = 0.012;

double Square(double value) { return value * value; }

}  // namespace

ChannelLink::ChannelLink(const GaborSystem& system, Index channels, double hop)
    : system_(system),
      channels_(channels),
      hop_in_widths_(hop / std::sqrt(system.gamma)),
      pairs_(channels == 2 ? 1 : channels) {
  for (Pair& pair : pairs_) pair.roots.Resize(4, system.bins);
}

// PGHI's phase follows the gradient of the log-magnitude. So two sides can share it as far as their
// gradients g and h agree: the measure is sum (g - h)^2 / sum (g + h)^2, weighted by the product of
// their magnitudes. With their roots a and b, a' b - a b' is the weighted difference, and needs no
// logarithm. Any two tones have similar slopes in frequency, so only those in time count as shared.
void ChannelLink::Push(FunctionRef<const float*(Index)> magnitudes, float* mix) {
  std::fill_n(mix, system_.stride, 0.0F);
  for (Index channel = 0; channel < channels_; ++channel) {
    const float* const own = magnitudes(channel);
    for (Index k = 0; k < system_.stride; ++k) mix[k] += own[k];
  }
  const Index now = 2 * (frames_++ % 2);
  for (Index channel = 0; channel < std::ssize(pairs_); ++channel) {
    Pair& pair = pairs_[channel];
    const float* const own = magnitudes(channel);
    float* const a = pair.roots[now];
    float* const b = pair.roots[now + 1];
    for (Index k = 0; k < system_.stride; ++k) {
      a[k] = std::sqrt(own[k]);
      b[k] = std::sqrt(mix[k] - own[k]);
    }
    if (frames_ == 1) continue;
    const float* const old_a = pair.roots[2 - now];
    const float* const old_b = pair.roots[3 - now];
    double in_time = 0, in_frequency = 0, shared = 0, weight = 0;
    for (Index k = 1; k < system_.bins; ++k) {
      in_time += Square(a[k] * old_b[k] - old_a[k] * b[k]);
      in_frequency += Square(a[k] * b[k - 1] - a[k - 1] * b[k]);
      shared += Square(a[k] * b[k] - old_a[k] * old_b[k]);
      weight += Square(a[k] * b[k]);
    }
    in_frequency *= Square(hop_in_widths_ * Real(system_.fft_size)) / system_.gamma;
    const double kept = std::exp(-hop_in_widths_ / kMemoryInWidths);
    pair.apart = kept * pair.apart + in_time + std::max(in_time, in_frequency);
    pair.together =
        kept * pair.together + 2 * shared + kLeastChange * Square(hop_in_widths_) * weight;
    pair.related = pair.apart < (pair.related ? kPartAbove : kJoinBelow) * pair.together;
  }
}

void KeepAnchors(const GaborSystem& system, const Plane& mix, Index frame, float* spectrum) {
  const double width = std::sqrt(system.gamma);
  // The bounds keep the search short under extreme windows.
  const Index frames = std::clamp<Index>(std::llround(1.5 * width / Real(system.hop)), 1, 32);
  const Index bins = std::clamp<Index>(std::llround(Real(system.fft_size) / width), 1, 16);
  const auto is_largest = [&](Index bin, Index other) {
    const float* const line = mix[std::clamp<Index>(other, 0, mix.frames() - 1)];
    return *std::max_element(line + std::max<Index>(0, bin - bins),
                             line + std::min(system.bins, bin + bins + 1)) <= mix[frame][bin];
  };
  for (Index k = 0; k < system.bins; ++k) {
    bool anchor = mix[frame][k] > 0 && is_largest(k, frame);
    for (Index step = 1; anchor && step <= frames; ++step)
      anchor = is_largest(k, frame - step) && is_largest(k, frame + step);
    if (!anchor) spectrum[k] = spectrum[system.stride + k] = 0;
  }
}

}  // namespace pghi
