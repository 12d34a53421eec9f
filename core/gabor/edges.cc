#include "core/gabor/edges.h"

#include <cmath>
#include <span>

#include "core/base/fail.h"
#include "core/simd/line_kernels.h"

namespace pghi {
namespace {

// Each sweep of Jacobi's iteration shrinks the error by at least the largest sum of a row of |K|.
// That sum is far below its bound for the usual windows, and at 1 the iteration might diverge.
constexpr int kLeakSweeps = 12;
constexpr double kLargestRowSum = 0.9;
constexpr double kNegligibleLeak = 3e-8;  // It would vanish in a float's rounding.
constexpr Index kLeaksPerSample = 256;    // Of the FFT size. It bounds the memory.

// The weight w over one hop, after which it repeats, relative to its peak.
std::vector<double> RelativeEnergy(const GaborSystem& system) {
  std::vector<double> energy(system.hop);
  for (Index t = 0; t < system.span; ++t) {
    energy[t % system.hop] += double{system.analysis[t]} * system.analysis[t];
  }
  const double peak = *std::ranges::max_element(energy);
  for (double& value : energy) value /= peak;
  return energy;
}

Index LeakBands(const GaborSystem& system) {
  return system.folds() ? CeilDiv(system.span - system.margin, system.fft_size) : 0;
}

// Each sample within a span of either end may leak to those whole FFT lengths away.
double MostLeaks(const GaborSystem& system) {
  return Real(std::min(4 * LeakBands(system) * system.span, kLeaksPerSample * system.fft_size));
}

}  // namespace

Cost Edges::Price(const GaborSystem& system) {
  // A gain, a total and a copy for each sample near an end; a growing vector takes three times its
  // size.
  const double near_ends = Real(2 * system.span + system.fft_size);
  return {3 * (40 * near_ends + sizeof(Term) * MostLeaks(system)),
          near_ends * Real(25 + 60 * LeakBands(system))};
}

double Edges::Nanoseconds(const GaborSystem& system) {
  return 5 * Real(system.span) + kLeakSweeps * MostLeaks(system) / 4;
}

Index PaddedSource(Index position, Index length, Padding padding, Index period) {
  if (padding == Padding::kCircular) position = Mod(position, period);
  if (padding == Padding::kReflect && length > 0) {
    position = length == 1 ? 0 : Mod(position, 2 * length - 2);
    if (position >= length) position = 2 * length - 2 - position;
  }
  return position >= 0 && position < length ? position : -1;
}

Edges::Edges(const GaborSystem& system, const Extent& extent, double least_coverage,
             bool mend_leaks)
    : first_sample_(std::max<Index>(0, system.margin - extent.start)),
      first_frame_(first_sample_ + extent.start - system.margin),
      length_(extent.length) {
  const Index period = extent.frames * system.hop;
  const Index signal_end = first_sample_ + length_;
  padded_size_ = std::max(signal_end, first_frame_ + period - system.hop + system.span);
  const Coverage coverage(system);
  const std::vector<double> energy = RelativeEnergy(system);
  const auto weight = [&](Index at) { return energy[Mod(at - first_frame_, system.hop)]; };
  const auto cover = [&](Index at) {
    return weight(at) * coverage.At(at - first_frame_, extent.frames);
  };

  // The padding is never copied from further inside than it is long.
  const Index reach = std::max(first_sample_, padded_size_ - signal_end) + 1;
  const Index head_end =
      std::min(signal_end, std::max(first_frame_ + system.span, first_sample_ + reach));
  const Index tail_begin = std::max(head_end, std::min(first_frame_ + period, signal_end - reach));
  std::vector<double> total;  // The divisor of each gain.
  for (Index at = first_sample_; at < signal_end; ++at) {
    if (at == head_end) at = tail_begin;
    gains_.push_back({at, static_cast<float>(weight(at)), 0});
    total.push_back(cover(at));
  }
  for (Index at = 0; at < padded_size_; ++at) {
    if (at == first_sample_) at = signal_end;
    const Index source = PaddedSource(at - first_sample_, length_, extent.padding, period);
    if (at == padded_size_ || source < 0) continue;
    const Index from = first_sample_ + source;
    copies_.push_back({at, from, static_cast<float>(weight(at))});
    total[from < head_end ? source : source - (tail_begin - head_end)] += cover(at);
  }
  for (size_t i = 0; i < gains_.size(); ++i) {
    const double floor = least_coverage * gains_[i].own;
    gains_[i].scale = total[i] > 0 ? static_cast<float>(1 / std::max(total[i], floor)) : 0;
  }
  // On a circle no frame is missing.
  if (mend_leaks && system.folds() && extent.padding != Padding::kCircular)
    FindLeaks(system, extent, energy);
}

void Edges::FindLeaks(const GaborSystem& system, const Extent& extent,
                      const std::vector<double>& energy) {
  const auto source = [&](Index at) {
    return PaddedSource(at - first_sample_, length_, extent.padding, 0);
  };
  const Index bands = LeakBands(system);
  std::vector<double> load(gains_.size());
  for (Index band = -bands; band <= bands; ++band) {
    if (band == 0) continue;
    const Coverage leak(system, band * system.fft_size);
    for (Index position = 0; first_frame_ + position < padded_size_; ++position) {
      if (position == system.span) position = std::max(position, extent.frames * system.hop);
      const Index to = source(first_frame_ + position);
      const Index from = source(first_frame_ + position + band * system.fft_size);
      const double amount = energy[position % system.hop] * leak.At(position, extent.frames);
      if (to < 0 || from < 0 || std::abs(amount) < kNegligibleLeak) continue;
      const auto gain = std::ranges::lower_bound(gains_, first_sample_ + to, {}, &Gain::at);
      if (gain == gains_.end() || gain->at != first_sample_ + to) continue;
      leaks_.push_back(
          {gain - gains_.begin(), first_sample_ + from, static_cast<float>(amount * gain->scale)});
      load[leaks_.back().to] += std::abs(leaks_.back().weight);
      if (load[leaks_.back().to] > kLargestRowSum ||
          std::ssize(leaks_) > kLeaksPerSample * system.fft_size) {
        Fail("transform.window_length",
             "the ends of the signal cannot be recovered with a window this much longer than the "
             "FFT size {}; use a larger FFT, a shorter window or the circular ltfat convention",
             system.fft_size);
      }
    }
  }
  sums_.resize(2 * gains_.size());
}

void Edges::Extend(float* padded) const {
  std::fill_n(padded, first_sample_, 0.0F);
  std::fill(padded + first_sample_ + length_, padded + padded_size_, 0.0F);
  for (const Term& copy : copies_) padded[copy.to] = padded[copy.from];
}

bool Edges::IsFragile(const Gain& gain) {
  constexpr float kLargestSafeGain = 4;
  return gain.scale == 0 || gain.own * gain.scale > kLargestSafeGain;
}

void Edges::Limit(float* padded, Index from, float earlier_peak) const {
  const auto first = std::ranges::find_if_not(gains_, IsFragile);
  const auto end = std::find_if_not(gains_.rbegin(), gains_.rend(), IsFragile).base();
  if (first >= end || (first == gains_.begin() && end == gains_.end())) return;
  from = std::max(from, first->at);
  const Range range = LineMath().range(padded + from, std::prev(end)->at + 1 - from);
  const float peak = std::max({earlier_peak, range.high, -range.low});
  for (const auto part : {std::span(gains_.begin(), first), std::span(end, gains_.end())}) {
    for (const Gain& gain : part)
      padded[gain.at] = std::min(std::max(padded[gain.at], -peak), peak);
  }
}

void Edges::Gather(float* padded) const {
  for (const Term& copy : copies_) padded[copy.from] += padded[copy.to];
}

void Edges::Restore(float* padded) {
  // f0(l) = sum of w(t) y(t) / sum of w(t) C(t)
  for (const Gain& gain : gains_) padded[gain.at] *= gain.own;
  for (const Term& copy : copies_) padded[copy.from] += copy.weight * padded[copy.to];
  for (const Gain& gain : gains_) padded[gain.at] *= gain.scale;
  if (!leaks_.empty()) {
    const size_t count = gains_.size();
    float* const leaky = sums_.data();
    float* const clean = leaky + count;
    for (size_t i = 0; i < count; ++i) leaky[i] = padded[gains_[i].at];
    // f = f0 - K f
    for (int sweep = 0; sweep < kLeakSweeps; ++sweep) {
      std::copy_n(leaky, count, clean);
      for (const Term& leak : leaks_) clean[leak.to] -= leak.weight * padded[leak.from];
      for (size_t i = 0; i < count; ++i) padded[gains_[i].at] = clean[i];
    }
  }
  Extend(padded);
}

}  // namespace pghi
